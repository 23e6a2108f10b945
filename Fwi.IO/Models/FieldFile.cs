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

    /// <summary>Receives what the user should know about how the file was read.</summary>
    public Action<string>? Note { get; init; }
}

/// <summary>Reads and writes a field: a NumPy .npy array or text matrix of shape [nz, nx], or raw floats with depth fastest.</summary>
public static class FieldFile
{
    /// <summary>Reads a field on a known grid. The format is told from the content.</summary>
    /// <exception cref="FormatException">The file does not hold a valid field for this grid.</exception>
    public static Field Read(string path, Grid grid, FieldFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        options ??= new FieldFileOptions();
        double factor = options.Units is null ? 1 : Units.Of(options.Parameter, options.Units);
        double[] values = Arrange(ReadArray(path, grid, options.Note), grid, options, path);
        for (int i = 0; factor != 1 && i < values.Length; i++)
            values[i] *= factor;

        var field = Field.Own(grid, values);
        string? fault = options.Parameter is { } parameter
            ? EarthModel.Fault(parameter, field) ?? Units.Doubt(parameter, field.Min, field.Max, options.Units)
            : Array.FindIndex(values, value => !double.IsFinite(value)) is int bad and >= 0 ? $"the value at {grid.Describe(bad)} is not finite."
            : null;
        return fault is null ? field : throw new FormatException($"{path}: {fault}");
    }

    /// <summary>Writes a field as a float64 .npy array of shape [nz, nx] or [nz, nx, ny], whole or not at all.</summary>
    public static void Write(string path, Field field)
    {
        ArgumentNullException.ThrowIfNull(field);
        RequireWritableFormat(path);
        AtomicFile.Write(path, stream => NpyFormat.Write(stream, new NumericArray([.. field.Grid.Shape], field.Values.ToArray(), FirstAxisFastest: true)));
    }

    /// <summary>The shape that a file states for itself, depth first, or null if it is raw or a plain list of text.</summary>
    public static IReadOnlyList<int>? ShapeOf(string path) => ReadDescribed(path) is { } array && (!array.IsText || array.Shape is [_, > 1]) ? array.Shape : null;

    internal static void RequireWritableFormat(string path)
    {
        if (!InputFile.HasExtension(path, ".npy"))
            throw new ArgumentException($"{path}: a field is written as .npy, so give the file that extension.");
    }

    private static NumericArray? ReadDescribed(string path)
    {
        using FileStream file = InputFile.Open(path);
        byte[] start = InputFile.Peek(file);
        return NpyFormat.Recognizes(start) || InputFile.HasExtension(path, ".npy") ? NpyFormat.Read(file, file.Length, path)
            : TextFile.Recognizes(start) || InputFile.HasExtension(path, ".csv", ".tsv", ".txt") ? TextMatrix.Read(path)
            : null;
    }

    private static NumericArray ReadArray(string path, Grid grid, Action<string>? note)
    {
        if (ReadDescribed(path) is { } array)
            return array;
        using FileStream file = InputFile.Open(path);
        return new NumericArray([grid.Size], RawFormat.Read(file, grid.Size, $"a grid of {grid}", path, note), FirstAxisFastest: true);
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

        array = array with { Shape = shape };
        NumericArray upright = options.Transposed ? array.Transposed() : array;
        if (!upright.Shape.SequenceEqual(wanted))
        {
            string mend = upright.Transposed().Shape.SequenceEqual(wanted) ? $"Set transposed = {(options.Transposed ? "false" : "true")}." : "Check nz and nx.";
            throw new FormatException($"{path}: the array has shape {NumericArray.Describe(shape)}, and the grid is {NumericArray.Describe(grid.Shape)}, depth first. {mend}");
        }

        double[] values = upright.InOrder(firstAxisFastest: true);
        if (!options.Transposed && options.Parameter == Parameter.Vp && grid.Z.Count == grid.X.Count && StorageOrder.LooksTransposed(values, grid))
            options.Note?.Invoke($"{path} varies along x far more than with depth. If its shape is [nx, nz], set transposed = true.");
        return values;
    }
}
