using static Fwi.Text;

namespace Fwi.IO;

/// <summary>How samples are stored in SEG-Y.</summary>
public enum SampleFormat
{
    /// <summary>IEEE float32, the default.</summary>
    Ieee = 0,

    /// <summary>IBM's 32-bit float.</summary>
    Ibm = 1,

    /// <summary>32-bit integers, to which the values are rounded.</summary>
    FourByteInteger = 2,

    /// <summary>16-bit integers.</summary>
    TwoByteInteger = 3,

    /// <summary>IEEE float64, which makes the file revision 2.</summary>
    IeeeDouble = 6,
}

/// <summary>
/// Writes SEG-Y, or Seismic Unix if the path ends in .su, a trace at a time and whole or not at all. SEG-Y is revision 1 unless
/// its samples, interval or byte order need revision 2.
/// </summary>
public sealed record TraceWriter
{
    /// <summary>SEG-Y's sample format. Seismic Unix has float32 only.</summary>
    public SampleFormat SampleFormat { get; init; }

    /// <summary>The byte order; by default big-endian for SEG-Y and little-endian for Seismic Unix.</summary>
    public bool? BigEndian { get; init; }

    /// <summary>Where x = 0 lies on the map and which way x runs, if positions are to be written as map coordinates.</summary>
    public MapLine? Line { get; init; }

    /// <summary>Writes shots that share one length and interval, with their geometry at the standard's places.</summary>
    public void Write(string path, IEnumerable<ShotRecord> records)
    {
        ArgumentNullException.ThrowIfNull(records);
        Write(path, "SHOT RECORDS. METRES; RECEIVER DEPTH IS MINUS ITS ELEVATION.", records.SelectMany(Traces));

        IEnumerable<Trace> Traces(ShotRecord record, int shot) => record.Shot.Receivers.Select((receiver, trace) => new Trace(
            Header(path, new TraceHeader(shot + 1, OnMap(record.Shot.Source), OnMap(receiver), record.Delays[trace]), trace + 1),
            record.Trace(trace).ToArray(),
            record.Interval * 1e6));
    }

    /// <summary>Writes a field's columns as traces. The interval word holds the depth step in millimetres, or in metres if that is too large.</summary>
    internal void Write(string path, Field field)
    {
        Grid grid = field.Grid;
        double step = grid.Z.Spacing <= 32 ? 1000 * grid.Z.Spacing : grid.Z.Spacing;
        string note = Invariant($"DEPTH MODEL OF {grid} NODES. DZ = {grid.Z.Spacing} M, FIRST Z = {grid.Z.Origin} M.");
        Write(path, note, Enumerable.Range(0, grid.Size / grid.Z.Count).Select(column =>
        {
            Position point = OnMap(grid.PositionOf(column * grid.Z.Count) with { Z = 0 });
            byte[] header = Header(path, new TraceHeader(1, point, point, 0) { Cdp = point }, column + 1);
            var words = IsSeismicUnix(path)
                ? [(new(181, 4, true), grid.Z.Spacing), (new(185, 4, true), grid.Z.Origin), (new(189, 4, true), grid.X.Spacing), (new(193, 4, true), grid.X.Origin),
                    (HeaderLayout.TraceKind, HeaderLayout.DepthModelKind)]
                : ((HeaderWord Word, double Value)[])[(new(189), 1 + (column / grid.X.Count)), (new(193), 1 + (column % grid.X.Count))];
            foreach (var (word, value) in words.Append((new(21), column + 1)))
                word.Write(header, Order(path), value);
            return new Trace(header, field.Values.Slice(column * grid.Z.Count, grid.Z.Count).ToArray(), Math.Max(1, Math.Round(step)));
        }));
    }

    /// <summary>Copies traces with their header words; between the two formats, with those that they share, in bytes 1 to 180.</summary>
    /// <remarks>With a replacement, the samples are its own.</remarks>
    internal void Write(string path, TraceFile source, IProgress<double>? progress, CancellationToken cancellation, TimeData? replacement = null)
    {
        bool sameFormat = source.IsSegy != IsSeismicUnix(path), inFeet = source.Layout.InFeet;
        if (inFeet && source.HasGeographicCoordinates)
            throw new FormatException($"{source.Path} has its depths in feet and its coordinates as angles, which cannot be converted together.");
        Write(path, "TRACES CONVERTED FROM ANOTHER FILE.", Enumerable.Range(0, source.Count).Select(Copy), source.IsSegy ? source.Layout.Text : null);

        Trace Copy(int trace)
        {
            cancellation.ThrowIfCancellationRequested();
            byte[] from = source.RawHeaders(trace), header = new byte[TraceLayout.HeaderLength];
            for (int at = 1, size; at <= (sameFormat ? 240 : 180); at += size)
            {
                size = WordSize(at, source.IsSegy);
                from.AsSpan(at - 1, size).CopyTo(header.AsSpan(at - 1));
                if (source.Layout.Sample.BigEndian != Order(path))
                    header.AsSpan(at - 1, size).Reverse();
            }

            // Feet, extensions and a time scalar do not carry over, so with them the geometry is written afresh, in metres.
            TraceHeader geometry = source.ReadHeader(trace);
            bool losesTime = !sameFormat && HeaderLayout.Standard.Delay.Read(header, Order(path)) / 1000 != geometry.Delay;
            if (inFeet || source.Layout.Headers > 1 || losesTime)
                WriteGeometry(path, geometry, header, inFeet ? Units.Foot : 1);
            double[] samples = new double[source.Samples];
            if (replacement is null)
                source.ReadTrace(trace, samples);
            else
                replacement.Trace(trace).CopyTo(samples);
            progress?.Report((trace + 1.0) / source.Count);
            return new Trace(header, samples, 1e6 * (replacement?.Time.Interval ?? source.Interval) ?? 0);
        }
    }

    private static int WordSize(int at, bool isSegy) => at switch
    {
        <= 28 or (>= 37 and <= 68) or (>= 73 and <= 88) or (>= 181 and <= 200) or 205 => 4,
        201 => isSegy ? 2 : 4,
        225 when isSegy => 4,
        >= 233 when isSegy => 1,
        _ => 2,
    };

    private static bool IsSeismicUnix(string path) => InputFile.HasExtension(path, ".su");

    // Hundredths if they are exact, and otherwise the finest scalar at which the values still fit.
    private static int Scalar(double largest, params ReadOnlySpan<double> values)
    {
        double size = 0, error = 0;
        foreach (double value in values)
            (size, error) = (Math.Max(size, Math.Abs(value)), Math.Max(error, Math.Abs((100 * value) - Math.Round(100 * value))));
        int divisor = error < 1e-6 ? 100 : 10_000;
        while (divisor > 1 && size * divisor > largest)
            divisor /= 10;
        return divisor;
    }

    private bool Order(string path) => BigEndian ?? !IsSeismicUnix(path);

    private Position OnMap(Position point) => Line?.At(point.X, point.Y) is var (east, north) ? new Position(east, point.Z, north) : point;

    private byte[] Header(string path, TraceHeader geometry, int number)
    {
        byte[] header = new byte[TraceLayout.HeaderLength];
        new HeaderWord(13).Write(header, Order(path), number);
        new HeaderWord(37).Write(
            header,
            Order(path),
            Math.Round(geometry.Source.OffsetTo(geometry.Receiver)) * (geometry.Receiver.X < geometry.Source.X ? -1 : 1));
        HeaderLayout.TraceKind.Write(header, Order(path), 1);
        HeaderLayout.CoordinateUnit.Write(header, Order(path), 1);
        WriteGeometry(path, geometry, header);
        return header;
    }

    private void WriteGeometry(string path, TraceHeader geometry, byte[] header, double unit = 1)
    {
        var (w, source, receiver, cdp) = (HeaderLayout.Standard, geometry.Source, geometry.Receiver, geometry.Cdp);
        int across = Scalar(int.MaxValue, source.X, source.Y, receiver.X, receiver.Y, cdp.X, cdp.Y), down = Scalar(int.MaxValue, source.Z, receiver.Z);
        double delay = 1000 * geometry.Delay;
        int time = Math.Abs(delay - Math.Round(delay)) < 1e-6 ? 1 : Scalar(short.MaxValue, delay);
        if (time > 1 && IsSeismicUnix(path))
            throw new ArgumentException(Invariant($"{path}: Seismic Unix holds delays in whole milliseconds, and one is {delay} ms. Write SEG-Y."));

        // The datums and water depths share the elevations' scalar, so they are rescaled with them.
        double old = w.ElevationScalar.Read(header, Order(path)), rescale = unit * down * (old < 0 ? -1 / old : Math.Max(1, old));
        (HeaderWord Word, double Value)[] words =
        [
            .. ((int[])[53, 57, 61, 65]).Select(at => (new HeaderWord(at), rescale * new HeaderWord(at).Read(header, Order(path)))),
            (new HeaderWord(37), unit * new HeaderWord(37).Read(header, Order(path))),
            (w.Shot, geometry.Shot), (w.CoordinateScalar, across == 1 ? 1 : -across), (w.ElevationScalar, down == 1 ? 1 : -down), (w.Delay, time * delay),
            (w.SourceX, across * source.X), (w.SourceY, across * source.Y), (w.ReceiverX, across * receiver.X), (w.ReceiverY, across * receiver.Y),
            (w.SourceElevation, down * Math.Max(0, -source.Z)), (w.SourceDepth, down * Math.Max(0, source.Z)), (w.ReceiverElevation, -down * receiver.Z),
            .. IsSeismicUnix(path) ? [] : ((HeaderWord, double)[])[(w.TimeScalar, time == 1 ? 1 : -time), (w.CdpX, across * cdp.X), (w.CdpY, across * cdp.Y)],
        ];
        foreach (var (word, value) in words)
            word.Write(header, Order(path), value);
    }

    private void Write(string path, string note, IEnumerable<Trace> traces, string? text = null) => AtomicFile.Write(path, file =>
    {
        int code = IsSeismicUnix(path) || SampleFormat == SampleFormat.Ieee ? 5 : (int)SampleFormat, count = 0;
        var type = new SampleType(TraceLayout.Formats[code].Kind, TraceLayout.Formats[code].Size, Order(path));
        var unsigned = new SampleType('u', 2, Order(path));
        Trace? first = null;
        foreach (Trace trace in traces)
        {
            bool fits = trace.Samples.Length <= ushort.MaxValue && trace.Microseconds <= ushort.MaxValue && Math.Abs(trace.Microseconds - Math.Round(trace.Microseconds)) < 1e-6;
            if (IsSeismicUnix(path) && !fits)
                throw new ArgumentException($"{path}: Seismic Unix holds up to 65,535 samples, at up to 65,535 whole microseconds. Write SEG-Y.");
            if (first is null && !IsSeismicUnix(path))
                file.Write(FileHeader(note, text, code, type.BigEndian, trace, revision: fits && trace.Microseconds <= short.MaxValue && code != 6 && type.BigEndian ? 1 : 2));
            first ??= trace;
            if ((trace.Samples.Length, trace.Microseconds) != (first.Samples.Length, first.Microseconds))
                throw new ArgumentException($"{path}: trace {count + 1} differs from the first in its length or interval.");

            count++;
            foreach (HeaderWord number in ((HeaderWord[])[new(1), new(5)]).Where(word => word.Read(trace.Header, type.BigEndian) == 0))
                number.Write(trace.Header, type.BigEndian, count);
            unsigned.Encode(trace.Samples.Length <= ushort.MaxValue ? trace.Samples.Length : 0, trace.Header.AsSpan(114, 2));
            unsigned.Encode(trace.Microseconds <= ushort.MaxValue ? trace.Microseconds : 0, trace.Header.AsSpan(116, 2));
            file.Write(trace.Header);
            type.Write(file, trace.Samples);
        }

        if (first is null)
            throw new ArgumentException($"{path}: there are no traces to write.");
    });

    private static byte[] FileHeader(string note, string? text, int code, bool bigEndian, Trace trace, int revision)
    {
        string[] lines = ["WRITTEN BY FWI.", note, .. Enumerable.Repeat("", 36), revision == 1 ? "SEG Y REV1" : "SEG-Y_REV2.0", "END TEXTUAL HEADER"];
        text ??= string.Concat(lines.Select((line, i) => $"C{i + 1,2} {line}".PadRight(80)[..80]));
        byte[] header = [.. TraceLayout.Ebcdic.GetBytes(text), .. new byte[400]];
        int samples = trace.Samples.Length;
        Put(3217, 'i', 2, trace.Microseconds <= short.MaxValue ? trace.Microseconds : 0);
        Put(3221, 'u', 2, samples <= ushort.MaxValue ? samples : 0);
        Put(3225, 'u', 2, code);
        Put(3255, 'u', 2, 1);
        Put(3501, 'u', 1, revision);
        Put(3503, 'u', 2, 1);
        if (revision == 2)
        {
            Put(3269, 'u', 4, samples);
            Put(3273, 'f', 8, trace.Microseconds);
            Put(3297, 'u', 4, 0x01020304);
        }

        return header;

        void Put(int position, char kind, int size, double value) => new SampleType(kind, size, bigEndian).Encode(value, header.AsSpan(position - 1, size));
    }

    private sealed record Trace(byte[] Header, double[] Samples, double Microseconds);
}
