using System.Text;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Where the traces lie in a SEG-Y or Seismic Unix file and how they are stored, worked out from its content and size.
/// </summary>
internal sealed record TraceLayout
{
    public const int TextLength = 3200,
        FileHeaderLength = 3600,
        HeaderLength = 240,
        MaxSamples = 1 << 24;

    /// <summary>SEG-Y's sample formats by their codes. The kind x is IBM's hexadecimal float.</summary>
    public static IReadOnlyDictionary<int, (char Kind, int Size)> Formats { get; } =
        new Dictionary<int, (char, int)>
        {
            [1] = ('x', 4),
            [2] = ('i', 4),
            [3] = ('i', 2),
            [5] = ('f', 4),
            [6] = ('f', 8),
            [7] = ('i', 3),
            [8] = ('i', 1),
            [9] = ('i', 8),
            [10] = ('u', 4),
            [11] = ('u', 2),
            [12] = ('u', 8),
            [15] = ('u', 3),
            [16] = ('u', 1),
        };

    public static Encoding Ebcdic { get; } = CodePagesEncodingProvider.Instance.GetEncoding(37) ?? Encoding.Latin1;

    public required SampleType Sample { get; init; }

    /// <summary>SEG-Y's major revision, or null for Seismic Unix.</summary>
    public int? Revision { get; init; }

    public long Start { get; init; }

    /// <summary>The 240-byte headers before each trace's samples.</summary>
    public int Headers { get; init; } = 1;

    /// <summary>The samples of the longest trace.</summary>
    public int Samples { get; init; }

    public int Count { get; init; }

    /// <summary>The offset and samples of each trace, if they differ in length.</summary>
    public List<(long Offset, int Samples)>? Ragged { get; init; }

    /// <summary>The sample interval in the file's header, in microseconds; 0 if it has none.</summary>
    public double Microseconds { get; init; }

    public bool InFeet { get; init; }

    public string Text { get; init; } = "";

    /// <summary>The text and binary headers as they stand; empty for Seismic Unix.</summary>
    public byte[] FileHeader { get; init; } = [];

    /// <summary>The byte after the last trace.</summary>
    private long End { get; init; }

    public (long Offset, int Samples) this[int trace] => Ragged?[trace] ?? (Start + (trace * Length(Samples)), Samples);

    public static int CodeOf(SampleFormat format) => format == SampleFormat.Ieee ? 5 : (int)format;

    /// <summary>A signed word of the binary header; 0 in Seismic Unix.</summary>
    public double BinaryWord(int position, int size = 2) =>
        FileHeader.Length == 0 ? 0 : Number(FileHeader, position, 'i', size, Sample.BigEndian);

    // SEG-Y with a text header goes first, since two of its blanks can look like a Seismic Unix trace length.
    public static TraceLayout Detect(FileStream file, string name) =>
        (HasSegyHeader(file) ? null : SeismicUnix(file, name, whole: true))
        ?? Segy(file, name)
        ?? SeismicUnix(file, name, whole: false)
        ?? throw new FormatException(
            $"{name} is neither SEG-Y nor Seismic Unix: no sample format and trace "
                + $"length in its headers fit its {file.Length} bytes in either byte order."
        );

    /// <summary>Whether a file with no telling extension is one of the two formats.</summary>
    public static bool Recognizes(FileStream file) =>
        HasSegyHeader(file) || SeismicUnix(file, "", whole: true) is { Count: > 1 };

    private static bool HasSegyHeader(FileStream file) =>
        ByteOrder(Bytes(file, 0, FileHeaderLength)) is not null
        && Printable(Decode(Bytes(file, 0, TextLength))) > 0.9 * TextLength;

    // Bytes beyond the end of the file read as zeros.
    private static byte[] Bytes(FileStream file, long offset, int count)
    {
        byte[] bytes = new byte[count];
        RandomAccess.Read(file.SafeFileHandle, bytes, offset);
        return bytes;
    }

    private static double Number(byte[] bytes, int position, char kind, int size, bool bigEndian) =>
        new SampleType(kind, size, bigEndian).Decode(bytes.AsSpan(position - 1, size));

    private static int SamplesAt(FileStream file, long offset, bool bigEndian) =>
        (int)Number(Bytes(file, offset + 114, 2), 1, 'u', 2, bigEndian);

    private static bool? ByteOrder(byte[] header) =>
        Number(header, 3225, 'u', 2, true) is >= 1 and <= 16 ? true
        : Number(header, 3225, 'u', 2, false) is >= 1 and <= 16 ? false
        : null;

    private static int Printable(string text) => text.Count(c => c is >= ' ' and <= '~');

    private static string Decode(byte[] bytes) =>
        ((string[])[Encoding.Latin1.GetString(bytes), Ebcdic.GetString(bytes)])
            .OrderByDescending(text => text.Count(c => c == ' ' || char.IsAsciiLetterOrDigit(c)))
            .First();

    // Seismic Unix has no file header, so it is recognised by the second trace giving the same length as the first.
    private static TraceLayout? SeismicUnix(FileStream file, string name, bool whole)
    {
        var candidates =
            from bigEndian in (bool[])[false, true]
            let layout = new TraceLayout
            {
                Sample = new('f', 4, bigEndian),
                Samples = SamplesAt(file, 0, bigEndian),
                End = file.Length,
            }
            let length = layout.Length(layout.Samples)
            where layout.Samples > 0 && file.Length >= length && (file.Length % length == 0) == whole
            where file.Length < length + HeaderLength ? whole : SamplesAt(file, length, bigEndian) == layout.Samples
            orderby layout.Plausibility(file) descending
            select layout;
        return candidates.FirstOrDefault()?.Counted(file, name);
    }

    private static TraceLayout? Segy(FileStream file, string name)
    {
        byte[] header = Bytes(file, 0, FileHeaderLength);
        if (file.Length < FileHeaderLength || ByteOrder(header) is not bool big)
            return null;
        int code = (int)Word(3225, 'u', 2);
        if (!Formats.TryGetValue(code, out var format))
            throw new FormatException(
                $"{name}: SEG-Y's sample format {code} cannot be read. Convert the file to IBM or IEEE floats."
            );

        // Some writers put the revision's two bytes the wrong way round.
        var (major, minor) = header[3500] == 0 ? (header[3501], 0) : (header[3500], (int)header[3501]);
        int revision = major is 1 or 2 ? major : 0;
        bool extended = revision == 2;
        var plain = new TraceLayout
        {
            Sample = new SampleType(format.Kind, format.Size, big),
            Revision = revision,
            Microseconds =
                extended && Word(3273, 'f', 8) is > 1e-9 and < 1e9
                    ? Word(3273, 'f', 8)
                    : Math.Max(0, Word(3217, extended ? 'u' : 'i', 2)),
            InFeet = Word(3255, 'i', 2) == 2,
            Text = Decode(header[..TextLength]),
            FileHeader = header,
        };

        // Unused bytes may hold anything, so each word that affects the traces' offsets is tried both as stated and as
        // absent. Revision 2.1 has two words where 2.0 has the number of extra trace headers.
        double[] starts =
        [
            Extended(3521, 8),
            FileHeaderLength + (TextLength * TextHeaders(file, (int)Word(3505, 'i', 2))),
            FileHeaderLength,
        ];
        double[] extras =
            minor > 0 ? [Extended(3507, 2), Extended(3507, 4), 0] : [Extended(3507, 4), Extended(3507, 2), 0];
        double[] lengths = [Extended(3269, 4), Word(3221, 'u', 2)];
        TraceLayout[] candidates =
        [
            .. from start in starts.Distinct()
            from extra in extras.Distinct()
            from trailers in ((double[])[Extended(3529, 4), 0]).Distinct()
            from samples in lengths.Where(length => length is > 0 and <= MaxSamples).Distinct().DefaultIfEmpty()
            let end = file.Length - (TextLength * trailers)
            where start >= FileHeaderLength && start <= end && extra <= ushort.MaxValue
            select plain with
            {
                Start = (long)start,
                End = (long)end,
                Headers = 1 + (int)extra,
                Samples = (int)samples,
            },
        ];
        TraceLayout best = candidates.OrderByDescending(candidate => candidate.Evidence(file)).First();
        if (best.StartsWithText(file))
            throw new FormatException(
                $"{name} has text where its first trace should be. Its extended text headers are damaged or cut short."
            );
        if (best.Samples == 0 && lengths[0] > MaxSamples)
            throw new FormatException(
                Invariant(
                    $"{name}: the header claims {lengths[0]:N0} samples a trace, and the limit is {MaxSamples:N0}."
                )
            );
        TraceLayout layout = best.Counted(file, name);
        return Extended(3513, 8) is double promised and <= Survey.MaxTraces && promised > layout.Count
            ? throw new FormatException(
                Invariant($"{name}: the header promises {promised:N0} traces, ")
                    + Invariant($"but only {layout.Count:N0} are there. The file is cut short.")
            )
            : layout;

        double Word(int position, char kind, int size) => Number(header, position, kind, size, big);

        double Extended(int position, int size) => extended ? Word(position, 'u', size) : 0;
    }

    // Returns the number of extended text headers. A stated count of -1 means all of them up to the EndText stanza.
    private static double TextHeaders(FileStream file, int stated)
    {
        for (
            int count = 1;
            stated == -1 && FileHeaderLength + ((long)TextLength * count) <= file.Length && count <= short.MaxValue;
            count++
        )
        {
            string text = Decode(Bytes(file, FileHeaderLength + (TextLength * (count - 1L)), TextLength));
            if (
                text.Replace(" ", "", StringComparison.Ordinal)
                    .Contains("((SEG:EndText))", StringComparison.OrdinalIgnoreCase)
            )
                return count;
        }

        return Math.Max(0, stated);
    }

    // Scores how well the file fits this layout. A trace's header gives its length, so the next header must follow. If
    // two layouts both fit, prefer the one with more traces, since the other mistakes some traces for headers.
    private (bool Chains, bool IsAfterText, bool Agrees, bool Fits, double Traces) Evidence(FileStream file)
    {
        int own = SamplesAt(file, Start, Sample.BigEndian),
            samples = Samples > 0 ? Samples : own;
        long next = Start + Length(own),
            size = End - Start;
        bool chains =
            own > 0 && size > 0 && !StartsWithText(file) && (next == End || (next < End && IsLikeFirst(next)));
        bool fits =
            size % Length(samples) == 0
            && (size == 0 || SamplesAt(file, End - Length(samples), Sample.BigEndian) == own);
        bool isAfterText =
            !StartsWithText(file) && (Start == FileHeaderLength || chains || IsText(file, FileHeaderLength));
        return (chains, isAfterText, own > 0 && own == samples, fits, chains && fits ? size / Length(samples) : 0);

        // Traces may differ in length, but hardly in their interval.
        bool IsLikeFirst(long offset) =>
            SamplesAt(file, offset, Sample.BigEndian) is int length and > 0
            && (
                length == own
                || (
                    SamplesAt(file, Start + 2, Sample.BigEndian) is int interval and > 0
                    && SamplesAt(file, offset + 2, Sample.BigEndian) == interval
                )
            );
    }

    // Trailing zeros are ignored, since text may be padded. A trace header is mostly zeros, so require 12 characters.
    private static bool IsText(FileStream file, long offset) =>
        Decode(Bytes(file, offset, 80)).TrimEnd('\0') is { Length: >= 12 } text && Printable(text) > 0.9 * text.Length;

    private bool StartsWithText(FileStream file) => Start < End && IsText(file, Start);

    private long Length(int samples) => ((long)HeaderLength * Headers) + ((long)Sample.Size * samples);

    private double Plausibility(FileStream file)
    {
        double[] values = new double[Math.Min(Samples, 2000)];
        Sample.Decode(Bytes(file, HeaderLength, 4 * values.Length), values);
        return RawFormat.PlausibleShare(values);
    }

    // Counts the traces, using the file header's trace length, or else the first trace's, or else each trace's own.
    private TraceLayout Counted(FileStream file, string name)
    {
        long end = End,
            size = end - Start;
        int own = SamplesAt(file, Start, Sample.BigEndian),
            stated = Samples > 0 ? Samples : own;
        List<(long Offset, int Samples)> ragged = [];
        long position = Start;
        bool uniform =
            stated > 0
            && size % Length(stated) == 0
            && (size == 0 || SamplesAt(file, end - Length(stated), Sample.BigEndian) == own);
        while (
            !uniform
            && position + HeaderLength <= end
            && ragged.Count <= Survey.MaxTraces
            && SamplesAt(file, position, Sample.BigEndian) is int samples and > 0
        )
        {
            ragged.Add((position, samples));
            position += Length(samples);
        }

        if (size == 0 || (ragged.Count > 0 && position == end))
            return this with
            {
                Samples = size == 0 ? stated : ragged.Max(trace => trace.Samples),
                Count = ragged.Count,
                Ragged = ragged,
            };
        if (stated == 0)
            throw new FormatException(
                $"{name}: neither the file's header nor the first trace's gives the number of samples."
            );
        if (size % Length(stated) != 0)
        {
            throw new FormatException(
                Invariant($"{name} is cut short: {size / Length(stated):N0} traces of {stated:N0} ")
                    + Invariant($"samples are whole, and the file ends at byte {file.Length:N0}, ")
                    + Invariant($"{size % Length(stated):N0} bytes into the next. Copy it again.")
            );
        }

        return size / Length(stated) <= Survey.MaxTraces
            ? this with
            {
                Samples = stated,
                Count = (int)(size / Length(stated)),
            }
            : throw new FormatException(
                Invariant($"{name} has {size / Length(stated):N0} traces, and the limit is {Survey.MaxTraces:N0}.")
            );
    }
}
