namespace Fwi.Plots;

/// <summary>Pictures of a survey's geometry, and maps of one value per trace.</summary>
internal static class SurveyPictures
{
    private const int MostPoints = 20_000;

    /// <summary>Where the sources and receivers lie, and for a line which receivers record which shot.</summary>
    public static IEnumerable<Picture> Geometry(Survey survey, Grid? grid)
    {
        Position[] sources = [.. survey.Shots.Select(shot => shot.Source)];
        Position[] receivers = Thinned([.. survey.Shots.SelectMany(shot => shot.Receivers).Distinct()]);
        Position[] all = [.. sources, .. receivers];
        double size = Math.Max(Spread(all, point => point.X), Spread(all, point => point.Z));
        var (unit, metres) = Picture.LengthUnit(grid ?? new Grid(new Axis(1, size > 0 ? size : 1)));
        bool isMap = grid?.Rank == 3 || Spread(all, point => point.Y) > 0;
        var charts = new Charts();
        Curve outline = grid is null ? new Curve("", [], []) : Outline(grid.X, isMap ? grid.Y : grid.Z);
        yield return charts.Draw(
            "Sources and receivers",
            $"x ({unit})",
            $"{(isMap ? "y" : "depth")} ({unit})",
            [outline, Points("receivers", receivers), Points("sources", sources)],
            isMap ? VerticalAxis.Linear : VerticalAxis.Downward
        );

        // Skip the shot-receiver chart if x does not identify a receiver: in 3D, in wells or around a body.
        if (isMap || Spread(receivers, point => point.Z) > 0.2 * Spread(receivers, point => point.X))
            yield break;
        var traces = Thinned([
            .. survey.Shots.SelectMany((shot, s) => shot.Receivers.Select(r => (r.X, Shot: s + 1.0))),
        ]);
        Curve[] chart =
        [
            new("receivers", [.. traces.Select(t => t.X / metres)], [.. traces.Select(t => t.Shot)])
            {
                IsScattered = true,
            },
            new("sources", [.. sources.Select(p => p.X / metres)], [.. sources.Select((_, s) => s + 1.0)])
            {
                IsScattered = true,
            },
        ];
        yield return charts.Draw("Each shot's receivers", $"x ({unit})", "shot", chart, VerticalAxis.Downward);

        Curve Outline(Axis x, Axis other) =>
            new(
                "grid",
                [.. ((double[])[x.Origin, x.End, x.End, x.Origin, x.Origin]).Select(value => value / metres)],
                [
                    .. ((double[])[other.Origin, other.Origin, other.End, other.End, other.Origin]).Select(value =>
                        value / metres
                    ),
                ]
            );

        Curve Points(string name, Position[] points) =>
            new(name, [.. points.Select(p => p.X / metres)], [.. points.Select(p => (isMap ? p.Y : p.Z) / metres)])
            {
                IsScattered = true,
            };
    }

    /// <summary>
    /// The components of a survey, each with words for a title, which are empty if there is only one.
    /// </summary>
    public static (string Suffix, int[] Traces)[] Panels(IEnumerable<Shot> shots)
    {
        (PointKind? Kind, int[] Traces)[] all = Components.Of(shots);
        return
        [
            .. all.Select(each =>
                (all.Length > 1 && each.Kind is { } kind ? $": {Components.Name(kind)}" : "", each.Traces)
            ),
        ];
    }

    /// <summary>
    /// Maps one value per trace, with a row for each shot. Columns are receiver positions if the shots share most of
    /// their receivers, and otherwise receiver numbers within the shot. If some traces are chosen, only they are drawn.
    /// </summary>
    public static Picture ByTrace(
        Survey survey,
        Func<int, double> value,
        string title,
        ColorScale scale,
        int[]? chosen = null
    )
    {
        Position[] receivers = [.. survey.Shots.SelectMany(shot => shot.Receivers)];
        HashSet<int>? drawn = chosen?.ToHashSet();
        int[][] rows =
        [
            .. survey.Shots.Select(
                (_, s) => survey.TracesOf([s]).Where(trace => drawn?.Contains(trace) ?? true).ToArray()
            ),
        ];
        int shots = rows.Length,
            widest = rows.Max(row => row.Length);
        Position[] places =
        [
            .. rows.OrderByDescending(row => row.Length)
                .SelectMany(row => row)
                .Select(trace => receivers[trace])
                .Distinct(),
        ];
        bool isFixed = places.Length <= 2 * widest;
        Dictionary<Position, int> columns = (
            places.Length > widest ? [.. places.OrderBy(p => (p.Y, p.X, p.Z))] : places
        )
            .Index()
            .ToDictionary(place => place.Item, place => place.Index);
        var grid = new Grid(new Axis(shots, 1, 1), new Axis(isFixed ? places.Length : widest, 1, 1));
        double[] cells = [.. Enumerable.Repeat(double.NaN, grid.Size)];
        foreach (var (s, row) in rows.Index())
        {
            foreach (var (r, trace) in row.Index())
                cells[grid.IndexOf(s, isFixed ? columns[receivers[trace]] : r)] = value(trace);
        }

        return Picture.Panel(
            Field.Own(grid, cells),
            title,
            scale,
            (isFixed ? "receiver" : "receiver in the shot", "shot")
        );
    }

    private static double Spread(Position[] points, Func<Position, double> along) =>
        points.Max(along) - points.Min(along);

    private static T[] Thinned<T>(T[] items) => [.. items.Where((_, i) => i % (1 + (items.Length / MostPoints)) == 0)];
}
