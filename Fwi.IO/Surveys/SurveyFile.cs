using System.Text;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads and writes a survey as two tables with columns x and z, and y in 3D. The receivers record every shot, unless a
/// shot column gives each shot its own, or an offset column in place of x makes them travel with the source.
/// </summary>
public static class SurveyFile
{
    /// <summary>Reads a survey, and checks that it lies in the grid.</summary>
    /// <param name="sourcesPath">The table of sources.</param>
    /// <param name="receiversPath">The table of receivers.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="units">
    /// The unit of the positions (m, km, ft or mm), if the headings do not give it and it may not be metres.
    /// </param>
    /// <exception cref="FormatException">A table cannot be read, or its points do not fit the grid.</exception>
    public static Survey Read(string sourcesPath, string receiversPath, Grid grid, string? units = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        PointTable sources = new PointTable(sourcesPath, "source", units).For(grid),
            receivers = new PointTable(receiversPath, "receiver", units).For(grid);
        RequireInside(sources, sources.Points, row => $"source {row + 1}", grid);
        RequireMetres(receivers.HoldsOffsets ? [sources] : [sources, receivers], grid);
        int[][]? rows = RowsOfShots(sources, receivers);
        if (!receivers.HoldsOffsets)
        {
            RequireInside(receivers, receivers.Points, row => $"receiver {row + 1}", grid);
            return rows is null
                ? Survey.FixedSpread(sources.Points, receivers.Points)
                : new Survey(
                    sources.Points.Zip(rows, (source, own) =>
                        new Shot(source, own.Select(row => receivers.Points[row]))
                    )
                );
        }

        if ((double)sources.Points.Length * receivers.Points.Length > Survey.MaxTraces && rows is null)
            throw new FormatException(
                Invariant(
                    $"{receiversPath}: the survey would have more than the limit of {Survey.MaxTraces:N0} traces."
                )
            );
        return new Survey(
            sources.Points.Select(
                (source, shot) =>
                {
                    int[] own = rows?[shot] ?? [.. Enumerable.Range(0, receivers.Points.Length)];
                    Position[] points =
                    [
                        .. own.Select(row => receivers.Points[row])
                            .Select(p => new Position(source.X + p.X, p.Z, source.Y + p.Y)),
                    ];
                    if (Array.FindIndex(points, point => !grid.Contains(point)) is int outside and >= 0)
                        throw new FormatException(
                            $"{receivers.Place(own[outside])}: for shot {shot + 1} this receiver "
                                + $"is at {points[outside]}, outside the grid, which spans {grid.Extents}."
                        );
                    return new Shot(source, points);
                }
            )
        );
    }

    /// <summary>Writes the two tables, with a shot column unless every shot has the same receivers.</summary>
    public static void Write(string sourcesPath, string receiversPath, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        if (survey.HasWeightedSources)
            throw new ArgumentException(
                "The tables hold one source a shot, so they would lose this survey's simultaneous sources."
            );
        bool hasY = survey.Shots.Any(shot => shot.Source.Y != 0 || shot.Receivers.Any(receiver => receiver.Y != 0));
        bool fixedSpread = survey.Shots.All(shot => shot.Receivers.SequenceEqual(survey.Shots[0].Receivers));
        WriteTable(sourcesPath, !fixedSpread, survey.Shots.Select((shot, index) => (index, shot.Source)));
        WriteTable(
            receiversPath,
            !fixedSpread,
            survey
                .Shots.Take(fixedSpread ? 1 : survey.Shots.Length)
                .SelectMany((shot, index) => shot.Receivers.Select(point => (index, point)))
        );

        void WriteTable(string path, bool numbered, IEnumerable<(int Shot, Position Point)> rows)
        {
            var text = new StringBuilder($"{(numbered ? "shot," : "")}x,{(hasY ? "y," : "")}z\n");
            foreach (var (shot, point) in rows)
                text.Append(numbered ? $"{shot + 1}," : "")
                    .Append(hasY ? Invariant($"{point.X},{point.Y},{point.Z}\n") : Invariant($"{point.X},{point.Z}\n"));
            AtomicFile.Write(path, text.ToString());
        }
    }

    // The receiver rows of each source. Without numbers of their own, the sources take the receivers' numbers in rising
    // order.
    private static int[][]? RowsOfShots(PointTable sources, PointTable receivers)
    {
        if (receivers.Shots is not { } numbers)
            return null;
        ILookup<double, int> rows = Enumerable.Range(0, numbers.Length).ToLookup(row => numbers[row]);
        double[] shots = sources.Shots ?? [.. rows.Select(group => group.Key).Order()];
        if (shots.Length != sources.Points.Length)
        {
            throw new FormatException(
                $"{receivers.Path} names {shots.Length} shots, "
                    + $"and {sources.Path} has {sources.Points.Length} sources. Give each source its receivers."
            );
        }

        HashSet<double> known = [];
        for (int s = 0; s < shots.Length; s++)
        {
            if (!known.Add(shots[s]))
                throw new FormatException(Invariant($"{sources.Place(s)}: shot {shots[s]} is listed twice."));
            if (!rows.Contains(shots[s]))
                throw new FormatException(
                    Invariant($"{sources.Place(s)}: shot {shots[s]} has no receivers in {receivers.Path}.")
                );
        }

        return Array.FindIndex(numbers, number => !known.Contains(number)) is int stray and >= 0
            ? throw new FormatException(
                Invariant($"{receivers.Place(stray)}: shot {numbers[stray]} is not in {sources.Path}.")
            )
            : [.. shots.Select(shot => rows[shot].ToArray())];
    }

    private static void RequireInside(PointTable table, Position[] points, Func<int, string> name, Grid grid)
    {
        int row = Array.FindIndex(points, point => !grid.Contains(point));
        if (row < 0)
            return;
        string hint =
            table.HasUnits ? ""
            : Fits(points, Units.Foot, grid)
                ? " The positions would fit if they were feet; if they are, set units = \"ft\"."
            : Fits(points, 1000, grid)
                ? " The positions would fit if they were kilometres; if they are, set units = \"km\"."
            : Fits(points, 0.001, grid) && grid.X.End < 100
                ? " Is the grid's spacing in kilometres? If so, set its units = \"km\"."
            : "";
        if (points.All(point => grid.Contains(point with { Z = -point.Z })))
            hint = " z is depth, and is positive downward.";
        if (grid.Rank == 2 && points[row].Y != 0)
            hint = " The grid is 2D, so y must be zero or left out.";
        throw new FormatException(
            Invariant($"{table.Place(row)}: {name(row)}, at {points[row]}, is outside the grid, which spans ")
                + Invariant($"{grid.Extents}. The table spans x = {points.Min(p => p.X):G9} to ")
                + Invariant($"{points.Max(p => p.X):G9} m and z = {points.Min(p => p.Z):G9} to ")
                + Invariant($"{points.Max(p => p.Z):G9} m.{hint}")
        );
    }

    // Positions in kilometres lie inside the grid too, but all in its first thousandth. A lone point may do so by
    // chance.
    private static void RequireMetres(PointTable[] tables, Grid grid)
    {
        PointTable[] tiny = [.. tables.Where(table => !table.HasUnits && Fits(table.Points, 1000, grid))];
        Position[] points = [.. tiny.SelectMany(table => table.Points)];
        if (points.Distinct().Count() > 1 || (tiny.Length == tables.Length && points.Any(point => point.X != 0)))
        {
            throw new FormatException(
                Invariant($"{string.Join(" and ", tiny.Select(table => table.Path))}: ")
                    + Invariant($"x reaches only {points.Max(point => point.X):G6}, and the grid spans {grid.X}. ")
                    + "The positions look like kilometres. Set units = \"km\", or \"m\" if that is meant."
            );
        }
    }

    private static bool Fits(Position[] points, double factor, Grid grid) =>
        points.All(point => grid.Contains(new Position(factor * point.X, factor * point.Z, factor * point.Y)));
}
