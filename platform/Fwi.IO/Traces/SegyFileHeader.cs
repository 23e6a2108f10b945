namespace Fwi.IO;

/// <summary>The text and binary headers with which a SEG-Y file is written.</summary>
/// <param name="Lines">What the text says, under its first line.</param>
internal sealed record SegyFileHeader(params string[] Lines)
{
    /// <summary>The first line of the text header in files that Fwi writes.</summary>
    public const string Signature = "WRITTEN BY FWI.";

    /// <summary>The file whose text and binary words are kept, if it is a copy.</summary>
    public SegySource? Original { get; init; }

    /// <summary>Whether revision 1's signed 16-bit words can hold the length and the interval.</summary>
    public static bool FitsRevision1(int samples, double microseconds) =>
        samples <= short.MaxValue && microseconds <= short.MaxValue && IsWhole(microseconds);

    public static bool IsWhole(double microseconds) =>
        Math.Abs(microseconds - Math.Round(microseconds)) <= 1e-9 * microseconds;

    public byte[] Encode(int code, bool bigEndian, int samples, double microseconds)
    {
        int revision = FitsRevision1(samples, microseconds) && code != 6 && bigEndian ? 1 : 2;
        string[] lines =
        [
            Signature,
            .. Lines,
            .. Enumerable.Repeat("", 37 - Lines.Length),
            revision == 1 ? "SEG Y REV1" : "SEG-Y_REV2.0",
            "END TEXTUAL HEADER",
        ];
        string text = Original?.Layout.Text
            ?? string.Concat(lines.Select((line, i) => $"C{i + 1, 2} {line}".PadRight(80)[..80]));
        byte[] further = Original?.ExtendedText() ?? [];
        byte[] header = [.. TraceLayout.Ebcdic.GetBytes(text), .. new byte[400], .. further];

        // Copy the binary words that all revisions share. The job, line and reel take four bytes, and the rest two.
        for (int at = 3201, size; Original is not null && at < 3261; at += size)
            Put(at, 'i', size = at < 3213 ? 4 : 2, Original.Layout.BinaryWord(at, size));
        Put(3217, 'u', 2, Math.Round(microseconds) <= ushort.MaxValue ? microseconds : 0);
        Put(3221, 'u', 2, samples <= ushort.MaxValue ? samples : 0);
        Put(3225, 'u', 2, code);
        Put(3255, 'u', 2, 1);
        Put(3501, 'u', 1, revision);
        Put(3503, 'u', 2, 1);
        Put(3505, 'u', 2, further.Length / TraceLayout.TextLength);
        if (revision == 2)
        {
            Put(3269, 'u', 4, samples);
            Put(3273, 'f', 8, microseconds);
            Put(3297, 'u', 4, 0x01020304);
        }

        return header;

        void Put(int position, char kind, int size, double value) =>
            new SampleType(kind, size, bigEndian).Encode(value, header.AsSpan(position - 1, size));
    }
}
