namespace Fwi.IO;

/// <summary>
/// A text file as Fortran's list-directed input reads it: one item a line, with whatever follows the needed values
/// ignored.
/// </summary>
internal sealed class PositionalFile(string path)
{
    private readonly Queue<(int Line, string[] Words)> _lines = new(
        TextFile
            .Read(path)
            .Split('\n')
            .Select(
                (line, i) => (i + 1, line.Split('!')[0].Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries))
            )
            .Where(line => line.Item2.Length > 0)
    );

    private int _line;

    public bool AtEnd => _lines.Count == 0;

    public FormatException Error(string message) => new($"{path}, line {_line}: {message}");

    /// <summary>Reads count words, starting on the next line and continuing on later lines if it is short.</summary>
    public string[] Words(int count, string what)
    {
        List<string> words = [];
        while (words.Count < count)
        {
            if (!_lines.TryDequeue(out var next))
                throw new FormatException($"{path} ends before {what}.");
            _line = next.Line;
            words.AddRange(next.Words.Select(word => word.Trim('"', '\'')));
        }

        return [.. words.Take(count)];
    }

    /// <summary>Every number at the start of the next line.</summary>
    public double[] Line(string what) =>
        Numbers(
            Math.Max(
                1,
                _lines.TryPeek(out var next) ? next.Words.TakeWhile(word => Parse(word) is not null).Count() : 1
            ),
            what
        );

    public double[] Numbers(int count, string what) =>
        [
            .. Words(count, what)
                .Select(word => Parse(word) ?? throw Error($"'{word}' is not a number, and {what} should be here.")),
        ];

    public double Number(string what) => Numbers(1, what)[0];

    public int Integer(string what, int least, int most) => Whole(Number(what), what, least, most);

    public int Whole(double value, string what, int least, int most) =>
        value == Math.Round(value) && value >= least && value <= most
            ? (int)value
            : throw Error(Text.Invariant($"{what} is {value}, and must be a whole number from {least} to {most}."));

    private static double? Parse(string word) =>
        NumberStyle.TryParseFortran(word, out double value) && double.IsFinite(value) ? value : null;
}
