namespace Fwi.IO;

/// <summary>Options for reading and writing a field, which supply what its file does not state.</summary>
public sealed record FieldFileOptions
{
    /// <summary>The parameter that it holds, if any. Its values and their units are then checked.</summary>
    public Parameter? Parameter { get; init; }

    /// <summary>The unit of its values (m/s, km/s, ft/s, kg/m3 or g/cm3). Needed if they are not SI.</summary>
    public string? Units { get; init; }

    /// <summary>Whether a raw file has x as its fastest axis, or an array has the shape [nx, nz].</summary>
    public bool Transposed { get; init; }

    /// <summary>
    /// The name of the array to read from a file of several. By default it is the only array, or else the one with the
    /// parameter's short name, or else the only one with several axes.
    /// </summary>
    public string? Array { get; init; }

    /// <summary>
    /// For SEG-Y and Seismic Unix: where the model lies on the map. On reading, traces are ordered along this line.
    /// </summary>
    public MapLine? Line { get; init; }

    /// <summary>For reading SEG-Y: the format of its samples, in place of the one that its header states.</summary>
    public SampleFormat? SampleFormat { get; init; }

    /// <summary>Receives what the user should know about how the file was read or written.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>
    /// For writing traces: gives the header words of the column at a position, taken from the field's original file.
    /// </summary>
    internal Func<Position, Column>? Columns { get; init; }

    /// <summary>For reading: changes the values once they are in SI units, and before they are checked.</summary>
    internal Func<Field, Field>? Mend { get; init; }
}

/// <summary>
/// Reads and writes a field: .npy, .npz or text of shape [nz, nx], or SEG-Y, Seismic Unix, RSF or raw with depth
/// fastest. It also reads MATLAB, HDF5 and NetCDF files, with the axes and units that they state.
/// </summary>
public static class FieldFile
{
    /// <summary>Reads a field on a known grid. The format is detected from the content.</summary>
    /// <exception cref="FormatException">The file does not hold a valid field for this grid.</exception>
    public static Field Read(string path, Grid grid, FieldFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return new StoredField(path, options ?? new FieldFileOptions(), grid.Shape).On(grid);
    }

    /// <summary>Checks that a file's format can hold a grid, before the field is computed.</summary>
    /// <exception cref="ArgumentException">The format cannot hold the grid.</exception>
    public static void RequireFits(string path, Grid grid, FieldFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (FormatToWrite(path, grid, options ??= new FieldFileOptions()) == ArrayFormat.Traces)
            TraceModel.RequireFits(path, grid, options);
    }

    /// <summary>
    /// Writes a field atomically, in the format of the extension: .npy and .npz in float64; .sgy, .segy, .su and .rsf
    /// in float32; .txt, .csv and .tsv as text; and anything else as raw float32. The options Units and Transposed
    /// describe the file to be written.
    /// </summary>
    public static void Write(string path, Field field, FieldFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        options ??= new FieldFileOptions();
        ArrayFormat format = FormatToWrite(path, field.Grid, options);
        if (options.Units is not null && Units.Of(options.Parameter, options.Units) is double factor)
            field = field.Map(value => value / factor);
        if (format == ArrayFormat.Traces)
        {
            TraceModel.Write(path, field, options);
            return;
        }

        var upright = new NumericArray([.. field.Grid.Shape], field.Values.ToArray(), FirstAxisFastest: true);
        NumericArray array = options.Transposed ? upright.Transposed() : upright;
        AtomicFile.Write(
            path,
            format switch
            {
                ArrayFormat.Npy => stream => NpyFormat.Write(stream, array),
                ArrayFormat.Npz => stream =>
                    NpzFormat.Write(stream, options.Array ?? options.Parameter?.Key() ?? "field", array),
                ArrayFormat.Rsf => stream => RsfFormat.Write(stream, field.Grid, field.Values),
                ArrayFormat.Text => stream =>
                    ArrayFile.WriteText(
                        stream,
                        array,
                        InputFile.HasExtension(path, ".csv") ? ','
                            : InputFile.HasExtension(path, ".tsv") ? '\t'
                            : ' '
                    ),
                _ => (Action<Stream>)(
                    stream =>
                        new SampleType('f', 4, BigEndian: false).Write(stream, array.InOrder(firstAxisFastest: true))
                ),
            }
        );
    }

    /// <summary>Returns the shape that a file states, or null if it is raw or a plain list of text.</summary>
    public static IReadOnlyList<int>? ShapeOf(string path) =>
        ArrayFile.Detect(path) == ArrayFormat.Traces
            ? TraceModel.Read(path).Shape
            : new StoredField(path, new FieldFileOptions()).Shape;

    /// <summary>Returns a SEG-Y model's line on the map, or null if its traces have no coordinates.</summary>
    public static MapLine? LineOf(string path) => PlaceOf(path)?.Line;

    /// <summary>Returns the model's line on the map, and the mean trace spacing along it.</summary>
    internal static (MapLine Line, double Step)? PlaceOf(string path, IReadOnlyList<int>? shape = null)
    {
        if (ArrayFile.Detect(path) != ArrayFormat.Traces)
            return null;
        using var file = new TraceFile(path);
        if (file.Count < 2)
            return null;

        // Arrange needs only the headers, so give it traces with no samples.
        var headers = new NumericArray([0, file.Count], [], FirstAxisFastest: true) { Traces = TraceModel.MapOf(file) };
        return TracePlacement.Arrange(headers, shape, new FieldFileOptions(), path).Traces?.AlongX;
    }

    /// <summary>
    /// Whether a trace spacing matches the axis's within 2 %, which allows for a slightly crooked line.
    /// </summary>
    internal static bool Agrees(double step, Axis axis) => Math.Abs(step - axis.Spacing) < 0.02 * axis.Spacing;

    private static ArrayFormat FormatToWrite(string path, Grid grid, FieldFileOptions options)
    {
        ArrayFormat format = ArrayFile.ToWrite(path);
        return (
            format is ArrayFormat.Traces or ArrayFormat.Rsf
                ? options.Transposed
                : format == ArrayFormat.Text && grid.Rank == 3
        )
            ? throw new ArgumentException(
                $"{path}: this format cannot hold a "
                    + $"{(format == ArrayFormat.Text ? "3D" : "transposed")} field. Write .npy or raw."
            )
            : format;
    }
}
