using Fwi.IO;

namespace Fwi.Cli;

/// <summary>What trace files hold, as labelled lines for fwi info.</summary>
internal static class TraceDescription
{
    public static List<(string Label, string Text)> Of(string[] paths, CancellationToken cancellation)
    {
        using var file = TraceFile.Open(paths);
        List<(string, string)> lines =
        [
            ("format", file.Format),
            .. file.Paths is [var first, _, ..]
                ? [("files", $"{file.Paths.Count}, from {first} to {file.Paths[^1]}")]
                : ((string, string)[])[],
            ("traces", file.Count == 0 ? "none; the file has only headers" : $"{file.Count} of {file.Samples} samples"),
            (
                "interval",
                file.Interval is double dt
                    ? Invariant($"{dt} s")
                    : $"{file.Review.IntervalConflict ?? "no positive one in the headers"}; a job must give data.dt"
            ),
        ];
        if (file.Count > 0)
            lines.AddRange(Contents(file, readsSamples: file.FormatFault is null, cancellation));
        IEnumerable<string> warnings = file.Warnings.Concat(
            file.Review.Warnings(file.Path, topic => topic > HeaderTopic.Polarity)
        );
        lines.AddRange(warnings.Select(warning => ("warning", warning)));
        lines.AddRange(
            file.Text.Split('\n').Where(line => line.Length > 4).Select((line, i) => (i == 0 ? "text" : "", line))
        );
        return lines;
    }

    private static List<(string, string)> Contents(TraceFile file, bool readsSamples, CancellationToken cancellation)
    {
        ValueRange samples = new(),
            records = new(),
            delays = new(),
            offsets = new();
        ValueRange[] places = [.. Enumerable.Range(0, 8).Select(_ => new ValueRange())];
        HashSet<(int, long, Position)> shots = [];
        double[] trace = new double[readsSamples ? file.Samples : 0];
        for (int t = 0; t < file.Count; t++)
        {
            cancellation.ThrowIfCancellationRequested();
            TraceHeader h = file.ReadHeader(t);
            if (readsSamples)
                file.ReadTrace(t, trace);
            foreach (double value in trace)
                samples.Add(value);
            double[] coordinates =
            [
                h.Source.X,
                h.Source.Y,
                h.Source.Z,
                h.Receiver.X,
                h.Receiver.Y,
                h.Receiver.Z,
                h.Cdp.X,
                h.Cdp.Y,
            ];
            foreach (var (range, value) in places.Zip(coordinates))
                range.Add(value);
            shots.Add((file.FileOf(t), h.Shot, h.Source));
            records.Add(h.Shot);
            delays.Add(h.Delay);
            offsets.Add(h.Source.OffsetTo(h.Receiver));
        }

        return
        [
            (
                "trace codes",
                string.Join(
                    ", ",
                    file.TraceCodes.Select(code => $"{code.Value} of code {TraceCodes.Describe(code.Key)}")
                )
            ),
            ("values", readsSamples ? $"{samples}" : "not read, as their format is in doubt"),
            ("delay (s)", $"{delays}"),
            ("shots", $"{shots.Count}, in records {records}"),
            ("sources", Place(0)),
            ("receivers", Place(3)),
            .. places[3].IsZero && places[4].IsZero ? [] : ((string, string)[])[("offsets (m)", $"{offsets}")],
            .. places[6].IsZero && places[7].IsZero
                ? []
                : ((string, string)[])[("CDPs", $"x {places[6]}, y {places[7]}")],
        ];

        string Place(int first) =>
            places[first].IsZero && places[first + 1].IsZero
                ? "no coordinates in the standard header words"
                : $"x {places[first]}, y {places[first + 1]}, depth {places[first + 2]}";
    }
}
