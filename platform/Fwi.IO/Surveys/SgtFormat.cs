using System.Text;
using System.Text.RegularExpressions;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// pyGIMLi's unified data format for travel times: a count and a list of points, then a count and a list of picks,
/// which number their two points from 1. A comment above each list names its columns.
/// </summary>
/// <remarks>
/// In a 2D section y is the elevation, and z is zero or absent. So a flat survey in map coordinates looks like a
/// section. Files written by Fwi say which they are. For others, the model's position and the points' spread decide.
/// </remarks>
internal static partial class SgtFormat
{
    private const string OnMap = "on the map";

    // No elevation on Earth is higher, in metres, so a greater y is a northing.
    private const double HighestGround = 9000;

    // A crosswell section has at most MostWells distinct x. Any other section is seldom steeper than SteepestLine.
    private const int MostWells = 3;
    private const double SteepestLine = 0.3;

    public static bool Names(string path) => path.EndsWith(".sgt", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads the points, with z down, and the picks. A pick marked as invalid gets the time 0.</summary>
    public static (Position[] Points, FirstBreak[] Picks) Read(
        string path,
        Placement? placement = null,
        Action<string>? note = null
    )
    {
        string[] lines = OtherComment().Replace(TextFile.Read(path), "#").Split('\n');
        int next = 0;
        Section places = Section.Read(path, lines, ref next, "points", ["x", "y", "z"]),
            times = Section.Read(path, lines, ref next, "picks", ["s", "g", "t", "err"]);
        // A count and a list of more points on the surface may follow.
        if (
            lines[next..].Select(line => line.Split('#')[0].Trim()).FirstOrDefault(line => line.Length > 0) is { } rest
            && !int.TryParse(rest, out _)
        )
            throw new FormatException($"{path} has more picks than the {times.Lines.Length} that it announces.");
        double[] x = places.Required("x"),
            y = places["y"] ?? new double[x.Length],
            z = places["z"] ?? new double[x.Length];
        Position[] onMap = [.. x.Zip(y, (east, north) => new Position(east, 0, north))];
        bool isMap =
            z.Any(value => value != 0)
            || places.Remark.Contains(OnMap, StringComparison.Ordinal)
            || (places["z"] is not null && IsLevelMap(onMap, placement));
        if (!isMap && places["z"] is not null && IsSteepAndStraight(onMap))
            note?.Invoke(
                $"{path} has a z of zero, so its y is taken for the elevation. If it is a northing, give survey.line."
            );
        Position[] points = [.. x.Select((_, i) => isMap ? new Position(x[i], 0 - z[i], y[i]) : new(x[i], 0 - y[i]))];

        var (s, g, t) = (times.Required("s"), times.Required("g"), times.Required("t"));
        var (errors, valid) = (times["err"], times["valid"]);
        Position Point(double number, int row) =>
            number >= 1 && number <= points.Length && double.IsInteger(number)
                ? points[(int)number - 1]
                : throw new FormatException(
                    Invariant($"{path}, line {times.Lines[row]}: there is no point {number}. ")
                        + $"They are numbered from 1 to {points.Length}."
                );
        FirstBreak Pick(double time, int row) =>
            new((int)s[row], Point(s[row], row), Point(g[row], row), valid?[row] == 0 ? 0 : time)
            {
                Uncertainty = errors?[row] > 0 ? errors[row] : null,
            };
        return (points, [.. t.Select(Pick)]);
    }

    public static string Of(FirstBreaks picks)
    {
        Position[] points =
        [
            .. picks
                .Picks.SelectMany(pick => (Position[])[pick.Source, pick.Receiver])
                .Distinct()
                .OrderBy(point => (point.X, point.Y, point.Z)),
        ];
        Dictionary<Position, int> numbers = points.Index().ToDictionary(each => each.Item, each => each.Index + 1);
        bool isMap = points.Any(point => point.Y != 0),
            hasErrors = picks.Picks.Any(pick => pick.Uncertainty is not null);
        var text = new StringBuilder($"{points.Length} # points{(isMap ? $" {OnMap}\n#x y z" : "\n#x y")}\n");
        foreach (var (x, z, y) in points)
            text.Append(isMap ? Invariant($"{x} {y} {0 - z}\n") : Invariant($"{x} {0 - z}\n"));
        text.Append(Invariant($"{picks.Picks.Length} # picks\n#s g t{(hasErrors ? " err" : "")}\n"));
        foreach (var (pick, error) in picks.Picks.Zip(picks.Uncertainties()))
            text.Append(Invariant($"{numbers[pick.Source]} {numbers[pick.Receiver]} {pick.Time:G7}"))
                .Append(hasErrors ? Invariant($" {error:G3}\n") : "\n");
        return text.ToString();
    }

    private static bool IsLevelMap(Position[] points, Placement? placement)
    {
        int columns = points.DistinctBy(point => point.X).Count();
        bool coversArea =
            columns > MostWells && points.Distinct().Count() > 2 * columns && points.Any(point => point.Y > 0);
        return points.Any(point => point.Y > HighestGround) || (placement?.FitsAsMap(points) ?? coversArea);
    }

    private static bool IsSteepAndStraight(Position[] points) =>
        MapLine.Through(points) is { Direction: var (east, north) } line
        && Math.Abs(north) > SteepestLine * Math.Abs(east)
        && points.DistinctBy(point => point.X).Count() > MostWells
        && points.Max(point => Math.Abs(line.Project(point).Y)) < 0.1 * points.Max(point => line.Project(point).X);

    [GeneratedRegex(@"//|%|!")]
    private static partial Regex OtherComment();

    /// <summary>One of the two lists.</summary>
    private sealed record Section(string Path, string Remark, int[] Lines, Dictionary<string, double[]> Columns)
    {
        public double[]? this[string name] => Columns.GetValueOrDefault(name);

        public static Section Read(string path, string[] lines, ref int next, string what, string[] names)
        {
            static string[] Words(string line) =>
                line.Split([' ', '\t', '\u00a0'], StringSplitOptions.RemoveEmptyEntries);
            static string[] Cells(string line) => Words(line.Split('#')[0]);
            next = Array.FindIndex(lines, next, line => Cells(line).Length > 0);
            if (next < 0 || Cells(lines[next]) is not [var first] || !int.TryParse(first, out int count) || count < 1)
                throw new FormatException(
                    $"{path}{(next < 0 ? "" : $", line {next + 1}")}: the number of {what} is missing."
                );
            string remark = lines[next++];
            List<TextRow> rows = [];
            for (; rows.Count < count; next++)
            {
                if (next == lines.Length)
                    throw new FormatException($"{path} announces {count} {what}, and ends after {rows.Count}.");
                string[] comment = Words(lines[next].Replace('#', ' ').ToLowerInvariant());
                if (Cells(lines[next]) is [_, ..] cells)
                    rows.Add(new TextRow(next + 1, cells));
                else if (rows.Count == 0 && comment.Any(word => word.Split('/')[0] == names[0]))
                    names = comment;
            }

            int width = Math.Min(names.Length, rows[0].Cells.Length);
            if (rows.Find(row => row.Cells.Length != rows[0].Cells.Length) is { } odd)
                throw new FormatException(
                    $"{path}, line {odd.Line}: there are {odd.Cells.Length} values, and the first of the {count} "
                        + $"{what} has {rows[0].Cells.Length}. Is their number right?"
                );
            var style = new NumberStyle(rows.SelectMany(row => row.Cells.Select(cell => (row.Line, cell))), ' ', path);
            Dictionary<string, double[]> columns = [];
            foreach (var (index, heading) in names.Take(width).Select(name => name.Split('/')).Index())
            {
                double unit = heading is [var name, var stated]
                    ? InputFile.Blaming(path, () =>
                        name is "x" or "y" or "z" ? Units.Length(stated) : Units.Time(stated)
                    )
                    : 1;
                columns[heading[0]] = [.. rows.Select(row => unit * Finite(row, index, heading[0]))];
            }

            return new Section(path, remark, [.. rows.Select(row => row.Line)], columns);

            double Finite(TextRow row, int index, string name) =>
                style.Parse(row.Cells[index], row.Line, name) is var value && double.IsFinite(value)
                    ? value
                    : throw new FormatException($"{path}, line {row.Line}: {name} must be a finite number.");
        }

        public double[] Required(string name) =>
            this[name] ?? throw new FormatException($"{Path}, line {Lines[0]}: the column {name} is missing.");
    }
}
