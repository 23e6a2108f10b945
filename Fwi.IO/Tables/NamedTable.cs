using System.Text.RegularExpressions;

namespace Fwi.IO;

/// <summary>A table of numbers whose columns are found by name, under any title rows and in any letter case.</summary>
internal sealed partial class NamedTable
{
    private readonly Dictionary<string, (int Index, string? Unit)> _columns;
    private readonly List<TextRow> _rows;
    private readonly NumberStyle _style;

    private NamedTable(string path, Dictionary<string, (int Index, string? Unit)> columns, List<TextRow> rows, char separator, int width)
    {
        (Path, _columns, _rows) = (path, columns, rows);
        if (rows.Count == 0)
            throw new FormatException($"{path}: there are no rows under the header.");
        if (separator is ',' or ' ' && rows.Find(row => row.Cells.Length > width) is { } wide)
        {
            throw new FormatException(
                $"{path}, line {wide.Line}: there are {wide.Cells.Length} values under {width} headings. If the numbers hold commas or blanks, separate the columns with semicolons.");
        }

        _style = new NumberStyle(
            rows.SelectMany(row => columns.Values.Select(column => (row.Line, Text: Cell(row, column.Index))))
                .Where(cell => NumberStyle.LooksNumeric(cell.Text)),
            separator,
            path);
    }

    public string Path { get; }

    public int Count => _rows.Count;

    /// <summary>Reads a table.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columnOf">The column that a heading, in lower-case letters and digits, stands for; null for one to ignore.</param>
    /// <param name="isHeader">Whether these columns are enough.</param>
    /// <param name="example">A header to suggest when none is found.</param>
    public static NamedTable Read(string path, Func<string, string?> columnOf, Func<ICollection<string>, bool> isHeader, string example)
    {
        string[] lines = TextFile.Read(path).Split('\n');
        for (int line = 0; line < Math.Min(lines.Length, 1000); line++)
        {
            foreach (char separator in TextRows.Separators)
            {
                // NumPy writes the header as a comment. Between blanks, a unit in brackets belongs to the heading before it.
                string text = lines[line].TrimStart('#', '%', '!', ' ');
                if (TextRows.Split([separator == ' ' ? BlankBeforeUnit().Replace(text, "") : text], 0, separator) is not [{ Cells: var headings }])
                    continue;
                var found = headings.Select((heading, index) => Heading(heading, index, columnOf)).OfType<(string Name, int Index, string? Unit)>().ToArray();
                if (!isHeader([.. found.Select(column => column.Name)]))
                    continue;

                // A row of units may follow. A title that happens to name the columns has no numbers under it.
                List<TextRow> rows = TextRows.Split(lines, line + 1, separator);
                rows.RemoveAll(row => row.Cells.SequenceEqual(headings));
                if (rows.Count > 0 && found.Any(column => UnitCell().IsMatch(Cell(rows[0], column.Index))))
                {
                    found =
                    [
                        .. found.Select(column =>
                            column with
                            {
                                Unit = UnitCell().Match(Cell(rows[0], column.Index)) is { Success: true } unit ? unit.Groups[1].Value : column.Unit,
                            }),
                    ];
                    rows.RemoveAt(0);
                }

                if (rows.Count > 0 && !rows[0].Cells.Any(NumberStyle.LooksNumeric))
                    continue;
                if (found.GroupBy(column => column.Name).FirstOrDefault(group => group.Count() > 1) is { } twice)
                {
                    throw new FormatException(
                        $"{path}, line {line + 1}: both '{headings[twice.First().Index]}' and '{headings[twice.Last().Index]}' name the {twice.Key} column. Keep one.");
                }

                return new NamedTable(path, found.ToDictionary(column => column.Name, column => (column.Index, column.Unit)), rows, separator, headings.Length);
            }
        }

        throw new FormatException($"{path}: no header names the columns {example} with numbers under it. Start the table with a line that does.");
    }

    public bool Has(string column) => _columns.ContainsKey(column);

    /// <summary>The unit in a column's heading, as in "x (km)".</summary>
    public string? UnitOf(string column) => _columns.GetValueOrDefault(column).Unit;

    public int LineOf(int row) => _rows[row].Line;

    public string Text(int row, string column) => Cell(_rows[row], _columns[column].Index);

    public double Number(int row, string column)
    {
        double value = _style.Parse(Cell(_rows[row], _columns[column].Index), LineOf(row), column);
        return double.IsFinite(value)
            ? value
            : throw new FormatException($"{Path}, line {LineOf(row)}: {column} is '{Cell(_rows[row], _columns[column].Index)}', and must be a finite number.");
    }

    private static string Cell(TextRow row, int index) => index < row.Cells.Length ? row.Cells[index] : "";

    private static (string Name, int Index, string? Unit)? Heading(string heading, int index, Func<string, string?> columnOf)
    {
        Match unit = UnitSuffix().Match(heading);
        string name = string.Concat((unit.Success ? heading[..unit.Index] : heading).Where(char.IsLetterOrDigit)).ToLowerInvariant();
        return columnOf(name) is { } column ? (column, index, unit.Success ? unit.Groups["unit"].Value.Trim() : null) : null;
    }

    [GeneratedRegex(@"(?:[(\[](?<unit>[^()\[\]]{1,20})[)\]]|[_ /](?<unit>k?m/s|ft/s|m|km|ft|m?s))$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex UnitSuffix();

    [GeneratedRegex(@"^[(\[]?(m|km|ft|mm|m?s|k?m/s|ft/s|kg/m3|g/cm3)[)\]]?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex UnitCell();

    [GeneratedRegex(@"\s(?=[(\[])")]
    private static partial Regex BlankBeforeUnit();
}
