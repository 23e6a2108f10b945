using System.Buffers.Binary;

namespace Fwi.IO;

/// <summary>How one number is stored: NumPy's kind letter (f, i, u or b), its bytes and their order.</summary>
internal readonly record struct SampleType(char Kind, int Size, bool BigEndian)
{
    public bool IsSupported => (Kind, Size) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8) or ('b', 1);

    public override string ToString() =>
        $"{(BigEndian ? "big" : "little")}-endian {Kind switch { 'f' => "float", 'i' => "int", _ => "uint" }}{8 * Size}";

    /// <summary>Fills <paramref name="values"/> from the stream's position on.</summary>
    public void Read(Stream stream, Span<double> values)
    {
        byte[] buffer = new byte[Math.Min(values.Length, 1 << 14) * Size];
        for (int first = 0; first < values.Length; first += buffer.Length / Size)
        {
            int count = Math.Min(buffer.Length / Size, values.Length - first);
            stream.ReadExactly(buffer, 0, count * Size);
            Decode(buffer, values.Slice(first, count));
        }
    }

    public void Decode(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = Decode(bytes.Slice(i * Size, Size));
    }

    public double Decode(ReadOnlySpan<byte> bytes)
    {
        ulong bits = Size switch
        {
            1 => bytes[0],
            2 => BigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            4 => BigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            _ => BigEndian ? BinaryPrimitives.ReadUInt64BigEndian(bytes) : BinaryPrimitives.ReadUInt64LittleEndian(bytes),
        };
        return (Kind, Size) switch
        {
            ('f', 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => BitConverter.UInt64BitsToDouble(bits),
            ('i', _) => (long)(bits << (64 - (8 * Size))) >> (64 - (8 * Size)),
            _ => bits,
        };
    }
}
