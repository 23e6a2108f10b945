using static Fwi.Text;

namespace Fwi;

/// <summary>A point, in metres. It need not lie on a grid node.</summary>
/// <param name="X">The distance along the line.</param>
/// <param name="Z">The depth.</param>
/// <param name="Y">The distance across the line; zero in 2D.</param>
public readonly record struct Position(double X, double Z, double Y = 0)
{
    /// <summary>The horizontal distance to another point.</summary>
    public double OffsetTo(Position other) => double.Hypot(other.X - X, other.Y - Y);

    /// <summary>The distance to another point along a straight line.</summary>
    public double DistanceTo(Position other) => double.Hypot(OffsetTo(other), other.Z - Z);

    /// <summary>Evenly spaced points along x, at one depth.</summary>
    public static Position[] Line(double firstX, double spacing, int count, double depth) =>
        [.. Enumerable.Range(0, count).Select(i => new Position(firstX + (i * spacing), depth))];

    /// <summary>A square mesh of points at one depth, as lines along x.</summary>
    public static Position[] Carpet(
        double firstX,
        double firstY,
        double spacing,
        int countX,
        int countY,
        double depth
    ) =>
        [
            .. Enumerable
                .Range(0, countY)
                .SelectMany(j =>
                    Line(firstX, spacing, countX, depth).Select(point => point with { Y = firstY + (j * spacing) })
                ),
        ];

    /// <inheritdoc/>
    public override string ToString() =>
        Y == 0 ? Invariant($"x = {X:G9} m, z = {Z:G9} m") : Invariant($"x = {X:G9} m, y = {Y:G9} m, z = {Z:G9} m");
}
