using System.Globalization;
using System.Text;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// A SEG-2 record (Pullan, 1990): a file block with a pointer to each trace, and before each trace's samples a block of
/// its own. Both hold strings of a keyword and its value, and a trace inherits the file's.
/// </summary>
internal sealed class Seg2Source : TraceSource
{
    private const int FixedLength = 32,
        TraceMark = 0x4422,
        PackedFormat = 3,
        MostStrings = 1 << 16;

    private static readonly (string Keyword, int Count, double Neutral, HeaderRemark Remark)[] Named =
    [
        (
            "SKEW",
            1,
            0,
            new(
                "{1} traces have a SKEW of {0} s.",
                "It is not applied; add it to delay if it matters at your frequencies."
            )
        ),
        (
            "STACK",
            1,
            1,
            new(
                "{1} traces are a STACK of {0} blows.",
                "They are not divided by that, so estimate a source for each shot."
            )
            {
                OnlyIfItVaries = true,
            }
        ),
        ("POLARITY", 1, 1, new("{1} traces have a POLARITY of {0}.", "Their sign is not changed.")),
        ("STATIC_CORRECTIONS", 3, 0, new("{1} traces have STATIC_CORRECTIONS of {0} s.", "They are not applied.")),
        (
            "DATUM",
            1,
            0,
            new("{1} traces have a DATUM of {0}.", "It is not applied, unless datum is set.")
            {
                Topic = HeaderTopic.Geometry,
            }
        ),
    ];

    private static readonly HeaderRemark Recovery = new(
        "{1} traces have had an AMPLITUDE_RECOVERY.",
        "It is not undone, and an inversion needs true amplitudes."
    );

    private static readonly HeaderRemark Summit = new(
        "{1} traces have a DELAY of {0} s from a DMT Summit recorder, which writes it with the opposite sign.",
        "Its sign has been changed. If that is wrong, give the delay yourself."
    );

    private readonly bool _bigEndian;
    private readonly Dictionary<string, string> _shared;
    private readonly Trace[] _traces;

    public Seg2Source(FileStream file, string path)
        : base(path)
    {
        byte[] start = Bytes(file, 0, FixedLength);
        _bigEndian = start[0] == 0x3A;
        int pointerBytes = (int)Unsigned(start, 4, 2),
            count = (int)Unsigned(start, 6, 2);
        byte[] pointers =
            4 * count <= pointerBytes ? Bytes(file, FixedLength, 4 * count) : throw Damaged("its list of traces");
        long[] offsets = [.. Enumerable.Range(0, count).Select(trace => Unsigned(pointers, 4 * trace, 4))];
        long first = FixedLength + pointerBytes,
            end = Math.Min(offsets.DefaultIfEmpty(file.Length).Min(), file.Length);
        _shared = Strings(Bytes(file, first, (int)Math.Clamp(end - first, 0, MostStrings)));

        // Blocks that overlap would let a small file claim any number of samples.
        long room = file.Length;
        _traces = [.. offsets.Select((offset, index) => ReadBlock(file, offset, index, ref room))];
        Samples = _traces.Select(trace => trace.Samples).DefaultIfEmpty().Max();
    }

    public override string Format =>
        _traces switch
        {
            [] => "SEG-2, empty",
            [{ Code: PackedFormat }, ..] => "SEG-2, 20-bit float",
            [var first, ..] => $"SEG-2, {TypeOf(first.Code)}",
        };

    public override int Count => _traces.Length;

    public override int Samples { get; }

    public override string Text => string.Join('\n', _shared.Select(pair => $"{pair.Key} {pair.Value}"));

    /// <summary>Whether the file starts with SEG-2's identifier, in either byte order, and its revision.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> start) =>
        start is [0x55, 0x3A, 0 or 1, 0, ..] or [0x3A, 0x55, 0, 0 or 1, ..];

    public override TraceHeader ReadHeader(int trace) => _traces[trace].Header;

    public override void ReadTrace(int trace, Span<double> samples)
    {
        Trace block = _traces[trace];
        byte[] bytes = new byte[LengthOf(block.Code, block.Samples)];
        ReadAt(block.Start, bytes);
        if (block.Code == PackedFormat)
            Unpack(bytes, samples[..block.Samples]);
        else
            TypeOf(block.Code).Decode(bytes, samples[..block.Samples]);
        foreach (ref double sample in samples[..block.Samples])
            sample *= block.Descaling;
        samples[block.Samples..].Clear();
    }

    public override void Review(HeaderReview review)
    {
        foreach (var (index, trace) in _traces.Index())
        {
            review.AddCode(trace.Header.Kind);
            review.AddInterval(trace.Interval, index);
            foreach (var (remark, value) in trace.Remarks)
                review.Add(remark, value);
        }
    }

    // The packed format holds four samples in ten bytes.
    private static long LengthOf(int code, long samples) =>
        code switch
        {
            PackedFormat => 10 * ((samples + 3) / 4),
            1 => 2 * samples,
            5 => 8 * samples,
            _ => 4 * samples,
        };

    private static int KindOf(string type, string receiver) =>
        (type, receiver) switch
        {
            ("DEAD", _) => TraceCodes.Dead,
            ("UPHOLE", _) => 5,
            ("TEST_DATA", _) => 7,
            (_, "HYDROPHONE") => TraceCodes.Pressure,
            (_, "VERTICAL_GEOPHONE") => TraceCodes.Vertical,
            (_, "SH_HORIZONTAL_GEOPHONE") => TraceCodes.CrossLine,
            (_, "SV_HORIZONTAL_GEOPHONE") => TraceCodes.InLine,
            _ => 1,
        };

    private SampleType TypeOf(int code) => new(code <= 2 ? 'i' : 'f', (int)LengthOf(code, 1), _bigEndian);

    private FormatException Damaged(string part) =>
        new($"{Path} is not a whole SEG-2 file: {part} is damaged or cut short.");

    private long Unsigned(byte[] bytes, int offset, int size) =>
        (long)new SampleType('u', size, _bigEndian).Decode(bytes.AsSpan(offset, size));

    private byte[] Bytes(FileStream file, long offset, int count)
    {
        byte[] bytes = offset + count <= file.Length ? new byte[count] : throw Damaged("a header");
        file.Position = offset;
        file.ReadExactly(bytes);
        return bytes;
    }

    // Each string is preceded by the offset to the next one, and ends at a control character.
    private Dictionary<string, string> Strings(byte[] block)
    {
        Dictionary<string, string> strings = [];
        for (int at = 0, length; at + 2 <= block.Length && (length = (int)Unsigned(block, at, 2)) > 2; at += length)
        {
            string text = Encoding.Latin1.GetString(block, at + 2, Math.Min(length, block.Length - at) - 2).Split('\0')[
                0
            ];
            string plain = string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
            if (plain.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [var keyword, .. var words])
                strings[keyword.ToUpperInvariant()] = string.Join(' ', words);
        }

        return strings;
    }

    private Trace ReadBlock(FileStream file, long offset, int index, ref long room)
    {
        string place = Invariant($"trace {index + 1}");
        byte[] start = offset + FixedLength <= file.Length ? Bytes(file, offset, FixedLength) : throw Damaged(place);
        long length = Unsigned(start, 2, 2),
            samples = Unsigned(start, 8, 4);
        int code = start[12];
        if (Unsigned(start, 0, 2) != TraceMark || length < FixedLength || code is < 1 or > 5)
            throw Damaged($"the header of {place}");
        if (samples > TraceLayout.MaxSamples)
            throw new FormatException(
                Invariant($"{Path}: {place} claims {samples:N0} samples, and the limit is {TraceLayout.MaxSamples:N0}.")
            );
        long size = length + LengthOf(code, samples);
        if (samples == 0 || offset + size > file.Length || (room -= size) < 0)
            throw Damaged(place);

        Dictionary<string, string> own = Strings(Bytes(file, offset + FixedLength, (int)length - FixedLength));
        double unit = Word("UNITS") is "" or "NONE"
            ? 1
            : InputFile.Blaming($"{Path}, UNITS", () => Units.Length(Word("UNITS")));
        double delay = Number("DELAY", 0);
        bool isSummit =
            Value("UNIT_UNIQUE_ID").Length > 0
            || Value("INSTRUMENT").Contains("SUMMIT", StringComparison.OrdinalIgnoreCase);
        var header = new TraceHeader(
            (long)Math.Clamp(Number("SHOT_SEQUENCE_NUMBER", 0), 0, int.MaxValue),
            Location("SOURCE_LOCATION"),
            Location("RECEIVER_LOCATION"),
            isSummit ? 0 - delay : delay
        )
        {
            Kind = KindOf(Word("TRACE_TYPE"), Word("RECEIVER")),
            Channel = int.TryParse(Word("CHANNEL_NUMBER"), CultureInfo.InvariantCulture, out int channel) ? channel : 0,
        };
        var remarks = Named
            .Select(named =>
                (
                    named.Remark,
                    Value: Numbers(named.Keyword, named.Count)
                        .FirstOrDefault(value => value != named.Neutral, named.Neutral),
                    named.Neutral
                )
            )
            .Where(named => named.Value != named.Neutral)
            .Select(named => (named.Remark, named.Value))
            .Concat(Word("AMPLITUDE_RECOVERY") is "" or "NONE" ? [] : [(Recovery, 1)])
            .Concat(isSummit && delay != 0 ? [(Summit, delay)] : []);
        double descaling = Number("DESCALING_FACTOR", 0) is double factor and not 0 ? factor : 1;
        return new Trace(
            offset + length,
            (int)samples,
            code,
            header,
            Number("SAMPLE_INTERVAL", 0),
            descaling,
            [.. remarks]
        );

        string Value(string keyword) => own.GetValueOrDefault(keyword) ?? _shared.GetValueOrDefault(keyword, "");

        string Word(string keyword) => Value(keyword).Split(' ')[0].ToUpperInvariant();

        double Number(string keyword, double usual) => Numbers(keyword, 1) is [double first] ? first : usual;

        // Some recorders write a decimal comma, following their computer's locale.
        double[] Numbers(string keyword, int most) =>
            [
                .. Value(keyword)
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Take(most)
                    .Select(text =>
                        double.TryParse(
                            text.TrimEnd(',').Replace(',', '.'),
                            NumberStyles.Float,
                            CultureInfo.InvariantCulture,
                            out double value
                        )
                        && Math.Abs(value) < 1e15
                            ? value
                            : throw new FormatException(
                                $"{Path}, {place}: {keyword} is '{text}', which is not a number."
                            )
                    ),
            ];

        // A location has one to three numbers: x along the line, then y, then the elevation.
        Position Location(string keyword) =>
            Numbers(keyword, 3) is var p
                ? new Position(
                    unit * p.ElementAtOrDefault(0),
                    0 - (unit * p.ElementAtOrDefault(2)),
                    unit * p.ElementAtOrDefault(1)
                )
                : default;
    }

    // Four samples share a word of four exponents, the first in its lowest bits. Each mantissa is a ones' complement.
    private void Unpack(byte[] bytes, Span<double> samples)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            int group = 10 * (i / 4),
                exponent = (int)(Unsigned(bytes, group, 2) >> (4 * (i % 4))) & 15;
            int mantissa = (short)Unsigned(bytes, group + 2 + (2 * (i % 4)), 2);
            samples[i] = Math.ScaleB(mantissa < 0 ? mantissa + 1 : mantissa, exponent);
        }
    }

    private sealed record Trace(
        long Start,
        int Samples,
        int Code,
        TraceHeader Header,
        double Interval,
        double Descaling,
        (HeaderRemark, double)[] Remarks
    );
}
