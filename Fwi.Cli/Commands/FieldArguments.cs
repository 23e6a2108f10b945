using System.CommandLine;
using System.Globalization;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>The arguments with which a command reads a field's file, and writes its result.</summary>
internal sealed class FieldArguments
{
    private readonly Option<string?> _spacing = new("--spacing")
    {
        Description = "The cell size in metres, or one for each axis as DZ,DX,DY. Many formats state their own.",
        HelpName = "H",
    };
    private readonly Option<string?> _shape = new("--shape")
    {
        Description = "The nodes of a raw file, or of 3D traces without coordinates.",
        HelpName = "NZ,NX[,NY]",
    };
    private readonly Option<string?> _origin = new("--origin")
    {
        Description = "The first node's place in metres, if the file does not state it.",
        HelpName = "Z,X[,Y]",
    };
    private readonly Option<string?> _array = new("--array")
    {
        Description = "The array to take from a file of several.",
        HelpName = "NAME",
    };
    private readonly Option<string?> _units = new("--units")
    {
        Description = "The input's unit, if it is not SI: km/s, ft/s or g/cm3.",
        HelpName = "UNIT",
    };
    private readonly Option<bool> _transposed = new("--transposed")
    {
        Description = "The input has x fastest, or the shape [nx, nz].",
    };

    // The header words of the input's columns, so that results keep their place on the map.
    private Func<Position, Column>? _columns;

    public TraceArguments Traces { get; } = new();

    public SharedOptions Shared { get; } = new();

    public Argument<string> Input { get; } =
        new("IN") { Description = "A file in any format that is read; a raw one needs --shape." };

    public Argument<string> Output { get; } =
        new("OUT") { Description = "The result, in the format of its extension." };

    private Option[] LayoutOptions => [_spacing, _origin, _shape, _array, _units, _transposed];

    public Command NewCommand(string name, string description, params Option[] options) =>
        Complete(new Command(name, description) { Input, Output }, options);

    public Command Complete(Command command, params Option[] options)
    {
        Array.ForEach([.. options, .. LayoutOptions, Traces.SampleFormat, Shared.Overwrite], command.Add);
        return command;
    }

    /// <summary>
    /// Whether the input holds traces: it is a job, or a trace file that no option or header marks as a model.
    /// </summary>
    public bool HoldsTraces(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(Input);
        bool described = LayoutOptions.Any(option => parsed.GetResult(option) is { Implicit: false });
        if (JobTraces.IsJob(path))
            return true;
        if (described || ArrayFile.Detect(path) != ArrayFormat.Traces)
            return false;
        using var file = new TraceFile(path);
        return !TraceModel.IsMarked(file);
    }

    /// <summary>The value of --spacing, if it is given.</summary>
    public double[]? Spacing(ParseResult parsed) =>
        parsed.GetValue(_spacing) is { } text ? Numbers(text, "--spacing") : null;

    public int Threads(ParseResult parsed) => Shared.ResourcesOf(parsed).Threads ?? Environment.ProcessorCount;

    /// <summary>Reads the input. An unknown spacing, if not needed, becomes 1 and HasSpacing is false.</summary>
    public (Field Field, bool HasSpacing) Read(ParseResult parsed, Terminal terminal, bool needsSpacing = true) =>
        Read(parsed, parsed.GetRequiredValue(Input), terminal, needsSpacing);

    /// <summary>What the options say of how the input is stored.</summary>
    public FieldFileOptions Layout(ParseResult parsed) =>
        new()
        {
            Transposed = parsed.GetValue(_transposed),
            Array = parsed.GetValue(_array),
            Units = parsed.GetValue(_units),
        };

    /// <summary>Reads a field from the given path, with the input's layout options.</summary>
    public (Field Field, bool HasSpacing) Read(
        ParseResult parsed,
        string path,
        Terminal terminal,
        bool needsSpacing,
        bool takesSampleFormat = true
    )
    {
        FieldFileOptions options = Layout(parsed) with
        {
            SampleFormat = takesSampleFormat ? Traces.FormatOf(parsed) : null,
            Note = note => terminal.Warn(note),
        };
        int[]? given = parsed.GetValue(_shape) is not { } text
            ? null
            :
            [
                .. Numbers(text, "--shape")
                    .Select(count =>
                        count == (int)count && count > 0
                            ? (int)count
                            : throw new ArgumentException($"--shape needs whole positive numbers, not '{text}'.")
                    ),
            ];
        var stored = new StoredField(path, options, given);
        int[] shape = given
            ?? stored.Shape
            ?? throw new ArgumentException($"{path} does not state its shape. Give it, as in --shape 130,390.");
        if (
            stored is { StatesShape: true, Shape: { } own }
            && !own.Where(count => count > 1).SequenceEqual(shape.Where(count => count > 1))
        )
        {
            string mend = Enumerable.Reverse(own).SequenceEqual(shape)
                ? "If its axes are in reverse, add --transposed."
                : "Make them agree.";
            throw new ArgumentException(
                $"{path} has the shape {NumericArray.Describe(own)}, and --shape is {string.Join(',', shape)}. {mend}"
            );
        }

        double[]? spacing = Spacing(parsed) ?? stored.Spacing;
        if (spacing is null && needsSpacing)
            throw new ArgumentException($"{path} does not state its spacing. Give it in metres, as in --spacing 10.");
        if (spacing is { Length: > 1 } && spacing.Length != shape.Length)
            throw new ArgumentException(
                $"--spacing has {spacing.Length} values, and the field has {shape.Length} axes."
            );
        double[]? origin = parsed.GetValue(_origin) is { } first ? Numbers(first, "--origin") : null;
        if (origin is not null && origin.Length != shape.Length)
            throw new ArgumentException(
                $"--origin has {origin.Length} values, and the field has {shape.Length} axes, depth first."
            );
        var grid = new Grid([
            .. shape.Select(
                (count, axis) =>
                    new Axis(count, spacing?[axis % spacing.Length] ?? 1, origin?[axis] ?? stored.Origin(axis))
            ),
        ]);
        _columns = stored.ColumnsOn(grid);
        return (stored.On(grid, isSpacingKnown: spacing is not null), spacing is not null);
    }

    /// <summary>Checks that the result's format can hold its grid, before the work starts.</summary>
    public void RequireFits(ParseResult parsed, Grid grid, string? path = null) =>
        FieldFile.RequireFits(
            path ?? parsed.GetRequiredValue(Output),
            grid,
            new FieldFileOptions { Columns = _columns }
        );

    /// <summary>Reads another field on the given grid, with the input's --transposed setting.</summary>
    public Field Read(ParseResult parsed, string path, Grid grid, Terminal terminal) =>
        FieldFile.Read(
            path,
            grid,
            new FieldFileOptions { Transposed = parsed.GetValue(_transposed), Note = note => terminal.Warn(note) }
        );

    public void RequireWritable(ParseResult parsed, string? path = null) =>
        AtomicFile.RequireWritable(path ?? parsed.GetRequiredValue(Output), parsed.GetValue(Shared.Overwrite));

    public void Write(
        ParseResult parsed,
        Field field,
        Terminal terminal,
        string? path = null,
        FieldFileOptions? options = null
    )
    {
        FieldFile.Write(
            path ??= parsed.GetRequiredValue(Output),
            field,
            (options ?? new()) with
            {
                Columns = _columns,
                Note = note => terminal.Warn(note),
            }
        );
        terminal.Output.WriteLine($"Wrote {field.Grid} values to {path}");
    }

    public static double[] Numbers(string text, string option, char separator = ',') =>
        [
            .. text.Split(separator)
                .Select(part =>
                    double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                    && double.IsFinite(value)
                        ? value
                        : throw new ArgumentException(
                            $"{option} needs numbers separated by '{separator}', not '{text}'."
                        )
                ),
        ];
}
