using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// How one number is stored: its kind (NumPy's f, i, u or b, or x for IBM float), size in bytes and byte order.
/// </summary>
internal readonly record struct SampleType(char Kind, int Size, bool BigEndian)
{
    private const int Batch = 1 << 14;

    public bool IsNumpy => (Kind, Size) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8) or ('b', 1);

    public override string ToString() =>
        $"{(BigEndian ? "big" : "little")}-endian "
        + $"{Kind switch { 'f' => "float", 'x' => "IBM float", 'i' => "int", _ => "uint" }}{8 * Size}";

    /// <summary>Fills <paramref name="values"/> from the stream's position on.</summary>
    public void Read(Stream stream, Span<double> values)
    {
        byte[] buffer = new byte[Math.Min(values.Length, Batch) * Size];
        for (int first = 0; first < values.Length; first += Batch)
        {
            int count = Math.Min(Batch, values.Length - first);
            stream.ReadExactly(buffer, 0, count * Size);
            Decode(buffer, values.Slice(first, count));
        }
    }

    public void Write(Stream stream, ReadOnlySpan<double> values)
    {
        byte[] buffer = new byte[Math.Min(values.Length, Batch) * Size];
        for (int first = 0; first < values.Length; first += Batch)
        {
            int count = Math.Min(Batch, values.Length - first);
            for (int i = 0; i < count; i++)
                Encode(values[first + i], buffer.AsSpan(i * Size, Size));
            stream.Write(buffer, 0, count * Size);
        }
    }

    public double[] DecodeAll(ReadOnlySpan<byte> bytes)
    {
        double[] values = new double[bytes.Length / Size];
        Decode(bytes, values);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = Decode(bytes.Slice(i * Size, Size));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Decode(ReadOnlySpan<byte> bytes)
    {
        ulong bits = 0;
        if (Size == 4)
            bits = BigEndian
                ? BinaryPrimitives.ReadUInt32BigEndian(bytes)
                : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
        else if (Size == 8)
            bits = BigEndian
                ? BinaryPrimitives.ReadUInt64BigEndian(bytes)
                : BinaryPrimitives.ReadUInt64LittleEndian(bytes);
        for (int i = 0; Size < 4 && i < Size; i++)
            bits = (bits << 8) | bytes[BigEndian ? i : Size - 1 - i];
        return (Kind, Size) switch
        {
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', 8) => BitConverter.UInt64BitsToDouble(bits),
            ('f', _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),

            // A sign, a power of 16 in excess 64, and a 24-bit fraction: the fraction times 2^(4 power - 280).
            ('x', _) => (int)(bits & 0xFFFFFF)
                * BitConverter.UInt64BitsToDouble(
                    (bits >> 31 << 63) | ((1023 - 280 + (4 * ((bits >> 24) & 0x7F))) << 52)
                ),
            ('i', _) => (long)(bits << (64 - (8 * Size))) >> (64 - (8 * Size)),
            _ => bits,
        };
    }

    /// <summary>Stores a value, rounded to the type. One that the type cannot hold is refused.</summary>
    public void Encode(double value, Span<byte> bytes)
    {
        double whole = Math.Round(value),
            span = Math.ScaleB(1, 8 * Size);
        ulong bits = Kind switch
        {
            'f' when Size == 8 => BitConverter.DoubleToUInt64Bits(value),
            'f' when float.IsFinite((float)value) || !double.IsFinite(value) => BitConverter.SingleToUInt32Bits(
                (float)value
            ),
            'x' when Math.Abs(value) < 7e75 => Ibm(value),
            'i' when whole >= -span / 2 && whole < span / 2 => (ulong)(long)whole,
            'u' when whole >= 0 && whole < span => (ulong)whole,
            _ => throw new ArgumentException(Invariant($"{value:G6} cannot be stored as {this}.")),
        };
        for (int i = 0; i < Size; i++, bits >>= 8)
            bytes[BigEndian ? Size - 1 - i : i] = (byte)bits;
    }

    private static ulong Ibm(double value)
    {
        if (Math.Abs(value) < 1e-78)
            return 0;
        int power = (Math.ILogB(value) >> 2) + 1;
        ulong fraction = (ulong)Math.Round(Math.ScaleB(Math.Abs(value), 24 - (4 * power)));
        if (fraction == 1 << 24)
            (fraction, power) = (1 << 20, power + 1);
        return (value < 0 ? 1UL << 31 : 0) | ((ulong)(power + 64) << 24) | fraction;
    }
}
