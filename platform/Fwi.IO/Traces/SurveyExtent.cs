namespace Fwi.IO;

/// <summary>
/// Where a trace file's survey lies, found from its headers alone, before there is a model to place it on.
/// </summary>
public sealed class SurveyExtent
{
    // A survey is a 2D line if its points stray from a straight line by less than this fraction of its length.
    private const double Crookedness = 0.05;

    // Coordinates over this many times the survey's length are taken to be map coordinates.
    private const double FarAway = 20;

    // A source is off the ground if it is above its nearest receiver by this fraction of the receivers' height range.
    private const double OffGround = 0.2;

    /// <summary>Reads the headers.</summary>
    /// <exception cref="FormatException">They hold no geometry.</exception>
    public SurveyExtent(TraceFile file)
    {
        ArgumentNullException.ThrowIfNull(file);
        Gather[] shots = ShotGrouping.Group(file, null);
        Position[] points =
        [
            .. shots.Select(shot => shot.Source).Concat(shots.SelectMany(shot => shot.Receivers)).Distinct(),
        ];

        MapLine? line = MapLine.Through(points);
        Position[] along = [.. points.Select(point => line?.Project(point) ?? point)];
        double length = along.Max(point => point.X) - along.Min(point => point.X);
        IsAreal = line is not null && along.Max(point => Math.Abs(point.Y)) > Crookedness * length;
        bool isOnMap = points.Any(point => point.Y != 0) || points.Min(point => Math.Abs(point.X)) > FarAway * length;
        Placement = new RecordedSurveyOptions
        {
            Line = isOnMap && !IsAreal ? line : null,
            Datum = Math.Max(0, -points.Min(point => point.Z)),
        };

        Position[] placed = Placement.Line is null ? points : [.. along.Select(point => point with { Y = 0 })];
        Topography = RangeOfGround(
            [.. shots.Select(shot => shot.Source)],
            [.. shots.SelectMany(shot => shot.Receivers).Distinct()]
        );
        Least = new Position(placed.Min(p => p.X), placed.Min(p => p.Z) + Placement.Datum, placed.Min(p => p.Y));
        Most = new Position(placed.Max(p => p.X), placed.Max(p => p.Z) + Placement.Datum, placed.Max(p => p.Y));
    }

    /// <summary>Whether it covers an area, and so needs a 3D model.</summary>
    public bool IsAreal { get; }

    /// <summary>A suggested placement: a line for map coordinates, and a datum with no point above z = 0.</summary>
    public RecordedSurveyOptions Placement { get; }

    /// <summary>The smallest x, z and y of any point, in model coordinates.</summary>
    public Position Least { get; }

    /// <summary>The largest x, z and y of any point, in model coordinates.</summary>
    public Position Most { get; }

    /// <summary>
    /// The metres from the lowest receiver to the highest, if they stand on the ground; otherwise zero.
    /// </summary>
    internal double Topography { get; }

    /// <summary>A grid of one cell that holds every point, on which to read the survey.</summary>
    public Grid Box
    {
        get
        {
            double room = 1e-3 * Math.Max(Least.DistanceTo(Most), 1e-6);
            Axis[] axes = [Span(0, Most.Z), Span(Least.X, Most.X), Span(Least.Y, Most.Y)];
            return new Grid(axes[..(IsAreal ? 3 : 2)]);

            Axis Span(double first, double last) => new(2, last - first + room, first);
        }
    }

    // Returns 0 for wells or a slanted streamer (several depths at one place), or a sea floor (sources far above it).
    private static double RangeOfGround(Position[] sources, Position[] receivers)
    {
        double range = receivers.Max(point => point.Z) - receivers.Min(point => point.Z);
        Position[] inOrder = [.. receivers.OrderBy(point => point.X).ThenBy(point => point.Y)];
        int cliffs = inOrder
            .Zip(inOrder.Skip(1))
            .Count(pair => Math.Abs(pair.First.Z - pair.Second.Z) > pair.First.OffsetTo(pair.Second));
        Position[] some = [.. sources.Where((_, s) => s % (1 + (sources.Length / 100)) == 0)];
        int above = some.Count(source => receivers.MinBy(source.OffsetTo).Z - source.Z > OffGround * range);
        return cliffs < 0.1 * receivers.Length && 2 * above < some.Length ? range : 0;
    }
}
