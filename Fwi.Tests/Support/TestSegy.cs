namespace Fwi.Tests;

/// <summary>Writes SEG-Y and Seismic Unix files byte by byte from the standard, without the product's writer.</summary>
internal sealed record TestSegy
{
    public char Order { get; init; } = '>';

    public int Format { get; init; } = 5;

    public int Revision { get; init; } = 1;

    public int TextHeaders { get; init; }

    public bool IsSeismicUnix { get; init; }

    public int Microseconds { get; init; } = 4000;

    /// <summary>Further words of the file header, by their first byte.</summary>
    public (int Byte, string Type, double Value)[] FileWords { get; init; } = [];

    /// <summary>
    /// Each trace's samples, and the words of its header. Bytes past 240 are in revision 2's first extension.
    /// </summary>
    public byte[] Bytes(IEnumerable<(double[] Samples, (int Byte, string Type, double Value)[] Words)> traces)
    {
        var all = traces.ToArray();
        bool extension = all.Any(trace => trace.Words.Any(word => word.Byte > 240));
        int samples = all[0].Samples.Length;
        List<byte> file = [];
        if (!IsSeismicUnix)
        {
            (int, string, double)[] words =
            [
                (3217, "i2", Microseconds),
                (3221, "u2", samples < 65536 ? samples : 0),
                (3225, "i2", Format),
                (3505, "i2", TextHeaders),
                (3269, "i4", Revision == 2 ? samples : 0),
                (3507, "i4", extension ? 1 : 0),
                .. FileWords,
            ];
            byte[] header = Block(3600, words);
            header.AsSpan(0, 3200).Fill(0x40);
            header[3500] = (byte)Revision;
            file.AddRange([.. header, .. Enumerable.Repeat((byte)' ', 3200 * TextHeaders)]);
        }

        foreach (var (values, words) in all)
        {
            file.AddRange(
                Block(
                    extension ? 480 : 240,
                    [(115, "u2", values.Length < 65536 ? values.Length : 0), (117, "i2", Microseconds), .. words]
                )
            );
            file.AddRange(
                Format == 1
                    ? TestFiles.Bytes(values.Select(Ibm), $"{Order}i4")
                    : TestFiles.Bytes(
                        values,
                        Order
                            + Format switch
                            {
                                2 => "i4",
                                3 => "i2",
                                6 => "f8",
                                _ => "f4",
                            }
                    )
            );
        }

        return [.. file];
    }

    private static double Ibm(double value)
    {
        double fraction = Math.Abs(value);
        int power = 64;
        for (; fraction >= 1; power++)
            fraction /= 16;
        for (; fraction is > 0 and < 1.0 / 16; power--)
            fraction *= 16;
        return fraction == 0 ? 0 : (value < 0 ? int.MinValue : 0) | (power << 24) | (int)(fraction * (1 << 24));
    }

    private byte[] Block(int length, (int Byte, string Type, double Value)[] words)
    {
        byte[] block = new byte[length];
        foreach (var (position, type, value) in words)
            TestFiles.Bytes([value], Order + type).CopyTo(block, position - 1);
        return block;
    }
}
