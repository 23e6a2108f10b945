using System.Buffers;

namespace Fwi.IO;

/// <summary>A SEG-Y file of revision 0 to 2, or a Seismic Unix file, in either byte order.</summary>
internal sealed class SegySource : TraceSource
{
    // The standard allows no weighting factor below 0, and above this one any sample would vanish.
    private const int MostWeighting = 126;

    private readonly HeaderLayout _words;
    private readonly Lazy<string?> _formatFault;

    public SegySource(TraceLayout layout, string path, TraceFileOptions options)
        : base(path)
    {
        (Layout, _words) = (options.SampleFormat is { } given ? Retyped(layout, given, path) : layout, options.Headers);
        _formatFault = new(() => options.SampleFormat is null && IsSegy ? SampleEvidence.Fault(this) : null);
    }

    public TraceLayout Layout { get; }

    public HeaderLayout Words => _words;

    public bool IsSegy => Layout.Revision is not null;

    public override string Format =>
        $"{(IsSegy ? $"SEG-Y revision {Layout.Revision}" : "Seismic Unix")}, {Layout.Sample}";

    public override int Count => Layout.Count;

    public override int Samples => Layout.Samples;

    public override double Interval => Layout.Microseconds / 1e6;

    public override string Text =>
        string.Join(
                '\n',
                Layout
                    .Text.Chunk(80)
                    .Select(line => string.Concat(line.Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd())
            )
            .TrimEnd();

    /// <summary>Why the samples cannot be of the stated format, if they cannot.</summary>
    public string? FormatFault => _formatFault.Value;

    public bool HoldsIntegers => Layout.Sample.Kind is 'i' or 'u';

    public bool BigEndian => Layout.Sample.BigEndian;

    /// <summary>Applies a SEG-Y scalar, which is a factor if positive and a divisor if negative.</summary>
    public static double Scaled(double value, double scalar) =>
        scalar > 0 ? value * scalar
        : scalar < 0 ? value / -scalar
        : value;

    public override TraceHeader ReadHeader(int trace) => Parse(RawHeaders(trace));

    public TraceHeader Parse(byte[] bytes)
    {
        HeaderLayout w = _words,
            usual = HeaderLayout.Standard;
        double unit = Layout.InFeet ? Units.Foot : 1;
        double horizontal = Word(w.CoordinateScalar),
            vertical = Word(w.ElevationScalar);

        var source = new Position(
            Across(w.SourceX, usual.SourceX, 97),
            Down(w.SourceDepth, usual.SourceDepth, 57) - Down(w.SourceElevation, usual.SourceElevation, 49),
            Across(w.SourceY, usual.SourceY, 105)
        );
        var receiver = new Position(
            Across(w.ReceiverX, usual.ReceiverX, 113),
            Down(w.ReceiverDepth, usual.ReceiverDepth, 41) - Down(w.ReceiverElevation, usual.ReceiverElevation, 33),
            Across(w.ReceiverY, usual.ReceiverY, 121)
        );
        return new TraceHeader((long)Word(w.Shot), source, receiver, Scaled(Word(w.Delay), TimeScalar(bytes)) / 1000)
        {
            Cdp = IsSegy ? new Position(Across(w.CdpX, usual.CdpX, 161), 0, Across(w.CdpY, usual.CdpY, 169)) : default,
            Kind = (int)Word(HeaderLayout.TraceKind),
            Channel = (int)Word(HeaderLayout.Channel),
        };

        double Word(HeaderWord word) => word.Read(bytes, BigEndian);

        double Across(HeaderWord word, HeaderWord standard, int extension) =>
            Length(word, standard, extension, horizontal);

        double Down(HeaderWord word, HeaderWord standard, int extension) => Length(word, standard, extension, vertical);

        // Revision 2's first extension holds the same words as unscaled doubles, which win unless they are zero.
        double Length(HeaderWord word, HeaderWord standard, int extension, double scalar) =>
            unit
            * (
                word == standard && Extension(bytes, extension) is double exact and not 0
                    ? exact
                    : Scaled(Word(word), scalar)
            );
    }

    /// <summary>The scalar on a header's times. Before revision 1 its bytes were free for any use.</summary>
    public double TimeScalar(byte[] headers) =>
        IsSegy
        && _words.TimeScalar.Read(headers, BigEndian) is double scalar
        && Math.Abs(scalar) is 10 or 100 or 1000 or 10000
            ? scalar
            : 1;

    /// <summary>The interval in a trace's own header, in seconds; 0 if it has none.</summary>
    public double IntervalOf(byte[] headers)
    {
        double word = HeaderLayout.Interval.Read(headers, BigEndian);

        // Seismic Unix and revision 2 count microseconds without a sign.
        word += word < 0 && Layout.Revision is null or 2 ? 65536 : 0;
        if (Extension(headers, 145) is double exact and > 0)
            return exact / 1e6;

        // A word within 1 microsecond of the file header's interval is just that interval, rounded.
        return Math.Abs(word - Layout.Microseconds) <= 1 && Layout.Microseconds > 0
            ? Interval
            : Math.Max(0, word) / 1e6;
    }

    public override void ReadTrace(int trace, Span<double> samples)
    {
        if (FormatFault is { } fault)
            throw new MissingOptionException(fault);
        var (offset, count) = Layout[trace];
        int header = Layout.Headers * TraceLayout.HeaderLength,
            length = header + (count * Layout.Sample.Size);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
        ReadAt(offset, buffer.AsSpan(0, length));
        Layout.Sample.Decode(buffer.AsSpan(header), samples[..count]);
        if (HoldsIntegers && AppliedWeighting(buffer) is int weighting and > 0)
        {
            foreach (ref double sample in samples[..count])
                sample = Math.ScaleB(sample, -weighting);
        }

        samples[count..].Clear();
        ArrayPool<byte>.Shared.Return(buffer);
    }

    /// <summary>The N of the factor 2^-N by which a trace's samples are multiplied.</summary>
    public int AppliedWeighting(byte[] headers) =>
        HoldsIntegers && HeaderLayout.Weighting.Read(headers, BigEndian) is double n and > 0 and <= MostWeighting
            ? (int)n
            : 0;

    public override void Review(HeaderReview review) => SegyWords.Review(this, review);

    /// <summary>A trace's standard header, and its first extension if it has one.</summary>
    public byte[] RawHeaders(int trace)
    {
        byte[] bytes = new byte[TraceLayout.HeaderLength * Math.Min(2, Layout.Headers)];
        ReadAt(Layout[trace].Offset, bytes);
        return bytes;
    }

    /// <summary>The extended text headers as they stand, if whole ones fill the space before the traces.</summary>
    public byte[] ExtendedText()
    {
        long length = Layout.Start - TraceLayout.FileHeaderLength;
        bool areWhole =
            length % TraceLayout.TextLength == 0 && length / TraceLayout.TextLength is > 0 and <= short.MaxValue;
        byte[] bytes = new byte[areWhole ? length : 0];
        ReadAt(TraceLayout.FileHeaderLength, bytes);
        return bytes;
    }

    /// <summary>Returns the stored bytes of a trace's first samples, up to the given number.</summary>
    public byte[] RawSamples(int trace, int most)
    {
        var (offset, count) = Layout[trace];
        byte[] bytes = new byte[Math.Min(count, most) * Layout.Sample.Size];
        ReadAt(offset + (Layout.Headers * TraceLayout.HeaderLength), bytes);
        return bytes;
    }

    private static TraceLayout Retyped(TraceLayout layout, SampleFormat format, string path)
    {
        var (kind, size) = TraceLayout.Formats[TraceLayout.CodeOf(format)];
        var type = new SampleType(kind, size, layout.Sample.BigEndian);
        return size == layout.Sample.Size
            ? layout with
            {
                Sample = type,
            }
            : throw new FormatException(
                $"{path}: its samples take {layout.Sample.Size} bytes, so they cannot be {type}."
            );
    }

    private double Extension(byte[] headers, int position) =>
        headers.Length > TraceLayout.HeaderLength
        && new SampleType('f', 8, BigEndian).Decode(headers.AsSpan(TraceLayout.HeaderLength + position - 1, 8))
            is double value
        && Math.Abs(value) is > 1e-9 and < 1e12
            ? value
            : 0;
}
