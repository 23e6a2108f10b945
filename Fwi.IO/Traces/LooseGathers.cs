using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads traces that need lie on no model, for processing. They keep the file's order, and a gather is a run of one record number,
/// or of one CDP number if those runs are longer. Only the positions within a gather mean anything.
/// </summary>
internal static class LooseGathers
{
    private static readonly HeaderWord Cdp = new(21), Offset = new(37);

    /// <summary>A trace file. <paramref name="spacing"/>, the metres between traces, replaces the headers' positions.</summary>
    public static TimeData Read(TraceFile file, double? interval, double? spacing, bool needsOneDelay, CancellationToken cancellation)
    {
        if (file.Count == 0)
            throw new FormatException($"{file.Path} has headers, but no traces.");
        InputFile.RequireRoom((double)file.Count * file.Samples, file.Path);
        TraceHeader[] headers = [.. Enumerable.Range(0, file.Count).Select(file.ReadHeader)];
        if (needsOneDelay && Array.FindIndex(headers, header => header.Delay != headers[0].Delay) is int other and >= 0)
        {
            throw new FormatException(
                Invariant(
                    $"{file.Path}: trace {other + 1} starts at {headers[other].Delay} s and the first at {headers[0].Delay} s. This step needs one delay."));
        }

        List<Range> records = Runs([.. headers.Select(header => (double)header.Shot)]), cdps = Runs(Words(file, Cdp));
        double[] offsets = Words(file, Offset);
        var survey = new Survey(
            (cdps.Count < records.Count && records.Count > file.Count / 2 ? cdps : records).Select(run => Gather(headers[run], offsets[run], spacing)));
        double dt = interval ?? file.Interval ?? throw new FormatException($"{file.Path}: the headers give no positive sample interval. Give it as dt.");
        var data = new TimeData(survey, new TimeAxis(file.Samples, dt, headers[0].Delay));
        for (int trace = 0; trace < file.Count; trace++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (headers[trace].Kind is not (2 or 3))
                file.ReadTrace(trace, data.Trace(trace));
        }

        return data;
    }

    /// <summary>An array of one gather, [trace, sample], or of several, [gather, trace, sample].</summary>
    public static TimeData Read(string path, double interval, double? spacing, out int[] shape)
    {
        ArrayFormat format = ArrayFile.Detect(path);
        NumericArray array = ArrayFile.Read(path, format, null, "data") ?? throw new FormatException($"{path} does not state its shape. Convert it to .npy.");
        shape = (array = format == ArrayFormat.Rsf ? array.Transposed() : array).Shape;
        if (array.IsComplex || shape.Length is < 2 or > 3)
        {
            throw new FormatException(
                $"{path} has the shape {NumericArray.Describe(shape)}, and real traces of [trace, sample] or [gather, trace, sample] are needed.");
        }

        var survey = Survey.FixedSpread(new Position[shape.Length == 3 ? shape[0] : 1], Position.Line(0, spacing ?? 0, shape[^2], 0));
        var data = new TimeData(survey, new TimeAxis(shape[^1], interval));
        array.InOrder(firstAxisFastest: false).CopyTo(data.Values);
        return data;
    }

    // Coordinates are finer than the offset word, but mean the same only around one source.
    private static Shot Gather(TraceHeader[] headers, double[] offsets, double? spacing)
    {
        MapLine? line = headers.All(header => header.Source == headers[0].Source) ? MapLine.Through([.. headers.Select(header => header.Receiver)]) : null;
        return new Shot(default, headers.Select((header, i) => new Position(spacing * i ?? line?.Project(header.Receiver).X ?? offsets[i], 0)));
    }

    private static double[] Words(TraceFile file, HeaderWord word) =>
        [.. Enumerable.Range(0, file.Count).Select(trace => word.Read(file.RawHeaders(trace), file.Layout.Sample.BigEndian))];

    private static List<Range> Runs(double[] keys)
    {
        int[] starts = [.. Enumerable.Range(0, keys.Length + 1).Where(i => i == 0 || i == keys.Length || keys[i] != keys[i - 1])];
        return [.. starts.Zip(starts.Skip(1), (first, end) => first..end)];
    }
}
