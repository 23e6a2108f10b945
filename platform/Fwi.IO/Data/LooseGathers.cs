using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads traces for processing, without a model. They keep the file's order. A gather is a run of one record number, or
/// of one CDP number if most records are single traces. Only relative positions within a gather are meaningful.
/// </summary>
internal static class LooseGathers
{
    /// <summary>
    /// Reads a trace file. <paramref name="spacing"/>, the metres between traces, replaces the headers' positions.
    /// </summary>
    public static TimeData Read(
        TraceFile file,
        double interval,
        double? spacing,
        bool needsOneDelay,
        CancellationToken cancellation
    )
    {
        if (file.Count == 0)
            throw new FormatException($"{file.Path} has headers, but no traces.");
        InputFile.RequireRoom((double)file.Count * file.Samples, file.Path);
        TraceHeader[] headers = [.. Enumerable.Range(0, file.Count).Select(file.ReadHeader)];
        if (needsOneDelay && Array.FindIndex(headers, header => header.Delay != headers[0].Delay) is int other and >= 0)
        {
            throw new FormatException(
                Invariant($"{file.Path}: trace {other + 1} starts at {headers[other].Delay} s ")
                    + Invariant($"and the first at {headers[0].Delay} s. This step needs one delay.")
            );
        }

        List<Range> records = Runs([.. headers.Select((header, trace) => (file.FileOf(trace), header.Shot))]);
        List<Range> cdps = Runs([
            .. Words(file, HeaderLayout.CdpNumber).Select((cdp, trace) => (file.FileOf(trace), cdp)),
        ]);
        double[] offsets = Words(file, HeaderLayout.Offset);
        PointKind[] kinds = KindsOf(file);
        var survey = new Survey(
            (cdps.Count < records.Count && records.Count > file.Count / 2 ? cdps : records).Select(run =>
                Gather(headers[run], offsets[run], spacing).Recording(kinds.Length > 0 ? [.. kinds[run]] : [])
            )
        );
        var data = new TimeData(survey, new TimeAxis(file.Samples, interval, headers[0].Delay));
        for (int trace = 0; trace < file.Count; trace++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!TraceCodes.IsDead(headers[trace].Kind))
                file.ReadTrace(trace, data.Trace(trace));
        }

        return data;
    }

    /// <summary>An array of one gather, [trace, sample], or of several, [gather, trace, sample].</summary>
    public static TimeData Read(DataArray source, double? interval, double? spacing, out int[] shape)
    {
        string path = source.Path;
        NumericArray array = source.Array
            ?? throw new FormatException($"{path} does not state its shape. Convert it to .npy.");
        shape = array.Shape;
        if (array.IsComplex || shape.Length is < 2 or > 3)
        {
            throw new FormatException(
                $"{path} has the shape {NumericArray.Describe(shape)}, "
                    + "and real traces of [trace, sample] or [gather, trace, sample] are needed."
            );
        }

        double dt = source.SettleInterval(interval, "--dt")
            ?? throw new MissingOptionException(
                $"{path} does not state its sample interval. Give it in seconds, as in --dt 0.004."
            );
        double? stated = array.Axes?[^2] is { Role: null or "x" } or { Unit: not null }
            ? array.Axes[^2].InMetres(path).Spacing
            : null;
        if (Math.Abs(Math.Abs(stated ?? 0) - spacing ?? 0) > 1e-4 * spacing && stated is not null)
            throw new FormatException(
                Invariant(
                    $"{path} states a trace spacing of {stated:G6} m, and --spacing is {spacing} m. Make them agree."
                )
            );
        InputFile.RequireRoom(shape.Aggregate(1.0, (product, length) => product * length), path);
        var survey = Survey.FixedSpread(
            new Position[shape.Length == 3 ? shape[0] : 1],
            Position.Line(0, stated ?? spacing ?? 0, shape[^2], 0)
        );
        var data = new TimeData(survey, new TimeAxis(shape[^1], dt, source.Time.Origin));
        source.Read(read => read(0, data.Values));
        return data;
    }

    // Coordinates are more precise than the offset word, but can replace it only if all traces share one source.
    private static Shot Gather(TraceHeader[] headers, double[] offsets, double? spacing)
    {
        bool isShot = headers.All(header => header.Source == headers[0].Source);
        MapLine? line = isShot ? MapLine.Through([.. headers.Select(header => header.Receiver)]) : null;
        return new Shot(
            default,
            headers.Select(
                (header, i) =>
                    spacing is double step
                        ? new Position(step * i, 0)
                        : new Position(line?.Project(header.Receiver).X ?? offsets[i], isShot ? header.Receiver.Z : 0)
            )
        );
    }

    // The component of each trace, or none if there are not several.
    private static PointKind[] KindsOf(TraceFile file)
    {
        if (file.TraceCodes.Keys.Where(TraceCodes.IsSeismic).DistinctBy(TraceCodes.ComponentOf).Count() < 2)
            return [];
        var components = new TraceComponents(file, Enum.GetValues<PointKind>(), null);
        return [.. Enumerable.Range(0, file.Count).Select(trace => components.KindOf(trace) ?? default)];
    }

    private static double[] Words(TraceFile file, HeaderWord word) =>
        [.. Enumerable.Range(0, file.Count).Select(trace => file.Word(trace, word))];

    private static List<Range> Runs<T>(T[] keys)
        where T : IEquatable<T>
    {
        int[] starts =
        [
            .. Enumerable
                .Range(0, keys.Length + 1)
                .Where(i => i == 0 || i == keys.Length || !keys[i].Equals(keys[i - 1])),
        ];
        return [.. starts.Zip(starts.Skip(1), (first, end) => first..end)];
    }
}
