using System.CommandLine;
using System.Globalization;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>The arguments of a command that turns one field's file into another.</summary>
internal sealed class FieldArguments
{
    private readonly SharedOptions _shared = new();
    private readonly Argument<string> _input = new("IN") { Description = "The field: .npy, text, or raw with --shape." };
    private readonly Argument<string> _output = new("OUT") { Description = "The result, as .npy." };
    private readonly Option<string> _spacing = new("--spacing") { Description = "The cell size in metres, or one for each axis as DZ,DX,DY.", HelpName = "H", Required = true };
    private readonly Option<string?> _shape = new("--shape") { Description = "The nodes of a raw file.", HelpName = "NZ,NX[,NY]" };
    private readonly Option<bool> _transposed = new("--transposed") { Description = "The input has x fastest, or the shape [nx, nz]." };

    public Command NewCommand(string name, string description, params Option[] options)
    {
        var command = new Command(name, description) { _input, _output, _spacing };
        foreach (Option option in (Option[])[.. options, _shape, _transposed, _shared.Threads, _shared.Overwrite])
            command.Add(option);
        return command;
    }

    public int Threads(ParseResult parsed) => _shared.ResourcesOf(parsed).Threads ?? Environment.ProcessorCount;

    /// <summary>Reads the input, once it is known that the output can be written.</summary>
    public Field Read(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetRequiredValue(_input);
        RequireWritable(parsed, parsed.GetRequiredValue(_output));
        IReadOnlyList<int> shape = parsed.GetValue(_shape) is { } given
            ? [.. Numbers(given, "--shape").Select(count => count == (int)count && count > 0 ? (int)count : throw new ArgumentException($"--shape needs whole positive numbers, not '{given}'."))]
            : FieldFile.ShapeOf(path) is { } stated ? (parsed.GetValue(_transposed) ? [.. stated.Reverse()] : stated)
            : throw new ArgumentException($"{path} does not state its shape. Give it, as in --shape 130,390.");
        double[] spacing = Numbers(parsed.GetRequiredValue(_spacing), "--spacing");
        if (spacing.Length != 1 && spacing.Length != shape.Count)
            throw new ArgumentException($"--spacing has {spacing.Length} values, and the field has {shape.Count} axes.");
        return Read(parsed, path, new Grid([.. shape.Select((count, axis) => new Axis(count, spacing[axis % spacing.Length]))]), terminal);
    }

    /// <summary>A further field, laid out like the input.</summary>
    public Field Read(ParseResult parsed, string path, Grid grid, Terminal terminal) =>
        FieldFile.Read(path, grid, new FieldFileOptions { Transposed = parsed.GetValue(_transposed), Note = note => terminal.Warn(note) });

    public void RequireWritable(ParseResult parsed, string path)
    {
        FieldFile.RequireWritableFormat(path);
        AtomicFile.RequireWritable(path, parsed.GetValue(_shared.Overwrite));
    }

    public void Write(ParseResult parsed, Field field, Terminal terminal, string? path = null)
    {
        FieldFile.Write(path ??= parsed.GetRequiredValue(_output), field);
        terminal.Output.WriteLine(Invariant($"Wrote {field.Grid} values from {field.Min:G6} to {field.Max:G6} to {path}"));
    }

    public static double[] Numbers(string text, string option) =>
    [
        .. text.Split(',').Select(part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new ArgumentException($"{option} needs numbers separated by commas, not '{text}'.")),
    ];
}
