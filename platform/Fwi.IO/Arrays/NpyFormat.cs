using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// NumPy's .npy format, versions 1 to 3: a magic string, a Python dictionary as text, then the elements.
/// </summary>
internal static partial class NpyFormat
{
    private const int MaxHeader = 1 << 16;

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Recognizes(ReadOnlySpan<byte> start) => start.StartsWith(Magic);

    /// <summary>Reads an array from a stream that holds <paramref name="length"/> bytes.</summary>
    public static NumericArray Read(Stream stream, long length, string name)
    {
        var (array, sample, count) = Open(stream, length, name);
        InputFile.RequireRoom(count, name);
        double[] values = new double[count];
        sample.Read(stream, values);
        return array with { Values = values };
    }

    /// <summary>Reads the header: the shape, type and count. The stream is left at the first value.</summary>
    public static (NumericArray Array, SampleType Sample, long Count) Open(Stream stream, long length, string name)
    {
        var (header, headerEnd) = ReadHeader(stream, length, name);
        Match type = TypeEntry().Match(header),
            order = OrderEntry().Match(header),
            shape = ShapeEntry().Match(header);
        if (!order.Success || !shape.Success)
            throw new FormatException(
                $"{name}: the .npy header has no readable shape or order. Save the array again with numpy.save."
            );

        bool isComplex = type.Groups[2].Value == "c";
        SampleType sample = type.Success
            ? new(
                isComplex ? 'f' : type.Groups[2].Value[0],
                int.Parse(type.Groups[3].Value, CultureInfo.InvariantCulture) / (isComplex ? 2 : 1),
                type.Groups[1].Value == ">"
            )
            : default;
        if (!sample.IsNumpy)
            throw new FormatException(
                $"{name}: the array does not hold plain numbers. Save it as float32, float64, complex64 or complex128."
            );

        double[] lengths =
        [
            .. shape.Groups[1].Captures.Select(axis => double.Parse(axis.Value, CultureInfo.InvariantCulture)),
        ];
        double count = lengths.Aggregate(isComplex ? 2.0 : 1.0, (product, axis) => product * axis);
        if (count == 0)
            throw new FormatException($"{name}: the array is empty.");
        if (count * sample.Size > length - headerEnd)
        {
            throw new FormatException(
                Invariant($"{name}: the header promises {count * sample.Size:N0} bytes ")
                    + Invariant($"for shape [{string.Join(", ", shape.Groups[1].Captures)}], ")
                    + Invariant($"but only {length - headerEnd:N0} follow. The file is cut short.")
            );
        }

        InputFile.RequireRoom(lengths.DefaultIfEmpty().Max(), name);
        return (
            new NumericArray([.. lengths.Select(axis => (int)axis)], [], order.Groups[1].Value == "True", isComplex),
            sample,
            (long)count
        );
    }

    /// <summary>Reads the header, and counts the axes that have several elements.</summary>
    public static int RankOf(Stream stream, long length, string name) =>
        ShapeEntry()
            .Match(ReadHeader(stream, length, name).Header)
            .Groups[1]
            .Captures.Count(axis => axis.Value is not ("0" or "1"));

    /// <summary>Writes float64 or complex128 in C's order, which every reader takes.</summary>
    public static void Write(Stream stream, NumericArray array)
    {
        string shape = string.Join(", ", array.Shape) + (array.Shape.Length == 1 ? "," : "");
        string header =
            $"{{'descr': '{(BitConverter.IsLittleEndian ? '<' : '>')}{(array.IsComplex ? "c16" : "f8")}', "
            + $"'fortran_order': False, 'shape': ({shape}), }}";
        header = header.PadRight(((header.Length + 11 + 63) / 64 * 64) - 11) + "\n";
        stream.Write([
            .. Magic,
            1,
            0,
            (byte)header.Length,
            (byte)(header.Length >> 8),
            .. Encoding.ASCII.GetBytes(header),
        ]);
        ReadOnlySpan<double> values = array.InOrder(firstAxisFastest: false);
        for (; !values.IsEmpty; values = values[Math.Min(values.Length, 1 << 20)..])
            stream.Write(MemoryMarshal.AsBytes(values[..Math.Min(values.Length, 1 << 20)]));
    }

    private static (string Header, long End) ReadHeader(Stream stream, long length, string name)
    {
        Span<byte> start = stackalloc byte[12];
        if (stream.ReadAtLeast(start[..10], 10, throwOnEndOfStream: false) < 10 || !Recognizes(start))
        {
            throw new FormatException(
                $"{name}: this is not a .npy file, as it does not start with NumPy's signature. "
                    + "If it is raw, give it another extension."
            );
        }

        if (start[6] is < 1 or > 3)
            throw new FormatException($"{name}: .npy version {start[6]} is unknown; versions 1 to 3 can be read.");
        int prefix = start[6] == 1 ? 10 : 12;
        start[10..].Clear();
        stream.ReadAtLeast(start[10..prefix], prefix - 10, throwOnEndOfStream: false);
        long size = BinaryPrimitives.ReadUInt32LittleEndian(start[8..]);
        if (size > Math.Min(MaxHeader, length - prefix))
            throw new FormatException(
                $"{name}: the .npy header claims {size} bytes, and the file has {length}. "
                    + "The file is damaged or cut short."
            );
        byte[] header = new byte[size];
        stream.ReadExactly(header);
        return (Encoding.Latin1.GetString(header), prefix + size);
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)([fiubc])([0-9]{1,2})['"]""")]
    private static partial Regex TypeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*([0-9]{1,20})L?\s*(?:,|(?=\)))){0,8}\s*\)""")]
    private static partial Regex ShapeEntry();
}
