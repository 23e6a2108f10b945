using System.Text;

namespace Fwi.Tests;

/// <summary>Writes SEG-2 byte by byte from the standard.</summary>
internal sealed record TestSeg2
{
    public char Order { get; init; } = '<';

    public int Format { get; init; } = 4;

    public string[] FileStrings { get; init; } = ["UNITS METERS"];

    public byte[] Bytes(IEnumerable<(double[] Samples, string[] Strings)> traces)
    {
        byte[][] blocks = [.. traces.Select(Trace)];
        byte[] strings = Strings(FileStrings);
        int first = 32 + (4 * blocks.Length) + strings.Length,
            next = first;
        return
        [
            .. Words("u2", 0x3A55, 1, 4 * blocks.Length, blocks.Length),
            1,
            0,
            0,
            1,
            10,
            .. new byte[19],
            .. blocks.SelectMany(block => Words("i4", (next += block.Length) - block.Length)),
            .. strings,
            .. blocks.SelectMany(block => block),
        ];
    }

    private byte[] Words(string type, params double[] values) => TestFiles.Bytes(values, Order + type);

    private byte[] Strings(string[] strings)
    {
        byte[] bytes =
        [
            .. strings.SelectMany(text =>
                (byte[])[.. Words("u2", text.Length + 3), .. Encoding.ASCII.GetBytes(text), 0]
            ),
            0,
            0,
        ];
        return [.. bytes, .. new byte[-bytes.Length & 3]];
    }

    private byte[] Trace((double[] Samples, string[] Strings) trace)
    {
        byte[] strings = Strings(trace.Strings);
        byte[] samples =
            Format == 3
                ? [.. trace.Samples.Chunk(4).SelectMany(Packed)]
                : Words(
                    Format switch
                    {
                        1 => "i2",
                        2 => "i4",
                        4 => "f4",
                        _ => "f8",
                    },
                    trace.Samples
                );
        return
        [
            .. Words("u2", 0x4422, 32 + strings.Length),
            .. Words("i4", samples.Length, trace.Samples.Length),
            (byte)Format,
            .. new byte[19],
            .. strings,
            .. samples,
        ];
    }

    // Four exponents in one word, then four mantissas in ones' complement.
    private byte[] Packed(double[] four)
    {
        int[] exponents = [.. four.Select(value => Math.Max(0, Math.ILogB(Math.Max(1, Math.Abs(value))) - 14))];
        double[] mantissas =
        [
            .. four.Zip(exponents, (value, exponent) => Math.ScaleB(value, -exponent) - (value < 0 ? 1 : 0)),
        ];
        return
        [
            .. Words("u2", exponents.Select((exponent, i) => exponent << (4 * i)).Sum()),
            .. Words("i2", mantissas),
        ];
    }
}
