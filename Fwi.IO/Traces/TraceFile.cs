using System.Buffers;

namespace Fwi.IO;

/// <summary>
/// A SEG-Y file of revision 0 to 2, or a Seismic Unix file, in either byte order, read a trace at a time. The format is told from
/// the content. Traces that are shorter than the longest are padded with zeros.
/// </summary>
public sealed class TraceFile : IDisposable
{
    private readonly FileStream _file;
    private readonly HeaderLayout _words;

    /// <summary>Opens a file, with its geometry at the standard's places unless others are given.</summary>
    /// <exception cref="FormatException">It is neither format, or is cut short.</exception>
    public TraceFile(string path, HeaderLayout? headers = null)
    {
        (Path, _file, _words) = (path, InputFile.Open(path), headers ?? HeaderLayout.Standard);
        try
        {
            Layout = TraceLayout.Detect(_file, path);
            byte[] first = Count > 0 ? RawHeaders(0) : new byte[TraceLayout.HeaderLength];
            double own = Extension(first, 145) is double exact and > 0 ? exact : HeaderLayout.Interval.Read(first, BigEndian);

            // Seismic Unix counts microseconds without a sign.
            double microseconds = Layout.Microseconds > 0 ? Layout.Microseconds : own < 0 && !IsSegy ? own + 65536 : own;
            Interval = microseconds > 0 ? microseconds / 1e6 : null;
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    /// <summary>The file's path.</summary>
    public string Path { get; }

    /// <summary>The format, revision and sample type, in words.</summary>
    public string Format => $"{(IsSegy ? $"SEG-Y revision {Layout.Revision}" : "Seismic Unix")}, {Layout.Sample}";

    /// <summary>The number of traces.</summary>
    public int Count => Layout.Count;

    /// <summary>The samples in a trace.</summary>
    public int Samples => Layout.Samples;

    /// <summary>The seconds between samples, or null if the headers give no positive interval.</summary>
    public double? Interval { get; }

    /// <summary>SEG-Y's text header, as 40 lines; empty for Seismic Unix.</summary>
    public string Text =>
        string.Join('\n', Layout.Text.Chunk(80).Select(line => string.Concat(line.Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd())).TrimEnd();

    internal TraceLayout Layout { get; }

    internal bool IsSegy => Layout.Revision is not null;

    private bool BigEndian => Layout.Sample.BigEndian;

    /// <summary>A trace's geometry, with its scalars applied.</summary>
    public TraceHeader ReadHeader(int trace)
    {
        byte[] bytes = RawHeaders(trace);
        HeaderLayout w = _words, standard = HeaderLayout.Standard;
        double unit = Layout.InFeet ? Units.Foot : 1, horizontal = Word(w.CoordinateScalar), vertical = Word(w.ElevationScalar);

        // Before revision 1 the time scalar's bytes were free for any use.
        double time = IsSegy && Math.Abs(Word(w.TimeScalar)) is 10 or 100 or 1000 or 10000 ? Word(w.TimeScalar) : 1;
        return new TraceHeader(
            (long)Word(w.Shot),
            new Position(
                Length(w.SourceX, standard.SourceX, 97, horizontal),
                Length(w.SourceDepth, standard.SourceDepth, 57, vertical) - Length(w.SourceElevation, standard.SourceElevation, 49, vertical),
                Length(w.SourceY, standard.SourceY, 105, horizontal)),
            new Position(
                Length(w.ReceiverX, standard.ReceiverX, 113, horizontal),
                Length(w.ReceiverDepth, standard.ReceiverDepth, 41, vertical) - Length(w.ReceiverElevation, standard.ReceiverElevation, 33, vertical),
                Length(w.ReceiverY, standard.ReceiverY, 121, horizontal)),
            Scaled(Word(w.Delay), time) / 1000)
        {
            Cdp = IsSegy ? new Position(Length(w.CdpX, standard.CdpX, 161, horizontal), 0, Length(w.CdpY, standard.CdpY, 169, horizontal)) : default,
            Kind = (int)Word(HeaderLayout.TraceKind),
        };

        double Word(HeaderWord word) => word.Read(bytes, BigEndian);

        // Revision 2's first extension holds the same words as unscaled doubles, which win unless they are zero.
        double Length(HeaderWord word, HeaderWord usual, int extension, double scalar) =>
            unit * (word == usual && Extension(bytes, extension) is double exact and not 0 ? exact : Scaled(Word(word), scalar));

        static double Scaled(double value, double scalar) => scalar > 0 ? value * scalar : scalar < 0 ? value / -scalar : value;
    }

    /// <summary>Fills <paramref name="samples"/> with a trace.</summary>
    public void ReadTrace(int trace, Span<double> samples)
    {
        Lengths.Require(samples, Samples, "The trace");
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)trace, (uint)Count, nameof(trace));
        var (offset, count) = Layout[trace];
        byte[] buffer = ArrayPool<byte>.Shared.Rent(count * Layout.Sample.Size);
        ReadAt(offset + (Layout.Headers * TraceLayout.HeaderLength), buffer.AsSpan(0, count * Layout.Sample.Size));
        Layout.Sample.Decode(buffer, samples[..count]);
        samples[count..].Clear();
        ArrayPool<byte>.Shared.Return(buffer);
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _file.Dispose();

    /// <summary>Whether the coordinates are angles, which cannot be projected onto a line.</summary>
    internal bool HasGeographicCoordinates => Count > 0 && HeaderLayout.CoordinateUnit.Read(RawHeaders(0), BigEndian) is 2 or 3 or 4;

    /// <summary>A trace's standard header, and its first extension if it has one.</summary>
    internal byte[] RawHeaders(int trace)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)trace, (uint)Count, nameof(trace));
        byte[] bytes = new byte[TraceLayout.HeaderLength * Math.Min(2, Layout.Headers)];
        ReadAt(Layout[trace].Offset, bytes);
        return bytes;
    }

    private double Extension(byte[] headers, int position) =>
        headers.Length > TraceLayout.HeaderLength
        && new SampleType('f', 8, BigEndian).Decode(headers.AsSpan(TraceLayout.HeaderLength + position - 1, 8)) is double value
        && Math.Abs(value) is > 1e-9 and < 1e12
            ? value
            : 0;

    private void ReadAt(long offset, Span<byte> bytes)
    {
        for (int read; !bytes.IsEmpty; offset += read, bytes = bytes[read..])
        {
            if ((read = RandomAccess.Read(_file.SafeFileHandle, bytes, offset)) == 0)
                throw new FormatException($"{Path} became shorter while it was being read.");
        }
    }
}
