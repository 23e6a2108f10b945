namespace Fwi.IO;

/// <summary>Numbers as text, a row a line, after any title lines.</summary>
internal static class TextMatrix
{
    /// <summary>The rows and columns, or one axis if the lines differ in length and so only wrap a list.</summary>
    public static NumericArray Read(string path)
    {
        string[] lines = TextFile.Read(path).Split('\n');
        for (int first = 0; first < Math.Min(lines.Length, 1000); first++)
        {
            // Commas between blanks may be decimal marks, so blanks go first here.
            foreach (char separator in (ReadOnlySpan<char>)[';', '\t', ' ', ',', '|'])
            {
                if (lines[first].Trim().Contains(separator, StringComparison.Ordinal) || separator == '|')
                {
                    if (TextRows.Split([lines[first]], 0, separator) is [{ Cells: var cells }] && cells.Count(NumberStyle.LooksNumeric) > 0.7 * cells.Length)
                        return Parse(TextRows.Split(lines, first, separator), separator, path);
                }
            }
        }

        throw new FormatException($"{path}: no row of numbers was found. Give one row of the model on each line, with no labels in it.");
    }

    private static NumericArray Parse(List<TextRow> rows, char separator, string path)
    {
        var style = new NumberStyle(rows.SelectMany(row => row.Cells.Select(cell => (row.Line, cell))), separator, path);
        double[] values = [.. rows.SelectMany(row => row.Cells.Select((cell, i) => style.Parse(cell, row.Line, $"value {i + 1}")))];
        int columns = rows[0].Cells.Length;
        if (rows.SkipLast(1).FirstOrDefault(row => row.Cells.Length != columns) is { } odd)
            throw new FormatException($"{path}, line {odd.Line}: there are {odd.Cells.Length} values, and line {rows[0].Line} has {columns}.");
        return new NumericArray(rows[^1].Cells.Length == columns ? [rows.Count, columns] : [values.Length], values, FirstAxisFastest: false);
    }
}
