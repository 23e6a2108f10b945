namespace Fwi.IO;

/// <summary>What a field's file does not say about itself.</summary>
public sealed record FieldFileOptions
{
    /// <summary>The parameter that it holds, if any. Its values and their units are then checked.</summary>
    public Parameter? Parameter { get; init; }

    /// <summary>The unit of its values (m/s, km/s, ft/s, kg/m3 or g/cm3), if they may not be SI.</summary>
    public string? Units { get; init; }

    /// <summary>Whether a raw file has x as its fastest axis, or an array has the shape [nx, nz].</summary>
    public bool Transposed { get; init; }

    /// <summary>The array's name in an .npz file. By default it is the only one, or the parameter's short name.</summary>
    public string? Array { get; init; }

    /// <summary>For writing SEG-Y or Seismic Unix: where the model lies on the map.</summary>
    public MapLine? Line { get; init; }

    /// <summary>Receives what the user should know about how the file was read.</summary>
    public Action<string>? Note { get; init; }
}

/// <summary>Reads and writes a field: .npy, .npz or text of shape [nz, nx], or SEG-Y, Seismic Unix, RSF or raw with depth fastest.</summary>
public static class FieldFile
{
    /// <summary>Reads a field on a known grid. The format is told from the content.</summary>
    /// <exception cref="FormatException">The file does not hold a valid field for this grid.</exception>
    public static Field Read(string path, Grid grid, FieldFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        options ??= new FieldFileOptions();
        double factor = options.Units is null ? 1 : Units.Of(options.Parameter, options.Units);
        double[] values = Arrange(ReadArray(path, grid, options), grid, options, path);
        for (int i = 0; factor != 1 && i < values.Length; i++)
            values[i] *= factor;

        var field = Field.Own(grid, values);
        string? fault = options.Parameter is { } parameter
            ? EarthModel.Fault(parameter, field) ?? Units.Doubt(parameter, field.Min, field.Max, options.Units)
            : Array.FindIndex(values, value => !double.IsFinite(value)) is int bad and >= 0 ? $"the value at {grid.Describe(bad)} is not finite."
            : null;
        return fault is null ? field : throw new FormatException($"{path}: {fault}");
    }

    /// <summary>
    /// Writes a field, whole or not at all, in the format of the extension: .npy and .npz in float64; .sgy, .segy, .su and .rsf in
    /// float32; .txt, .csv and .tsv as text; and anything else as raw float32. Units and Transposed describe the file.
    /// </summary>
    public static void Write(string path, Field field, FieldFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        options ??= new FieldFileOptions();
        ArrayFormat format = ArrayFile.ByExtension(path) ?? ArrayFormat.Raw;
        if (options.Units is not null && Units.Of(options.Parameter, options.Units) is double factor)
            field = field.Map(value => value / factor);
        if (format is ArrayFormat.Traces or ArrayFormat.Rsf ? options.Transposed : format == ArrayFormat.Text && field.Grid.Rank == 3)
            throw new ArgumentException($"{path}: this format cannot hold a {(format == ArrayFormat.Text ? "3D" : "transposed")} field. Write .npy or raw.");
        if (format == ArrayFormat.Traces)
        {
            // The line starts at the first column, and the writer's at x = 0.
            new TraceWriter { Line = options.Line?.From(-field.Grid.X.Origin, -field.Grid.Y.Origin) }.Write(path, field);
            return;
        }

        var upright = new NumericArray([.. field.Grid.Shape], field.Values.ToArray(), FirstAxisFastest: true);
        NumericArray array = options.Transposed ? upright.Transposed() : upright;
        AtomicFile.Write(path, format switch
        {
            ArrayFormat.Npy => stream => NpyFormat.Write(stream, array),
            ArrayFormat.Npz => stream => NpzFormat.Write(stream, options.Array ?? options.Parameter?.Key() ?? "field", array),
            ArrayFormat.Rsf => stream => RsfFormat.Write(stream, field.Grid, field.Values),
            ArrayFormat.Text => stream => ArrayFile.WriteText(stream, array, InputFile.HasExtension(path, ".csv") ? ',' : InputFile.HasExtension(path, ".tsv") ? '\t' : ' '),
            _ => (Action<Stream>)(stream => new SampleType('f', 4, BigEndian: false).Write(stream, array.InOrder(firstAxisFastest: true))),
        });
    }

    /// <summary>The shape that a file states for itself, or null if it is raw or a plain list of text.</summary>
    public static IReadOnlyList<int>? ShapeOf(string path) =>
        ArrayFile.Read(path, ArrayFile.Detect(path)) is { } array && (!array.IsText || array.Shape is [_, > 1]) ? array.Shape : null;

    /// <summary>Where a SEG-Y model lies on the map, from its first and last traces' coordinates; null if it does not say.</summary>
    public static MapLine? LineOf(string path) => PlaceOf(path)?.Line;

    /// <summary>That line, and the mean distance between the traces.</summary>
    internal static (MapLine Line, double Step)? PlaceOf(string path)
    {
        if (ArrayFile.Detect(path) != ArrayFormat.Traces)
            return null;
        using var file = new TraceFile(path);
        Position[] ends = [.. ((int[])[0, file.Count - 1]).Where(_ => file.Count > 1).Select(file.ReadHeader).Select(h => h.Cdp != default ? h.Cdp : h.Source)];
        return ends is [var first, var last] && first.OffsetTo(last) is > 0 and < 1e9 and var length
            ? (new MapLine((first.X, first.Y), (last.X, last.Y)), length / (file.Count - 1))
            : null;
    }

    /// <summary>Whether traces this far apart are the axis's nodes. A slightly crooked line is shorter between its ends.</summary>
    internal static bool Agrees(double step, Axis axis) => Math.Abs(step - axis.Spacing) < 0.02 * axis.Spacing;

    private static NumericArray ReadArray(string path, Grid grid, FieldFileOptions options)
    {
        if (ArrayFile.Read(path, ArrayFile.Detect(path, 4L * grid.Size), options.Array, options.Parameter?.Key()) is not { } array)
        {
            using FileStream file = InputFile.Open(path);
            return new NumericArray([grid.Size], RawFormat.Read(file, grid.Size, $"a grid of {grid}", path, options.Note), FirstAxisFastest: true);
        }

        if (options.Note is not null)
            CompareAxes(options.Transposed ? array.Transposed() : array, grid, path, options.Note);
        bool isVolume = array.IsTraces && grid.Rank == 3 && array.Shape[1] == grid.X.Count * grid.Y.Count;
        return isVolume ? TraceVolume.Arrange(array, grid, path, options.Note) : array;
    }

    // A spacing of 1 and an origin of 0 are what programs write when they know neither.
    private static void CompareAxes(NumericArray array, Grid grid, string path, Action<string> note)
    {
        var steps = array.Steps ?? [];
        if (steps.Zip(grid.Axes).Any(pair => pair.First.Spacing is double spacing and not 1 && Math.Abs(spacing - pair.Second.Spacing) > 1e-4 * spacing))
            Differs("a spacing", steps.Select(step => step.Spacing).OfType<double>(), grid.Axes.Select(axis => axis.Spacing));
        if (steps.Zip(grid.Axes).Any(pair => pair.First.Origin != 0 && Math.Abs(pair.First.Origin - pair.Second.Origin) > 0.01 * pair.Second.Spacing))
            Differs("an origin", steps.Select(step => step.Origin), grid.Axes.Select(axis => axis.Origin));
        if (array is { IsTraces: true, Steps: null } && grid is { Rank: 2, X.Spacing: not 1 } && PlaceOf(path) is var (_, apart) && !Agrees(apart, grid.X))
            Differs("by its coordinates a trace spacing", [Math.Round(apart, 2)], [grid.X.Spacing]);

        void Differs(string what, IEnumerable<double> stated, IEnumerable<double> used) =>
            note($"{path} states {what} of {Text.List(stated)} m, and the grid has {Text.List(used)} m. The grid's is used.");
    }

    // The values with depth fastest.
    private static double[] Arrange(NumericArray array, Grid grid, FieldFileOptions options, string path)
    {
        if (array.IsComplex)
            throw new FormatException($"{path}: the array is complex, and a model must be real.");
        int[] shape = [.. array.Shape.Where(length => length > 1)], wanted = [.. grid.Shape.Where(length => length > 1)];

        // Lines of text that fit neither axis only wrap a list.
        if ((shape.Length <= 1 || (array.IsText && !wanted.Contains(shape[1]))) && array.Values.Length == grid.Size)
        {
            if (!options.Transposed && StorageOrder.LooksTransposed(array.Values, grid))
                options.Note?.Invoke($"{path} looks as if x were its fastest axis. If it is, set transposed = true.");
            return new NumericArray(wanted, array.Values, FirstAxisFastest: !options.Transposed).InOrder(firstAxisFastest: true);
        }

        array = array with { Shape = shape, Steps = null };
        NumericArray upright = options.Transposed ? array.Transposed() : array;
        if (!upright.Shape.SequenceEqual(wanted))
        {
            string mend = upright.Transposed().Shape.SequenceEqual(wanted)
                ? $"Set transposed = {(options.Transposed ? "false" : "true")}."
                : "Check the grid's counts.";
            throw new FormatException(
                $"{path}: the array has shape {NumericArray.Describe(shape)}, and the grid is {NumericArray.Describe(grid.Shape)}, depth first. {mend}");
        }

        double[] values = upright.InOrder(firstAxisFastest: true);
        if (!options.Transposed && options.Parameter == Parameter.Vp && grid.Z.Count == grid.X.Count && StorageOrder.LooksTransposed(values, grid))
            options.Note?.Invoke($"{path} varies along x far more than with depth. If its shape is [nx, nz], set transposed = true.");
        return values;
    }
}
