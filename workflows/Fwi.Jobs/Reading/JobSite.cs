using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>A job's geometry: its [survey], the topography of grid.surface, and the picks.</summary>
internal sealed class JobSite
{
    private const string FromHeaders = "headers";

    private readonly JobTable _table;
    private readonly JobValue? _surface,
        _picks;
    private readonly Placement _placement;
    private readonly JobData? _data;
    private readonly Action<string> _note;

    // False for points without elevations, which go on the surface.
    private (bool Sources, bool Receivers) _hasDepths = (true, true);

    /// <summary>Reads the survey and the surface. Without traces or tables, the picks are all that is known.</summary>
    public JobSite(JobTable root, JobData? data, MapLine? line, Action<string> note)
    {
        (_table, _data, _note) = (TableOf(root), data, note);
        Grid = root.Required("grid").Make(JobEngine.ReadGrid);
        _placement = new Placement(Grid, line);
        _surface = ((JobTable)root.Required("grid").Content)["surface"];
        _picks = (root["data"]?.Content as JobTable)?["picks"];
        bool isFromHeaders = _surface?.Content is FromHeaders;
        Surface = isFromHeaders
            ? null
            : _surface?.Make(file => ReliefFile.ReadPlaced(file.Path, _placement, Datum, note));
        Survey? survey = ReadSurvey(data);
        if (isFromHeaders)
            Surface = _surface?.Make(_ => SurfaceThrough(survey ?? ReadPicks().Picks.Moved(Grounded, Grounded).Survey));
        Survey = Surface is null || survey is null ? survey : Placed(survey);
    }

    public Grid Grid { get; }

    /// <summary>The traces' survey, or null if the job has only picks.</summary>
    public Survey? Survey { get; }

    public Relief? Surface { get; }

    public bool HasPicks => _picks is not null;

    public string? PicksPath => _picks?.Path;

    public double Datum => _table["datum"]?.Number ?? 0;

    public static JobTable TableOf(JobTable root) =>
        root.OrEmpty("survey")
            .Table(
                "sources",
                "receivers",
                "units",
                "source_type",
                "receiver_type",
                "line",
                "datum",
                "source_depth",
                "receiver_depth"
            );

    /// <summary>Returns the picks, moved to their traces' positions if the job has a survey.</summary>
    public FirstBreaks Picks()
    {
        var (given, sourceIsDepth, receiverIsDepth) = ReadPicks();
        if (Survey is { } survey)
            return PicksKey.Make(_ => given.Moved(Grounded, Grounded).On(survey, tolerance: Grid.X.Spacing / 2));
        return given.Moved(
            End("source_depth", given.Picks.Any(pick => pick.Source.Z != 0), sourceIsDepth),
            End("receiver_depth", given.Picks.Any(pick => pick.Receiver.Z != 0), receiverIsDepth)
        );

        // Without a surface, a z of zero beside others is the datum.
        Func<Position, Position> End(string key, bool hasZ, bool isDepth)
        {
            Func<Position, Position> place = Placer(key, hasZ || (Surface is null && given.HasDepths));
            return point => place(isDepth && Surface is not null ? Surface.Drape(point, point.Z) : Grounded(point));
        }
    }

    private JobValue PicksKey => _picks ?? throw new FormatException($"{_table.Place.File}: data.picks is missing.");

    private Position Grounded(Position point) => point with { Z = point.Z + Datum };

    private (FirstBreaks Picks, bool SourceIsDepth, bool ReceiverIsDepth) ReadPicks()
    {
        var (picks, sourceIsDepth, receiverIsDepth) = PicksKey.Make(file =>
            FirstBreakFile.ReadWithDepths(file.Path, _note, _placement, _data is null ? null : ByChannel)
        );
        Position[] points = [.. picks.Picks.SelectMany(pick => (Position[])[pick.Source, pick.Receiver]).Distinct()];
        Func<Position, Position> place = _placement.For(points);
        if (!points.Any(point => Grid.X.Contains(place(point).X)))
            throw PicksKey.Error(
                $"the picks, from {points[0]} on, lie outside the grid, "
                    + $"which spans {Grid.Extents}.{_placement.Advice(points)}"
            );
        if (Grid.Rank == 2 && points.Max(point => Math.Abs(place(point).Y)) is double aside && aside > Grid.X.Spacing)
            _note(
                Invariant($"The picks' points lie up to {aside:G3} m to the side of the line. ")
                    + "Tomography takes their true distances, in an earth that is the same on both sides."
            );
        return (picks.Moved(place, place), sourceIsDepth, receiverIsDepth);
    }

    private ILookup<(int Record, int Channel), Shot> ByChannel()
    {
        using var traces = new JobTraces(
            _table,
            _data ?? throw PicksKey.Error("the job has no data.file."),
            hasSurface: _surface is not null
        );
        return traces.ByChannel();
    }

    // A table in map coordinates is put on the line, and one of elevations under the datum.
    private Survey ReadTables()
    {
        PointTable[] tables = JobPoints.Tables(_table, readsComponents: _data?.Components.IsElastic == true);
        if (_surface is null)
        {
            string[] unused =
            [
                "source_depth",
                "receiver_depth",
                .. tables.Any(table => table.HoldsElevations) ? [] : (string[])["datum"],
            ];
            _table.Refuse(unused, "this applies to geometry from trace headers, and the job gives tables.");
        }

        Position[] points = [.. tables.Where(table => !table.HoldsOffsets).SelectMany(table => table.Points)];
        if (_placement.AreOnMap(points) && !tables[1].HoldsOffsets)
        {
            Func<Position, Position> place = _placement.For(points);
            if (
                Grid.Rank == 2
                && points.Max(point => Math.Abs(place(point).Y)) is double aside
                && aside > Grid.X.Spacing
            )
                _note(
                    Invariant(
                        $"The tables' points lie up to {aside:G3} m to the side of the line, and are projected onto it."
                    )
                );
            Array.ForEach(tables, table =>
                table.Move(point => Grid.Rank == 3 ? place(point) : place(point) with { Y = 0 })
            );
        }

        foreach (PointTable table in tables.Where(table => table.HoldsElevations))
            table.Move(Grounded);
        foreach (PointTable table in tables.Where(table => table.LacksHeights))
            table.Move(point => point with { Z = Grid.Z.Origin });
        _hasDepths = (!tables[0].LacksHeights, !tables[1].LacksHeights);
        return SurveyFile.Of(tables[0], tables[1], Grid);
    }

    private Survey? ReadSurvey(JobData? data)
    {
        if (JobPoints.AreGiven(_table))
            return _table.Place.Make(_ => data?.SurveyFromTables(ReadTables(), Grid) ?? ReadTables());
        _table.Refuse(
            ["units"],
            "this applies to tables. Trace headers are in metres, or in feet if the file's header says so."
        );

        // Points that will be put under a surface wait at the grid's top.
        bool hasDepths = Surface is null || data?.HasElevations() == true;
        _hasDepths = (hasDepths, hasDepths);
        double? Depth(string key, bool makesSurface) =>
            _surface is null ? _table[key]?.Number
            : (_table[key] is not null || !hasDepths) && !makesSurface ? Grid.Z.Origin
            : null;
        return data?.SurveyFromHeaders(
            Grid,
            new RecordedSurveyOptions
            {
                Line = _placement.Line,
                Datum = Datum,
                SourceDepth = Depth("source_depth", makesSurface: false),
                ReceiverDepth = Depth("receiver_depth", makesSurface: Surface is null),
            }
        );
    }

    private Relief SurfaceThrough(Survey survey)
    {
        var surface = Topography.Through(survey.Shots.SelectMany(shot => shot.Receivers), Grid);
        if (surface.Points.All(point => point.Z == surface.Points[0].Z))
            _note("The receivers all have one elevation, or none, so the surface from the headers is level.");
        surface.FirstRows(Grid);
        return surface;
    }

    private Survey Placed(Survey survey)
    {
        var (source, receiver) = (
            Placer("source_depth", _hasDepths.Sources),
            Placer("receiver_depth", _hasDepths.Receivers)
        );
        return new Survey(
            survey.Shots.Select(shot =>
                Shot.Simultaneous(
                        shot.Sources.Select(each => each with { Position = source(each.Position) }),
                        shot.Receivers.Select(receiver)
                    )
                    .Recording(shot.ReceiverKinds)
            )
        );
    }

    // With a surface, a depth counts from it. Elevations are rounded, so a point just above it is put on it.
    private Func<Position, Position> Placer(string key, bool hasDepths)
    {
        double? depth = _table[key]?.Number;
        if (Surface is not { } surface)
            return point => point with { Z = depth ?? (hasDepths ? point.Z : Grid.Z.Origin) };
        return point =>
            depth is not null || !hasDepths || (surface.DepthOf(point) / Grid.Z.Spacing) is < 0 and > -1
                ? surface.Drape(point, depth ?? 0)
                : point;
    }
}
