namespace Fwi.IO;

/// <summary>A number in the 240-byte trace header. The default is no word at all, which reads as zero.</summary>
public readonly record struct HeaderWord
{
    /// <summary>Creates a word of 2 or 4 bytes. Its position counts from 1, as in the SEG-Y standard.</summary>
    public HeaderWord(int position, int size = 4, bool isReal = false)
    {
        if (size is not (2 or 4) || (isReal && size != 4))
            throw new ArgumentException("A header word is an integer of 2 or 4 bytes, or a float of 4.");
        if (position < 1 || position + size - 1 > 240)
            throw new ArgumentException(
                $"A word of {size} bytes at byte {position} does not lie within the trace header's bytes 1 to 240."
            );
        (Position, Size, IsReal) = (position, size, isReal);
    }

    /// <summary>The first byte, counted from 1.</summary>
    public int Position { get; }

    /// <summary>The number of bytes.</summary>
    public int Size { get; }

    /// <summary>Whether it is an IEEE float, and not a signed integer.</summary>
    public bool IsReal { get; }

    internal double Read(ReadOnlySpan<byte> header, bool bigEndian) =>
        Size == 0 ? 0 : new SampleType(IsReal ? 'f' : 'i', Size, bigEndian).Decode(header.Slice(Position - 1, Size));

    internal void Write(Span<byte> header, bool bigEndian, double value) =>
        new SampleType(IsReal ? 'f' : 'i', Size, bigEndian).Encode(value, header.Slice(Position - 1, Size));
}

/// <summary>Where a file keeps each trace's geometry. The defaults are the standard's.</summary>
public sealed record HeaderLayout
{
    /// <summary>Seismic Unix's code for a trace in depth.</summary>
    internal const int DepthModelKind = 130;

    /// <summary>The field record number.</summary>
    public HeaderWord Shot { get; init; } = new(9);

    /// <summary>The source's easting.</summary>
    public HeaderWord SourceX { get; init; } = new(73);

    /// <summary>The source's northing.</summary>
    public HeaderWord SourceY { get; init; } = new(77);

    /// <summary>The receiver's easting.</summary>
    public HeaderWord ReceiverX { get; init; } = new(81);

    /// <summary>The receiver's northing.</summary>
    public HeaderWord ReceiverY { get; init; } = new(85);

    /// <summary>The surface's elevation at the source.</summary>
    public HeaderWord SourceElevation { get; init; } = new(45);

    /// <summary>The source's depth below that surface.</summary>
    public HeaderWord SourceDepth { get; init; } = new(49);

    /// <summary>The receiver's elevation, which is negative under the sea.</summary>
    public HeaderWord ReceiverElevation { get; init; } = new(41);

    /// <summary>The receiver's depth below that elevation. The standard header has none.</summary>
    public HeaderWord ReceiverDepth { get; init; }

    /// <summary>The scalar on elevations and depths: a factor if positive, and a divisor if negative.</summary>
    public HeaderWord ElevationScalar { get; init; } = new(69, 2);

    /// <summary>The scalar on coordinates.</summary>
    public HeaderWord CoordinateScalar { get; init; } = new(71, 2);

    /// <summary>The time of the first sample, in milliseconds.</summary>
    public HeaderWord Delay { get; init; } = new(109, 2);

    /// <summary>The scalar on that time. Seismic Unix has none.</summary>
    public HeaderWord TimeScalar { get; init; } = new(215, 2);

    /// <summary>The CDP easting, for a trace of a model or a stack.</summary>
    public HeaderWord CdpX { get; init; } = new(181);

    /// <summary>The CDP northing, for a trace of a model or a stack.</summary>
    public HeaderWord CdpY { get; init; } = new(185);

    internal static HeaderLayout Standard { get; } = new();

    /// <summary>The upholes, statics, lags and mutes, which share the delay's scalar.</summary>
    internal static HeaderWord[] OtherTimes { get; } =
    [.. ((int[])[95, 97, 99, 101, 103, 105, 107, 111, 113]).Select(at => new HeaderWord(at, 2))];

    internal static HeaderWord Channel { get; } = new(13);

    internal static HeaderWord CdpNumber { get; } = new(21);

    internal static HeaderWord TraceKind { get; } = new(29, 2);

    internal static HeaderWord Offset { get; } = new(37);

    internal static HeaderWord CoordinateUnit { get; } = new(89, 2);

    internal static HeaderWord Interval { get; } = new(117, 2);

    internal static HeaderWord Weighting { get; } = new(169, 2);

    /// <summary>Whether any of the geometry is read from the bytes of this word.</summary>
    internal bool Uses(HeaderWord other) =>
        (
            (HeaderWord[])
                [
                    Shot,
                    SourceX,
                    SourceY,
                    SourceElevation,
                    SourceDepth,
                    ReceiverX,
                    ReceiverY,
                    ReceiverElevation,
                    ReceiverDepth,
                    Delay,
                ]
        ).Any(word => word.Position < other.Position + other.Size && other.Position < word.Position + word.Size);
}

/// <summary>
/// One trace's geometry in metres and seconds. x is the easting, y the northing, and z the depth below elevation zero.
/// </summary>
/// <param name="Shot">The field record number.</param>
/// <param name="Source">The source's position.</param>
/// <param name="Receiver">The receiver's position.</param>
/// <param name="Delay">The time of the first sample.</param>
public readonly record struct TraceHeader(long Shot, Position Source, Position Receiver, double Delay)
{
    /// <summary>The position of a model's or a stack's trace.</summary>
    public Position Cdp { get; init; }

    /// <summary>
    /// The standard's code for the kind of trace: 1 seismic, 2 dead, 3 dummy, 4 to 10 and 18 to 22 auxiliary, 11
    /// pressure, 12 to 17 components of motion.
    /// </summary>
    public int Kind { get; init; }

    /// <summary>The trace's number within its record, or 0 if the header has none.</summary>
    public int Channel { get; init; }
}
