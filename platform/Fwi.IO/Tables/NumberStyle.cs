using System.Globalization;
using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>
/// How one table writes its numbers. The decimal mark is worked out from the table, never from the culture.
/// </summary>
internal sealed partial class NumberStyle
{
    private readonly string _name;
    private readonly char _decimalMark;

    public NumberStyle(IEnumerable<(int Line, string Text)> cells, char separator, string name)
    {
        _name = name;
        (int Line, string Text)? doubtful = null;
        bool anyWhole = false;
        foreach (var cell in cells)
        {
            int last = cell.Text.AsSpan().LastIndexOfAny('.', ',');
            anyWhole |= last < 0;
            if (last < 0)
                continue;
            char mark = cell.Text[last];
            if (!CouldBeGrouped().IsMatch(cell.Text))
            {
                // A mark that occurs twice groups thousands, so the other one is the decimal mark.
                _decimalMark = cell.Text.IndexOf(mark, StringComparison.Ordinal) == last ? mark : Other(mark);
                return;
            }

            doubtful ??= cell;
        }

        // Only ambiguous numbers like 1,250 remain. The mark is taken as decimal if every number has it, or if it is a
        // point and the separator is not a semicolon (which decimal-comma countries use).
        _decimalMark = doubtful?.Text.Contains(',', StringComparison.Ordinal) == true ? ',' : '.';
        if (doubtful is { } first && anyWhole && (_decimalMark == ',' || separator == ';'))
        {
            throw new FormatException(
                $"{name}, line {first.Line}: in '{first.Text}' the '{_decimalMark}' could be a "
                    + "decimal mark or a thousands separator. Save the table without thousands separators."
            );
        }
    }

    /// <summary>Whether a cell is a number in any style.</summary>
    public static bool LooksNumeric(string text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    public double Parse(string text, int line, string column) =>
        TryParse(text, _decimalMark, out double value)
            ? value
            : throw new FormatException(
                text.Length == 0
                    ? $"{_name}, line {line}: {column} is missing."
                    : $"{_name}, line {line}: {column} is '{(text.Length > 40 ? text[..40] + "..." : text)}', "
                        + $"which is not a number with '{_decimalMark}' as its decimal mark."
            );

    /// <summary>Reads a number whose exponent may follow a D, as Fortran writes a double's.</summary>
    public static bool TryParseFortran(string text, out double value) =>
        double.TryParse(
            text.Replace('D', 'e').Replace('d', 'e'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out value
        );

    private static char Other(char mark) => mark == '.' ? ',' : '.';

    private static bool TryParse(string text, char decimalMark, out double value)
    {
        if (decimalMark == '.' && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;

        text = text.Replace('\u2212', '-');
        Match grouped = Grouped().Match(text);
        if (grouped.Success && grouped.Groups[1].Value[0] != decimalMark)
            text = text.Replace(grouped.Groups[1].Value, "", StringComparison.Ordinal);
        value = 0;

        return !text.Contains(Other(decimalMark), StringComparison.Ordinal)
            && TryParseFortran(text.Replace(',', '.'), out value);
    }

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex CouldBeGrouped();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([.,'\u2019 \u00a0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?$")]
    private static partial Regex Grouped();
}
