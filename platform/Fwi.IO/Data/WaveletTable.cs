using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>Finds the times and the amplitudes of wavelets in a table with a header.</summary>
internal static partial class WaveletTable
{
    private const string Time = "time";

    /// <summary>
    /// Returns the times in seconds (if any) and the columns of amplitudes, or null if there is no usable header.
    /// </summary>
    public static (double[]? Times, double[][] Amplitudes)? Read(string path)
    {
        NamedTable? table = NamedTable.Find(path, TextFile.Read(path).Split('\n'), Columns, columns =>
            columns.Any(column => column != Time)
        );
        string[] amplitudes =
        [
            .. table?.Columns.Where(column => column != Time && (column == "amplitude" || table.HoldsNumbers(column)))
                ?? [],
        ];
        if (table is null || amplitudes.Length == 0)
            return null;
        return (
            table.Has(Time) ? table.Numbers(Time, table.Factor(Time, Units.Time)) : null,
            [.. amplitudes.Select(column => table.Numbers(column))]
        );
    }

    // If exactly one heading names an amplitude, it is the only wavelet. Otherwise every column except the times and an
    // index is one shot's wavelet.
    private static string?[] Columns(Heading[] headings)
    {
        bool[] isTime =
        [
            .. headings.Select(heading =>
                heading.Name is "time" or "times" or "t" or "twt" or "seconds"
                || (heading.Unit is { } unit && Units.IsTime(unit))
            ),
        ];
        bool isOne =
            headings.Count(heading => Amplitude().IsMatch(heading.Name)) == 1
            && !headings.Any(heading => Numbered().IsMatch(heading.Name));

        // A title line is not a header, even if it contains a word such as "wavelet".
        bool isHeader =
            isTime.Contains(true)
            || (isOne && headings.All(heading => Amplitude().IsMatch(heading.Name) || Index().IsMatch(heading.Name)));
        return
        [
            .. headings.Select(
                (heading, i) =>
                    !isHeader ? null
                    : isTime[i] ? Time
                    : isOne ? (Amplitude().IsMatch(heading.Name) ? "amplitude" : null)
                    : Index().IsMatch(heading.Name) ? null
                    : FormattableString.Invariant($"column {i + 1}")
            ),
        ];
    }

    [GeneratedRegex("^(amp|ampl|amplitudes?|values?|wavelet|source|signal|pressure)$")]
    private static partial Regex Amplitude();

    [GeneratedRegex("^(?!unnamed)[a-z]*[0-9]+$")]
    private static partial Regex Numbered();

    [GeneratedRegex("^(|i|n|no|nr|id|idx|index|row|samples?|unnamed0)$")]
    private static partial Regex Index();
}
