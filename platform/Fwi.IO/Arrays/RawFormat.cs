using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Headerless floating-point numbers: little-endian float32 by convention, but also float64, big-endian, and Fortran
/// records with their length before and after. The variant is detected from the file's size and its values.
/// </summary>
internal static class RawFormat
{
    private static readonly SampleType Usual = new('f', 4, false);

    /// <summary>Reads <paramref name="count"/> values, which <paramref name="what"/> needs.</summary>
    public static double[] Read(FileStream file, int count, string what, string name, Action<string>? note)
    {
        InputFile.RequireRoom(count, name);
        var readings = (
            from size in (int[])[4, 8]
            from bigEndian in (bool[])[false, true]
            from marker in (int[])[0, 4, 8]
            let type = new SampleType('f', size, bigEndian)
            let records = Records(file, type, marker, count)
            where records is not null
            let sample = Read(file, type, records, Math.Min(count, 1 << 20))
            select (
                Type: type,
                Marked: marker > 0,
                Records: records,
                Share: PlausibleShare(sample),
                Physical: sample.All(IsPhysical)
            )
        )
            .OrderByDescending(reading => reading.Share)
            .ThenByDescending(reading => reading.Physical)
            .ToArray();

        // A float32 file with twice as many values as expected has the size of a float64 file, so rule that out.
        if (readings.Length == 0 || (readings[0] is { Type.Size: 8, Marked: false } && IsDenseFloat32(file)))
        {
            throw new FormatException(
                Invariant($"{name}: {what} needs {count:N0} values, ")
                    + Invariant($"which is {4L * count:N0} bytes as float32, but the file has ")
                    + Invariant($"{file.Length:N0} bytes ({file.Length / 4.0:#,0.##} values). Check the sizes.")
            );
        }

        var best = readings[0];
        if (best.Share < 0.5)
        {
            throw new FormatException(
                $"{name}: the size fits {best.Type}, but the values make no sense in either byte order. "
                    + "Is it a raw file of floating-point numbers?"
            );
        }

        if (best.Type != Usual || best.Marked)
            note?.Invoke(
                $"{name} was read as {best.Type}{(best.Marked ? " with Fortran record markers" : "")}, "
                    + "the only plausible reading."
            );
        return Read(file, best.Type, best.Records, count);
    }

    /// <summary>Returns the most plausible sample type, and the values, of a file of unknown length.</summary>
    public static (SampleType Type, double[] Values) Guess(FileStream file, string name)
    {
        InputFile.RequireRoom(file.Length / 4.0, name);
        SampleType best = (
            (SampleType[])[Usual, Usual with { BigEndian = true }, Usual with { Size = 8 }, new('f', 8, true)]
        )
            .Where(type => file.Length % type.Size == 0)
            .Select(type => (Type: type, Sample: All(type, 1 << 18)))
            .OrderByDescending(reading =>
                (reading.Sample.All(IsPhysical), Math.Round(PlausibleShare(reading.Sample), 1))
            )
            .First()
            .Type;
        return (best, All(best, int.MaxValue));

        double[] All(SampleType type, int most) =>
            Read(file, type, [(0, file.Length)], (int)Math.Min(most, file.Length / type.Size));
    }

    // The offset and length in bytes of each record, or null if the file is not laid out this way.
    private static List<(long Offset, long Length)>? Records(FileStream file, SampleType type, int marker, int count)
    {
        long payload = (long)count * type.Size,
            length = file.Length;
        if (marker == 0)
            return length == payload ? [(0, payload)] : null;

        var integer = new SampleType('i', marker, type.BigEndian);
        List<(long, long)> records = [];
        Span<double> value = [0];
        for (long position = 0; position < length; )
        {
            if (length - position < 2 * marker)
                return null;
            file.Position = position;
            integer.Read(file, value);
            double size = value[0];
            if (size <= 0 || size % type.Size != 0 || size > length - position - (2 * marker))
                return null;
            file.Position = position + marker + (long)size;
            integer.Read(file, value);
            if (value[0] != size)
                return null;
            records.Add((position + marker, (long)size));
            (payload, position) = (payload - (long)size, file.Position);
        }

        return payload == 0 ? records : null;
    }

    private static double[] Read(FileStream file, SampleType type, List<(long Offset, long Length)> records, int count)
    {
        double[] values = new double[count];
        Span<double> rest = values;
        for (int r = 0; !rest.IsEmpty; r++)
        {
            int taken = (int)Math.Min(rest.Length, records[r].Length / type.Size);
            file.Position = records[r].Offset;
            type.Read(file, rest[..taken]);
            rest = rest[taken..];
        }

        return values;
    }

    // The fraction of values that are 0 or within six decades of the median. A wrong byte order scatters exponents.
    public static double PlausibleShare(double[] values)
    {
        double[] sizes = [.. values.Where(value => Math.Abs(value) is > 1e-34 and < 1e30).Select(Math.Abs).Order()];
        double typical = sizes.Length > 0 ? sizes[sizes.Length / 2] : 1;
        return (values.Count(value => value == 0) + sizes.Count(size => size > 1e-6 * typical && size < 1e6 * typical))
            / (double)values.Length;
    }

    private static bool IsDenseFloat32(FileStream file)
    {
        double[] values = Read(file, Usual, [(0, file.Length)], (int)Math.Min(file.Length / 4, 1 << 20));

        // Read as float32, the halves of a float64 differ greatly, and the low one is often 0. True pairs are alike.
        double[] sizes = [.. values.Where(value => value != 0)];
        int zeroLowHalves = values.Chunk(2).Count(pair => pair is [0, not 0]);
        return values.All(IsPhysical)
            || (sizes.Length >= 32 && zeroLowHalves < 0.05 * sizes.Length && PlausibleShare(sizes) > 0.95);
    }

    // The range of material properties in any usual unit. It decides the byte order of a model that has only one or two
    // distinct values.
    private static bool IsPhysical(double value) => value is > 1e-2 and < 1e5;
}
