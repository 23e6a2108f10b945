namespace Fwi.IO;

/// <summary>
/// Tells whether a table's points are in a model's coordinates or on the map, and puts them on the model.
/// </summary>
/// <param name="Grid">The model's grid.</param>
/// <param name="Line">Where the model lies on the map, if that is known.</param>
internal sealed record Placement(Grid Grid, MapLine? Line)
{
    // A crooked line strays from the model's by less than this share of its length.
    private const double Crookedness = 0.3;

    /// <summary>Whether the points lie nearer the grid as map coordinates than as they stand.</summary>
    public bool AreOnMap(IReadOnlyCollection<Position> points) =>
        Line is not null && points.Sum(point => Outside(FromMap(point))) < points.Sum(Outside);

    /// <summary>Whether points that may be a section's, with y as their elevation, fit the model as a map's.</summary>
    public bool FitsAsMap(IReadOnlyCollection<Position> points) =>
        Grid.Rank == 3
        || (
            Line is not null
            && points.Average(point => Outside(FromMap(point))) < Crookedness * (Grid.X.End - Grid.X.Origin)
        );

    /// <summary>
    /// What puts these points on the model. On a 2D grid their y becomes their distance beside the line.
    /// </summary>
    public Func<Position, Position> For(IReadOnlyCollection<Position> points) =>
        AreOnMap(points) ? FromMap : point => point;

    /// <summary>The line to give, if some points seem to be on a map and none is known.</summary>
    public string Advice(IReadOnlyList<Position> points) =>
        Line is null && points.Any(point => point.Y != 0) && MapLine.Through(points) is { } own
            ? $" If these are map coordinates, give survey.line. The line through their own ends is line = {own}."
            : "";

    /// <summary>A point of the map in the model's coordinates; the same point if there is no line.</summary>
    public Position FromMap(Position point) =>
        Line?.Project(point) is { } along
            ? new(Along(Grid.X, along.X), point.Z, Grid.Rank == 3 ? Along(Grid.Y, along.Y) : along.Y)
            : point;

    // Coordinates are rounded, so a point at either end may fall just outside.
    private static double Along(Axis axis, double distance) =>
        Beyond(axis, axis.Origin + distance) < 0.1 * axis.Spacing
            ? Math.Clamp(axis.Origin + distance, axis.Origin, axis.End)
            : axis.Origin + distance;

    private static double Beyond(Axis axis, double place) => Math.Abs(place - Math.Clamp(place, axis.Origin, axis.End));

    private double Outside(Position point) => double.Hypot(Beyond(Grid.X, point.X), Beyond(Grid.Y, point.Y));
}
