using System.Collections.Immutable;
using System.Text;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>
/// Reads and writes a survey as two tables with columns x and z (or elevation), and y in 3D. Every receiver records
/// every shot, unless a shot column assigns receivers to shots. An offset column in place of x makes them move with the
/// source. Sources with the same shot number fire at once, each scaled by an optional weight column.
/// </summary>
public static class SurveyFile
{
    /// <summary>Reads a survey, and checks that it lies in the grid.</summary>
    /// <param name="sourcesPath">The table of sources.</param>
    /// <param name="receiversPath">The table of receivers.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="units">
    /// The unit of the positions (m, km, ft or mm). Needed if it is not metres and the headings do not give it.
    /// </param>
    /// <exception cref="FormatException">A table cannot be read, or its points do not fit the grid.</exception>
    public static Survey Read(string sourcesPath, string receiversPath, Grid grid, string? units = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return Of(new PointTable(sourcesPath, "source", units), new PointTable(receiversPath, "receiver", units), grid);
    }

    /// <summary>
    /// Reads a survey as <see cref="Read"/> does, and gives each receiver the component that a column of that name
    /// states: pressure, velocity-x, velocity-y or velocity-z.
    /// </summary>
    public static Survey ReadWithComponents(string sourcesPath, string receiversPath, Grid grid, string? units = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        var receivers = new PointTable(receiversPath, "receiver", units, readsComponents: true);
        return Of(new PointTable(sourcesPath, "source", units), receivers, grid);
    }

    /// <summary>The survey of two tables, which must lie in the grid if there is one.</summary>
    internal static Survey Of(PointTable sources, PointTable receivers, Grid? grid)
    {
        if (grid is not null)
        {
            RequireInside(sources.For(grid), sources.Points, row => $"source {row + 1}", grid);
            RequireMetres(receivers.For(grid).HoldsOffsets ? [sources] : [sources, receivers], grid);
            if (!receivers.HoldsOffsets)
                RequireInside(receivers, receivers.Points, row => $"receiver {row + 1}", grid);
        }

        double[] weights = sources.Weights;
        int[][] shots =
        [
            .. Enumerable
                .Range(0, weights.Length)
                .GroupBy(row => sources.Shots?[row] ?? row, (_, same) => same.ToArray()),
        ];
        int[][]? rows = RowsOfShots(sources, shots, receivers);
        IEnumerable<Position> spread = receivers.Points.ToImmutableArray();
        ImmutableArray<PointKind> kinds = [.. receivers.Kinds ?? []];
        if ((double)shots.Length * receivers.Points.Length > Survey.MaxTraces && rows is null)
            throw new FormatException(
                Invariant(
                    $"{receivers.Path}: the survey would have more than the limit of {Survey.MaxTraces:N0} traces."
                )
            );
        return new Survey(
            shots.Select(
                (own, shot) =>
                    Shot.Simultaneous(
                            own.Select(row => new WeightedSource(sources.Points[row], weights[row])),
                            ReceiversOf(shot, sources.Points[own[0]])
                        )
                        .Recording(kinds.IsEmpty || rows is null ? kinds : [.. rows[shot].Select(row => kinds[row])])
            )
        );

        IEnumerable<Position> ReceiversOf(int shot, Position source)
        {
            if (!receivers.HoldsOffsets)
                return rows?[shot].Select(row => receivers.Points[row]) ?? spread;
            int[] own = rows?[shot] ?? [.. Enumerable.Range(0, receivers.Points.Length)];
            Position[] points =
            [
                .. own.Select(row => receivers.Points[row])
                    .Select(p => new Position(source.X + p.X, p.Z, source.Y + p.Y)),
            ];
            return Array.FindIndex(points, point => grid?.Contains(point) == false) is int outside and >= 0
                ? throw new FormatException(
                    $"{receivers.Place(own[outside])}: for shot {shot + 1} this receiver "
                        + $"is at {points[outside]}, outside the grid, which spans {grid?.Extents}."
                )
                : points;
        }
    }

    /// <summary>Writes the two tables, with a shot column unless every shot has the same receivers.</summary>
    public static void Write(string sourcesPath, string receiversPath, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        bool hasY = survey.Shots.Any(shot =>
            shot.Sources.Any(source => source.Position.Y != 0) || shot.Receivers.Any(receiver => receiver.Y != 0)
        );
        bool fixedSpread = survey.Shots.All(shot =>
                shot.Receivers.SequenceEqual(survey.Shots[0].Receivers)
                && shot.ReceiverKinds.SequenceEqual(survey.Shots[0].ReceiverKinds)
            ),
            hasKinds = survey.Shots.All(shot =>
                !shot.ReceiverKinds.IsEmpty && !shot.ReceiverKinds.Contains(PointKind.VerticalDipole)
            ),
            weighted = survey.HasWeightedSources;
        WriteTable(
            sourcesPath,
            !fixedSpread || weighted,
            weighted ? "weight" : null,
            survey.Shots.SelectMany(
                (shot, index) => shot.Sources.Select(source => (index, source.Position, Invariant($"{source.Weight}")))
            )
        );
        WriteTable(
            receiversPath,
            !fixedSpread,
            hasKinds ? "component" : null,
            survey
                .Shots.Take(fixedSpread ? 1 : survey.Shots.Length)
                .SelectMany(
                    (shot, index) =>
                        shot.Receivers.Select(
                            (point, r) => (index, point, hasKinds ? Components.Name(shot.ReceiverKinds[r]) : "")
                        )
                )
        );

        void WriteTable(
            string path,
            bool numbered,
            string? lastColumn,
            IEnumerable<(int Shot, Position Point, string Last)> rows
        )
        {
            var text = new StringBuilder(
                $"{(numbered ? "shot," : "")}x,{(hasY ? "y," : "")}z{(lastColumn is null ? "" : $",{lastColumn}")}\n"
            );
            foreach (var (shot, point, last) in rows)
                text.Append(numbered ? $"{shot + 1}," : "")
                    .Append(hasY ? Invariant($"{point.X},{point.Y},{point.Z}") : Invariant($"{point.X},{point.Z}"))
                    .Append(lastColumn is null ? "\n" : $",{last}\n");
            AtomicFile.Write(path, text.ToString());
        }
    }

    // Returns each shot's receiver rows. Sources without shot numbers are matched to the receivers' shot numbers in
    // increasing order.
    private static int[][]? RowsOfShots(PointTable sources, int[][] fired, PointTable receivers)
    {
        if (receivers.Shots is not { } numbers)
            return null;
        ILookup<double, int> rows = Enumerable.Range(0, numbers.Length).ToLookup(row => numbers[row]);
        double[] shots = sources.Shots is { } own ? [.. own.Distinct()] : [.. rows.Select(group => group.Key).Order()];
        if (shots.Length != fired.Length)
        {
            throw new FormatException(
                $"{receivers.Path} names {shots.Length} shots, "
                    + $"and {sources.Path} has {sources.Points.Length} sources. Give each source its receivers."
            );
        }

        HashSet<double> known = [.. shots];
        for (int s = 0; s < shots.Length; s++)
        {
            if (!rows.Contains(shots[s]))
                throw new FormatException(
                    Invariant($"{sources.Place(fired[s][0])}: shot {shots[s]} has no receivers in {receivers.Path}.")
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
            hint = " The grid is 2D, so y must be zero or left out. If it is a northing, give survey.line.";
        else if (table.HoldsElevations && !grid.Z.Contains(points[row].Z))
            hint = " Give survey.datum, the elevation of z = 0.";
        throw new FormatException(
            Invariant($"{table.Place(row)}: {name(row)}, at {points[row]}, is outside the grid, which spans ")
                + Invariant($"{grid.Extents}. The table spans x = {points.Min(p => p.X):G9} to ")
                + Invariant($"{points.Max(p => p.X):G9} m and z = {points.Min(p => p.Z):G9} to ")
                + Invariant($"{points.Max(p => p.Z):G9} m.{hint}")
        );
    }

    // Catches positions in kilometres: read as metres, they all fall in the first thousandth of the grid. A single
    // point may do so by chance.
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
