using Fwi.IO;

namespace Fwi.Cli;

/// <summary>What a file holds, as labelled lines for fwi info.</summary>
internal static class FileDescription
{
    // Arrays beyond this many in one file are listed by name only.
    private const int MostArrays = 50;

    public static List<(string Label, string Text)> Of(string path, CancellationToken cancellation)
    {
        if (FilePattern.IsPattern(path))
            return TraceDescription.Of([path], cancellation);
        using FileStream file = InputFile.Open(path);
        if (CheckpointFile.Recognizes(InputFile.Peek(file)))
        {
            Checkpoint checkpoint = CheckpointFile.Read(path).Checkpoint;
            return
            [
                ("format", "checkpoint"),
                ("progress", $"{checkpoint.Finished.Count} stages and {checkpoint.Iteration} iterations"),
                ("vp", Range(checkpoint.Model.Vp.Values.ToArray())),
            ];
        }

        ArrayFormat format = ArrayFile.Detect(path);
        if (Path.GetFileName(path) is "toy2dac_input" or "fdfd_input" or "freq_management" or "fwi_input")
            return [("format", "a TOY2DAC parameter file; fwi import-toy2dac reads its directory")];
        return format switch
        {
            ArrayFormat.Traces => TraceDescription.Of([path], cancellation),
            ArrayFormat.Npz => Several("NumPy .npz"),
            ArrayFormat.Matlab => Several("MATLAB, version 5"),
            ArrayFormat.NetCdf => Several("NetCDF 3"),
            ArrayFormat.Hdf5 => Several("HDF5, as NetCDF 4 and MATLAB's version 7.3 also are"),
            ArrayFormat.Raw => Raw(file, path),
            ArrayFormat.Text => Picks(path) ?? Points(path) ?? Whole("text"),
            _ => Whole(format == ArrayFormat.Npy ? "NumPy .npy" : "RSF"),
        };

        List<(string, string)> Several(string name) =>
            [
                ("format", name),
                .. (ArrayFile.Names(path, format) ?? [])
                    .Index()
                    .SelectMany(array =>
                        (array.Index < MostArrays ? Entry(path, format, array.Item) : []).Prepend(("array", array.Item))
                    ),
            ];

        List<(string, string)> Whole(string name) =>
            [("format", name), .. ArrayFile.Read(path, format) is { } array ? Array(array) : []];
    }

    private static string Range(IEnumerable<double> values)
    {
        var range = new ValueRange();
        foreach (double value in values)
            range.Add(value);
        return range.ToString();
    }

    private static List<(string, string)> Array(NumericArray array) =>
        [
            ("shape", NumericArray.Describe(array.Shape) + (array.IsComplex ? ", complex" : "")),
            .. array.Axes is { } axes ? [("axes", string.Join("; ", axes.Select(Describe)))] : ((string, string)[])[],
            ("values", $"{Range(array.Values)} {array.Unit}".TrimEnd()),
        ];

    private static string Describe(ArrayAxis axis)
    {
        string nodes = axis.Spacing is double step
            ? Invariant($"from {axis.Origin:G9} by {step:G9} {axis.Unit}")
            : "with no spacing";
        return $"{axis.Name} {axis.Fault ?? nodes}".Trim();
    }

    // An entry that cannot be read, such as a title stored beside the arrays, is reported and does not stop the list.
    private static List<(string, string)> Entry(string path, ArrayFormat format, string name)
    {
        try
        {
            return ArrayFile.Read(path, format, name) is { } array ? Array(array) : [];
        }
        catch (FormatException error)
        {
            return [("unreadable", error.Message)];
        }
    }

    private static List<(string, string)>? Picks(string path)
    {
        try
        {
            FirstBreaks picks = FirstBreakFile.Read(path);
            return
            [
                ("format", $"{picks.Picks.Length} first breaks of {picks.Survey.Shots.Length} shots"),
                ("distance (m)", Range(picks.Survey.Distances())),
                ("time (s)", Range(picks.Picks.Select(pick => pick.Time))),
                ("uncertainty (s)", Range(picks.Uncertainties())),
            ];
        }
        catch (NoHeaderException)
        {
            return null;
        }
    }

    private static List<(string, string)>? Points(string path)
    {
        try
        {
            Position[] points = new PointTable(path, "receiver", null).Points;
            List<(string, string)> lines =
            [
                ("format", $"a table of {points.Length} positions"),
                ("x (m)", Range(points.Select(p => p.X))),
            ];
            if (points.Any(p => p.Y != 0))
                lines.Add(("y (m)", Range(points.Select(p => p.Y))));
            return [.. lines, ("z (m)", Range(points.Select(p => p.Z)))];
        }
        catch (NoHeaderException)
        {
            return null;
        }
    }

    private static List<(string, string)> Raw(FileStream file, string path)
    {
        if (file.Length % 4 != 0)
            throw new FormatException(
                $"{path} is in no known format, and its {file.Length} bytes are not a whole number of floats."
            );
        var (type, values) = RawFormat.Guess(file, path);
        return
        [
            ("format", $"raw, most likely {type}"),
            ("shape", Invariant($"not stated; {file.Length / type.Size:N0} values, which nz x nx must equal")),
            ("values", Range(values)),
        ];
    }
}
