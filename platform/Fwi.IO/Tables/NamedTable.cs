using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>A table of numbers whose columns are found by name, under any title rows and in any letter case.</summary>
internal sealed partial class NamedTable
{
    private readonly Dictionary<string, (int Index, string? Unit)> _columns;
    private readonly List<TextRow> _rows;
    private readonly NumberStyle _style;

    private NamedTable(
        string path,
        Dictionary<string, (int Index, string? Unit)> columns,
        List<TextRow> rows,
        char separator,
        int width
    )
    {
        (Path, _columns, _rows) = (path, columns, rows);
        if (rows.Count == 0)
            throw new FormatException($"{path}: there are no rows under the header.");
        if (separator is ',' or ' ' && rows.Find(row => row.Cells.Length > width) is { } wide)
        {
            throw new FormatException(
                $"{path}, line {wide.Line}: there are {wide.Cells.Length} values under {width} headings. "
                    + "If the numbers hold commas or blanks, separate the columns with semicolons."
            );
        }

        _style = new NumberStyle(
            rows.SelectMany(row => columns.Values.Select(column => (row.Line, Text: Cell(row, column.Index))))
                .Where(cell => NumberStyle.LooksNumeric(cell.Text)),
            separator,
            path
        );
    }

    public string Path { get; }

    public int Count => _rows.Count;

    /// <summary>The columns that were found, from left to right.</summary>
    public IEnumerable<string> Columns => _columns.OrderBy(column => column.Value.Index).Select(column => column.Key);

    /// <summary>Reads a table.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columnOf">
    /// The column that a heading, in lower-case letters and digits, stands for; null for one to ignore.
    /// </param>
    /// <param name="isHeader">Whether these columns are enough.</param>
    /// <param name="example">A header to suggest when none is found.</param>
    public static NamedTable Read(
        string path,
        Func<string, string?> columnOf,
        Func<ICollection<string>, bool> isHeader,
        string example
    )
    {
        return Find(
            path,
            TextFile.Read(path).Split('\n'),
            headings => [.. headings.Select(heading => columnOf(heading.Name))],
            isHeader
        )
            ?? throw new NoHeaderException(
                $"{path}: no header names the columns {example} with numbers under it. "
                    + "Start the table with a line that does."
            );
    }

    /// <summary>
    /// Finds a table in some lines, or returns null if no line is its header. columnsOf receives all of a line's
    /// headings at once, and names their columns.
    /// </summary>
    public static NamedTable? Find(
        string path,
        string[] lines,
        Func<Heading[], string?[]> columnsOf,
        Func<ICollection<string>, bool> isHeader
    )
    {
        for (int line = 0; line < Math.Min(lines.Length, 1000); line++)
        {
            foreach (char separator in TextRows.Separators)
            {
                // NumPy writes the header as a comment. If blanks separate the columns, a unit in brackets belongs to
                // the heading before it.
                string text = lines[line].TrimStart('#', '%', '!', '/', ' ');
                if (
                    TextRows.Split([separator == ' ' ? BlankBeforeUnit().Replace(text, "") : text], 0, separator)
                    is not [{ Cells: var cells }]
                )
                    continue;
                Heading[] headings = [.. cells.Select(Heading.Of)];
                (int Index, string Name)[] found =
                [
                    .. columnsOf(headings)
                        .Index()
                        .Where(column => column.Item is not null)
                        .Select(column => (column.Index, column.Item ?? "")),
                ];
                if (!isHeader([.. found.Select(column => column.Name)]))
                    continue;

                // Rows of units or rules may follow. A title that happens to name the columns has no numbers under it.
                List<TextRow> rows = TextRows.Split(lines, line + 1, separator);
                rows.RemoveAll(row => row.Cells.SequenceEqual(cells));
                while (rows is [_, .., var last] && last.Cells.Any(Summary().IsMatch))
                    rows.RemoveAt(rows.Count - 1);
                for (
                    int taken = 0;
                    taken < 2
                        && rows.Count > 0
                        && Heading.AreUnits([.. found.Select(column => Cell(rows[0], column.Index))])
                        && !rows[0].Cells.Any(NumberStyle.LooksNumeric);
                    taken++
                )
                {
                    headings = [.. headings.Select((heading, index) => heading.Over(Cell(rows[0], index)))];
                    rows.RemoveAt(0);
                }

                if (
                    rows.Count > 0
                    && !rows[0].Cells.Any(cell => NumberStyle.LooksNumeric(cell) || TextRows.IsBadNumber(cell))
                )
                    continue;
                if (found.GroupBy(column => column.Name).FirstOrDefault(group => group.Count() > 1) is { } twice)
                {
                    throw new FormatException(
                        $"{path}, line {line + 1}: both '{cells[twice.First().Index]}' and "
                            + $"'{cells[twice.Last().Index]}' name the {twice.Key} column. Keep one."
                    );
                }

                var columns = found.ToDictionary(
                    column => column.Name,
                    column => (column.Index, headings[column.Index].Unit)
                );
                return new NamedTable(path, columns, rows, separator, cells.Length);
            }
        }

        return null;
    }

    public bool Has(string column) => _columns.ContainsKey(column);

    /// <summary>The unit in a column's heading, as in "x (km)".</summary>
    public string? UnitOf(string column) => _columns.GetValueOrDefault(column).Unit;

    public int LineOf(int row) => _rows[row].Line;

    /// <summary>Returns a cell's text, without invisible codes and with white space collapsed.</summary>
    public string Text(int row, string column) =>
        Blanks().Replace(Unseen().Replace(Cell(_rows[row], _columns[column].Index), ""), " ").Trim();

    /// <summary>Whether most cells of a column are numbers, which rules out a column of remarks.</summary>
    public bool HoldsNumbers(string column) =>
        Enumerable.Range(0, Count).Count(row => NumberStyle.LooksNumeric(Text(row, column))) > Count / 2;

    /// <summary>The factor of the unit in a column's heading, or 1 if it has none.</summary>
    public double Factor(string column, Func<string, double> factorOf) =>
        UnitOf(column) is { } unit ? InputFile.Blaming($"{Path}, the heading of {column}", () => factorOf(unit)) : 1;

    /// <summary>A column's numbers, each times a factor.</summary>
    public double[] Numbers(string column, double factor = 1) =>
        [.. Enumerable.Range(0, Count).Select(row => factor * Number(row, column))];

    public double Number(int row, string column)
    {
        double value = _style.Parse(Cell(_rows[row], _columns[column].Index), LineOf(row), column);
        return double.IsFinite(value)
            ? value
            : throw new FormatException(
                $"{Path}, line {LineOf(row)}: "
                    + $"{column} is '{Cell(_rows[row], _columns[column].Index)}', and must be a finite number."
            );
    }

    private static string Cell(TextRow row, int index) => index < row.Cells.Length ? row.Cells[index] : "";

    // The label of a row that a spreadsheet adds under a table.
    [GeneratedRegex(
        @"^((grand |sub)?totals?|sum|summe|gesamt|somme|mean|average):?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Summary();

    [GeneratedRegex(@"\e\[[0-9;]*m|\p{Cf}")]
    private static partial Regex Unseen();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Blanks();

    [GeneratedRegex(@"\s(?=[(\[])")]
    private static partial Regex BlankBeforeUnit();
}
