using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Where a model lies on the map: the line along x from its first column, in projected metres such as UTM. y runs to
/// its left.
/// </summary>
public sealed record MapLine
{
    /// <summary>Creates the line from the first column's easting and northing toward any later point on it.</summary>
    public MapLine((double East, double North) start, (double East, double North) toward)
    {
        double length = double.Hypot(toward.East - start.East, toward.North - start.North);
        if (!(length > 0 && double.IsFinite(length)))
            throw new ArgumentException("A line needs two different, finite points.");
        (Start, Direction) = (start, ((toward.East - start.East) / length, (toward.North - start.North) / length));
    }

    /// <summary>The map position of the model's first column.</summary>
    public (double East, double North) Start { get; }

    /// <summary>The unit vector along which x grows.</summary>
    public (double East, double North) Direction { get; }

    /// <summary>Fits a line to points (x east, y north), from the end nearer the first; null if all coincide.</summary>
    public static MapLine? Through(IReadOnlyList<Position> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        double east = points.Average(p => p.X),
            north = points.Average(p => p.Y);
        double angle =
            0.5
            * Math.Atan2(
                2 * points.Sum(p => (p.X - east) * (p.Y - north)),
                points.Sum(p => Math.Pow(p.X - east, 2) - Math.Pow(p.Y - north, 2))
            );
        var (sin, cos) = Math.SinCos(angle);
        double[] along = [.. points.Select(p => ((p.X - east) * cos) + ((p.Y - north) * sin))];
        var (first, last) = along[0] <= 0 ? (along.Min(), along.Max()) : (along.Max(), along.Min());
        return Math.Abs(last - first) is > 1e-6 and < 1e9 && Math.Abs(east) + Math.Abs(north) < 1e9
            ? new MapLine((east + (first * cos), north + (first * sin)), (east + (last * cos), north + (last * sin)))
            : null;
    }

    /// <summary>Converts a map position (x east, y north) to distances along the line and to its left.</summary>
    public Position Project(Position point)
    {
        double east = point.X - Start.East,
            north = point.Y - Start.North;
        return new Position(
            (east * Direction.East) + (north * Direction.North),
            point.Z,
            (north * Direction.East) - (east * Direction.North)
        );
    }

    /// <summary>The map position at a distance along the line, and one to the left of it.</summary>
    public (double East, double North) At(double distance, double left = 0) =>
        (
            Start.East + (distance * Direction.East) - (left * Direction.North),
            Start.North + (distance * Direction.North) + (left * Direction.East)
        );

    /// <summary>The parallel line that starts this much further along, and to the left.</summary>
    public MapLine From(double distance, double left = 0) => new(At(distance, left), At(distance + 1e5, left));

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"{{ start = [{Rounded(Start.East)}, {Rounded(Start.North)}], ")
        + Invariant($"toward = [{At(1e4).East:0.##}, {At(1e4).North:0.##}] }}");

    // To the centimetre on a map, and to the micrometre in a laboratory.
    private double Rounded(double coordinate) =>
        Math.Round(coordinate, Math.Abs(Start.East) + Math.Abs(Start.North) > 100 ? 2 : 6) + 0;
}
