using Fwi.IO;

namespace Fwi.Cli;

/// <summary>What a file holds, as labelled lines for fwi info.</summary>
internal static class FileDescription
{
    public static List<(string Label, string Text)> Of(string path, CancellationToken cancellation)
    {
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
            ArrayFormat.Traces => Traces(path, cancellation),
            ArrayFormat.Npz =>
            [
                ("format", "NumPy .npz"),
                .. NpzFormat.Names(file, path).SelectMany(name => Entry(file, name, path).Prepend(("array", name))),
            ],
            ArrayFormat.Raw => Raw(file, path),
            ArrayFormat.Text when InputFile.HasExtension(path, ".sgt") => [("format", "pyGIMLi's travel times, which Fwi does not read")],
            ArrayFormat.Text => Points(path) ?? Whole("text"),
            _ => Whole(format == ArrayFormat.Npy ? "NumPy .npy" : "RSF"),
        };

        List<(string, string)> Whole(string name) => [("format", name), .. ArrayFile.Read(path, format) is { } array ? Array(array) : []];
    }

    private static string Range(IEnumerable<double> values)
    {
        var range = new Extent();
        foreach (double value in values)
            range.Add(value);
        return range.ToString();
    }

    private static List<(string, string)> Array(NumericArray array) =>
        [
            ("shape", NumericArray.Describe(array.Shape) + (array.IsComplex ? ", complex" : "")),
            .. array.Steps is { } steps
                ? [("axes", string.Join("; ", steps.Select(step => Invariant($"from {step.Origin} by {step.Spacing}"))))]
                : ((string, string)[])[],
            ("values", Range(array.Values)),
        ];

    // An archive often holds a title or the like beside its arrays.
    private static List<(string, string)> Entry(FileStream file, string name, string path)
    {
        try
        {
            return Array(NpzFormat.Read(file, name, null, path));
        }
        catch (FormatException error)
        {
            return [("unreadable", error.Message)];
        }
    }

    private static List<(string, string)>? Points(string path)
    {
        try
        {
            Position[] points = new PointTable(path, "receiver", null).Points;
            List<(string, string)> lines = [("format", $"a table of {points.Length} positions"), ("x (m)", Range(points.Select(p => p.X)))];
            if (points.Any(p => p.Y != 0))
                lines.Add(("y (m)", Range(points.Select(p => p.Y))));
            return [.. lines, ("z (m)", Range(points.Select(p => p.Z)))];
        }
        catch (FormatException error) when (error.Message.Contains("no header names", StringComparison.Ordinal))
        {
            return null;
        }
    }

    private static List<(string, string)> Raw(FileStream file, string path)
    {
        if (file.Length % 4 != 0)
            throw new FormatException($"{path} is in no known format, and its {file.Length} bytes are not a whole number of floats.");
        var (type, values) = RawFormat.Guess(file, path);
        return
        [
            ("format", $"raw, most likely {type}"),
            ("shape", Invariant($"not stated; {file.Length / type.Size:N0} values, which nz x nx must equal")),
            ("values", Range(values)),
        ];
    }

    private static List<(string, string)> Traces(string path, CancellationToken cancellation)
    {
        using var file = new TraceFile(path);
        Extent samples = new(), records = new(), delays = new(), offsets = new();
        Extent[] places = [.. Enumerable.Range(0, 8).Select(_ => new Extent())];
        HashSet<(long, Position)> shots = [];
        double[] trace = new double[file.Count > 0 ? file.Samples : 0];
        for (int t = 0; t < file.Count; t++)
        {
            cancellation.ThrowIfCancellationRequested();
            TraceHeader h = file.ReadHeader(t);
            file.ReadTrace(t, trace);
            foreach (double value in trace)
                samples.Add(value);
            foreach (var (extent, value) in places.Zip([h.Source.X, h.Source.Y, h.Source.Z, h.Receiver.X, h.Receiver.Y, h.Receiver.Z, h.Cdp.X, h.Cdp.Y]))
                extent.Add(value);
            shots.Add((h.Shot, h.Source));
            records.Add(h.Shot);
            delays.Add(h.Delay);
            offsets.Add(h.Source.OffsetTo(h.Receiver));
        }

        List<(string, string)> lines =
        [
            ("format", file.Format),
            ("traces", file.Count == 0 ? "none; the file has only headers" : $"{file.Count} of {file.Samples} samples"),
            ("interval", file.Interval is double dt ? Invariant($"{dt} s") : "no positive one in the headers; a job must give data.dt"),
        ];
        if (file.Count > 0)
        {
            lines.AddRange([
                ("values", $"{samples}"),
                ("delay (s)", $"{delays}"),
                ("shots", $"{shots.Count}, in records {records}"),
                ("sources", Place(0)),
                ("receivers", Place(3)),
            ]);
            lines.AddRange(places[3].IsZero && places[4].IsZero ? [] : [("offsets (m)", $"{offsets}")]);
            lines.AddRange(places[6].IsZero && places[7].IsZero ? [] : [("CDPs", $"x {places[6]}, y {places[7]}")]);
        }

        lines.AddRange(file.Text.Split('\n').Where(line => line.Length > 4).Select((line, i) => (i == 0 ? "text" : "", line)));
        return lines;

        string Place(int first) => places[first].IsZero && places[first + 1].IsZero
            ? "no coordinates in the standard header words"
            : $"x {places[first]}, y {places[first + 1]}, depth {places[first + 2]}";
    }

    private sealed class Extent
    {
        private double _min = double.PositiveInfinity, _max = double.NegativeInfinity;
        private long _bad;

        public bool IsZero => _min == 0 && _max == 0;

        public void Add(double value)
        {
            if (double.IsFinite(value))
                (_min, _max) = (value < _min ? value : _min, value > _max ? value : _max);
            else
                _bad++;
        }

        public override string ToString() =>
            (_min == _max ? Show(_min) : $"{Show(_min)} to {Show(_max)}") + (_bad > 0 ? $", and {_bad} that are not finite" : "");

        private static string Show(double value) => Math.Abs(value) is >= 1e4 and < 1e10 ? Invariant($"{value:0.##}") : Invariant($"{value + 0.0:G6}");
    }
}
