using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace Fwi.IO;

/// <summary>The cells of one row of a table, and its line in the file, counted from 1.</summary>
internal sealed record TextRow(int Line, string[] Cells);

/// <summary>Splits lines into cells. Empty rows and comments, which start with #, %, ! or //, are dropped.</summary>
internal static partial class TextRows
{
    // #DIV/0!, #NAME? and their like in any language; #N/A and its translations; and the ### of a narrow column before
    // a number.
    private const string Error =
        @"#(?:[\p{Lu}\u00a1\u00bf][\p{Lu}/0._]{1,20}[!?]|N/?[ABDV]|\u041d/\u0414|SAKNAS|PUUTTUU|I/T|YOK"
        + @"|#{2,}(?=\s*[,;\t]\s*[-0-9]))(?=$|[\s,;|""])";

    /// <summary>The separators to try, in order. A blank stands for any run of white space.</summary>
    public static IReadOnlyList<char> Separators { get; } = [';', '\t', ',', '|', ' '];

    /// <summary>Whether a line is a comment. One that starts with a spreadsheet error such as #N/A is not.</summary>
    public static bool IsComment(string line) =>
        line.AsSpan().TrimStart() is ['#' or '%' or '!', ..] or ['/', '/', ..] or ['`', '`', '`', ..]
        && !StartsWithError().IsMatch(line.AsSpan().TrimStart());

    /// <summary>
    /// Whether a cell is a failed number: a spreadsheet error, a word for a missing value, or a mistyped number.
    /// </summary>
    public static bool IsBadNumber(string cell) =>
        !NumberStyle.LooksNumeric(cell) && (StartsWithError().IsMatch(cell) || BadCell().IsMatch(cell));

    /// <summary>The rows from the line with index <paramref name="first"/> on.</summary>
    public static List<TextRow> Split(string[] lines, int first, char separator)
    {
        IEnumerable<string> kept = lines
            .Skip(first)
            .Select(line =>
                IsComment(line) ? ""
                : line.Contains('"', StringComparison.Ordinal) ? line
                : EndComment().Replace(line, "")
            );
        List<TextRow> rows = [];
        if (separator == ' ')
        {
            rows.AddRange(
                kept.Select(
                    (line, i) =>
                        new TextRow(
                            first + i + 1,
                            Clean(line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
                        )
                )
            );
        }
        else
        {
            using SepReader reader = Sep.New(separator)
                .Reader(options =>
                    options with
                    {
                        HasHeader = false,
                        DisableColCountCheck = true,
                        Unescape = true,
                        Trim = SepTrim.All,
                    }
                )
                .FromText(string.Join('\n', kept));
            int line = first + 1;
            foreach (SepReader.Row row in reader)
            {
                // A quoted cell can span lines.
                int lineCount = 1 + row.Span.Count('\n');
                rows.Add(new TextRow(line, Clean(row[..].ToStringsArray())));
                line += lineCount;
            }
        }

        rows.RemoveAll(row => row.Cells.Length == 0);
        return rows;
    }

    // Drops the empty cells that spreadsheets leave at the end of a row.
    private static string[] Clean(string[] cells)
    {
        cells = [.. cells.Select(cell => cell.Trim().Trim('"', '\''))];
        return cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)];
    }

    [GeneratedRegex($@"(?<=[0-9.][,;]?)\s+(?!{Error})(#|//).*")]
    private static partial Regex EndComment();

    [GeneratedRegex($"^{Error}")]
    private static partial Regex StartsWithError();

    [GeneratedRegex(
        @"^(n[./]?a\.?|n[./]?d\.?|null|none|nil|missing|inf|-inf|err(or)?(:[0-9]+)?|\?+|\*{2,}|#{3,}"
            + @"|[-+]?[0-9.,]*[0-9][0-9.,]*[oOlI?*#][0-9.,oOlI]*|[-+]?[0-9]*[.,]{2}[0-9]+)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex BadCell();
}
