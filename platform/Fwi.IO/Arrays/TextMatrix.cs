namespace Fwi.IO;

/// <summary>Reads a matrix of numbers from text, one row on each line, after any title lines.</summary>
internal static class TextMatrix
{
    /// <summary>Returns a 2D array, or a 1D list if the last line differs in length from the others.</summary>
    public static NumericArray Read(string path) => Read(path, out _);

    /// <summary>Does the same, and gives the lines above the numbers too.</summary>
    public static NumericArray Read(string path, out string[] titles)
    {
        string[] lines = TextFile.Read(path).Split('\n');

        // The longest row of numbers near the top shows the separator. Commas between blanks may be decimal marks,
        // but not one that ends a number.
        foreach (
            string line in lines
                .Take(200)
                .Where(line => !TextRows.IsComment(line))
                .OrderByDescending(line => line.Length)
        )
        {
            foreach (char separator in (ReadOnlySpan<char>)[';', '\t', ' ', ',', '|'])
            {
                if (
                    (line.Trim().Contains(separator, StringComparison.Ordinal) || separator == '|')
                    && TextRows.Split([line], 0, separator) is [var sample]
                    && IsNumbers(sample)
                    && !(separator == ' ' && sample.Cells[0].EndsWith(','))
                )
                {
                    List<TextRow> rows =
                    [
                        .. TextRows.Split(lines, 0, separator).SkipWhile(row => IsTitle(row, sample, separator)),
                    ];
                    titles = rows is [var first, ..] ? lines[..(first.Line - 1)] : [];
                    return Parse(rows, separator, path);
                }
            }
        }

        throw new FormatException(
            $"{path}: no row of numbers was found. Give one row of values on each line, with no labels in it."
        );
    }

    private static bool IsNumbers(TextRow row) => row.Cells.Count(NumberStyle.LooksNumeric) > 0.7 * row.Cells.Length;

    // A first row with a bad cell is data, not a title, if it is as wide as the others and holds numbers or markers of
    // missing values.
    private static bool IsTitle(TextRow row, TextRow sample, char separator)
    {
        int numbers = row.Cells.Count(NumberStyle.LooksNumeric),
            bad = row.Cells.Count(TextRows.IsBadNumber);
        bool isData =
            numbers + bad == row.Cells.Length
            || (separator != ' ' && numbers > 0 && 2 * (numbers + bad) >= row.Cells.Length);
        return !(isData && row.Cells.Length == sample.Cells.Length)
            && (!IsNumbers(row) || 2 * row.Cells.Length <= sample.Cells.Length);
    }

    private static NumericArray Parse(List<TextRow> rows, char separator, string path)
    {
        if (rows.Count == 0)
            throw new FormatException($"{path}: a quotation mark above the numbers is never closed.");
        var style = new NumberStyle(
            rows.SelectMany(row => row.Cells.Select(cell => (row.Line, cell))),
            separator,
            path
        );
        double[] values =
        [
            .. rows.SelectMany(row => row.Cells.Select((cell, i) => style.Parse(cell, row.Line, $"value {i + 1}"))),
        ];
        int columns = rows[0].Cells.Length;
        if (rows.SkipLast(1).FirstOrDefault(row => row.Cells.Length != columns) is { } odd)
            throw new FormatException(
                $"{path}, line {odd.Line}: there are {odd.Cells.Length} values, and line {rows[0].Line} has {columns}."
            );
        return new NumericArray(
            rows[^1].Cells.Length == columns ? [rows.Count, columns] : [values.Length],
            values,
            FirstAxisFastest: false
        )
        {
            IsText = true,
        };
    }
}
