namespace Fwi.IO;

/// <summary>Decides whether points are in model or map coordinates, and converts them to the model's.</summary>
/// <param name="Grid">The model's grid.</param>
/// <param name="Line">Where the model lies on the map, if that is known.</param>
internal sealed record Placement(Grid Grid, MapLine? Line)
{
    // A crooked line strays from the model's line by less than this fraction of its length.
    private const double Crookedness = 0.3;

    /// <summary>Whether the points lie nearer the grid if read as map coordinates than if read unchanged.</summary>
    public bool AreOnMap(IReadOnlyCollection<Position> points) =>
        Line is not null && points.Sum(point => Outside(FromMap(point))) < points.Sum(Outside);

    /// <summary>Whether the points fit the model if their y is read as a northing, not as an elevation.</summary>
    public bool FitsAsMap(IReadOnlyCollection<Position> points) =>
        Grid.Rank == 3
        || (
            Line is not null
            && points.Average(point => Outside(FromMap(point))) < Crookedness * (Grid.X.End - Grid.X.Origin)
        );

    /// <summary>
    /// Returns the function that converts these points to model coordinates. In 2D, y becomes the crossline distance.
    /// </summary>
    public Func<Position, Position> For(IReadOnlyCollection<Position> points) =>
        AreOnMap(points) ? FromMap : point => point;

    /// <summary>Returns advice on setting survey.line, if it is unset and the points look like a map's.</summary>
    public string Advice(IReadOnlyList<Position> points) =>
        Line is null && points.Any(point => point.Y != 0) && MapLine.Through(points) is { } own
            ? $" If these are map coordinates, give survey.line. The line through their own ends is line = {own}."
            : "";

    /// <summary>Converts a map point to model coordinates. Without a line it is returned unchanged.</summary>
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
