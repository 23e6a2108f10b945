using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Madagascar's RSF: a text header of key=value pairs, in which a key's last value counts. The samples follow the
/// header, or are in a separate file.
/// </summary>
internal static partial class RsfFormat
{
    private const int MaxHeader = 4 << 20;

    private static ReadOnlySpan<byte> EndOfHeader => [0x0C, 0x0C, 0x04];

    public static NumericArray Read(FileStream file, string path)
    {
        byte[] start = new byte[Math.Min(file.Length, MaxHeader)];
        file.ReadExactly(start);
        int end = start.AsSpan().IndexOf(EndOfHeader);
        Dictionary<string, string> keys = [];
        foreach (Match pair in Pair().Matches(TextFile.Decode(end < 0 ? start : start[..end])))
            keys[pair.Groups[1].Value] = pair.Groups[2].Value.Trim('"', '\'');

        int rank = Enumerable.Range(1, 9).LastOrDefault(axis => Number($"n{axis}") is not (null or 1), 1);
        double[] counts =
        [
            .. Enumerable
                .Range(1, rank)
                .Select(axis =>
                    Number($"n{axis}")
                    ?? (axis == 1 ? throw new FormatException($"{path}: the RSF header has no n1.") : 1)
                ),
        ];
        if (counts.Any(count => count < 1 || count != Math.Round(count)))
            throw new FormatException(
                $"{path}: the RSF header's sizes, {List(counts)}, must be whole positive numbers."
            );
        string format = keys.GetValueOrDefault("data_format", "native_float");
        var (kind, size, parts) = format.Split('_') switch
        {
            ["native" or "xdr", "float"] => ('f', 4, 1),
            ["native" or "xdr", "double"] => ('f', 8, 1),
            ["native" or "xdr", "complex"] => ('f', 4, 2),
            ["native" or "xdr", "int"] => ('i', 4, 1),
            ["native" or "xdr", "short"] => ('i', 2, 1),
            _ => throw new FormatException(
                $"{path}: data_format={format} cannot be read. Convert it with sfdd form=native type=float."
            ),
        };

        string named = keys.GetValueOrDefault("in")
            ?? throw new FormatException($"{path}: the RSF header has no in=, which names the samples' file.");
        using FileStream? other = named == "stdin" ? null : InputFile.Open(Locate(named, path));
        FileStream samples = other ?? file;
        samples.Position =
            other is not null ? 0
            : end < 0 ? file.Length
            : end + EndOfHeader.Length;
        double count = parts * counts.Aggregate((a, b) => a * b);
        if (count * size > samples.Length - samples.Position)
        {
            throw new FormatException(
                Invariant($"{path}: the header promises {count * size:N0} bytes of samples, ")
                    + Invariant($"and {samples.Length - samples.Position:N0} are there.")
            );
        }

        InputFile.RequireRoom(count, path);
        double[] values = new double[(int)count];
        new SampleType(kind, size, format.StartsWith("xdr", StringComparison.Ordinal)).Read(samples, values);
        return new NumericArray(
            [.. counts.Select(length => (int)length)],
            values,
            FirstAxisFastest: true,
            IsComplex: parts == 2
        )
        {
            Axes = [.. Enumerable.Range(1, rank).Select(Axis)],
        };

        // A spacing of 1 with no unit is the default that programs write, so it counts as unknown.
        ArrayAxis Axis(int axis)
        {
            string? unit = keys.GetValueOrDefault($"unit{axis}") is { Length: > 0 } stated ? stated : null;
            double? spacing =
                Number($"d{axis}") is double step && step != 0 && (step != 1 || unit is not null) ? step : null;
            return new ArrayAxis(spacing, Number($"o{axis}") ?? 0)
            {
                Unit = unit,
                Name = keys.GetValueOrDefault($"label{axis}", ""),
            };
        }

        double? Number(string key) =>
            !keys.TryGetValue(key, out string? text) ? null
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && Math.Abs(value) < 1e15
                ? value
            : throw new FormatException($"{path}: {key}={text} in the RSF header is not a number.");
    }

    /// <summary>Writes one file, with the samples after the header.</summary>
    public static void Write(Stream stream, Grid grid, ReadOnlySpan<double> values)
    {
        string[] labels = ["Depth", "x", "y"];
        string axes = string.Concat(
            grid.Axes.Select(
                (axis, i) =>
                    Invariant($"\tn{i + 1}={axis.Count} d{i + 1}={axis.Spacing} ")
                    + Invariant($"o{i + 1}={axis.Origin} label{i + 1}=\"{labels[i]}\" unit{i + 1}=\"m\"\n")
            )
        );
        stream.Write([
            .. Encoding.ASCII.GetBytes($"fwi\n{axes}\tdata_format=\"native_float\" esize=4 in=\"stdin\"\n\n"),
            .. EndOfHeader,
        ]);
        new SampleType('f', 4, BigEndian: false).Write(stream, values);
    }

    // A header that was copied from another machine still names the old place, so the samples are looked for beside it
    // too.
    private static string Locate(string named, string path)
    {
        string folder = Path.GetDirectoryName(path) ?? "";
        string[] places = named.Any(char.IsControl)
            ? []
            : [Path.Combine(folder, named), Path.Combine(folder, Path.GetFileName(named)), path + "@"];
        return places.FirstOrDefault(File.Exists)
            ?? throw new FormatException(
                $"{path}: its samples are in {named}, which is neither there nor beside the header."
            );
    }

    [GeneratedRegex("""(?<=^|\s)([A-Za-z_0-9]{1,40})=("[^"\n]*"|\S+)""")]
    private static partial Regex Pair();
}
