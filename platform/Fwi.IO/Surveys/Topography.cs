using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;
using NetTopologySuite.Operation.Distance;
using NetTopologySuite.Triangulate;

namespace Fwi.IO;

/// <summary>Interpolates topography from scattered points, such as stations or an elevation model.</summary>
public static class Topography
{
    // Points cover an area if, sorted by x, most steps between them are over this many times longer in y than in x.
    private const double Areal = 3;

    /// <summary>
    /// Returns the surface on a grid: linear within each triangle of the points, and at the nearest height outside. A
    /// 2D grid takes the section along y = 0 if the points cover an area, and otherwise their own heights along x.
    /// </summary>
    public static Relief Through(IEnumerable<Position> points, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Position[] highest =
        [
            .. points
                .GroupBy(point => (point.X, point.Y), (_, same) => same.MinBy(point => point.Z))
                .OrderBy(point => point.X),
        ];
        if (highest.All(point => point.Y == highest[0].Y) || (grid.Rank == 2 && !CoverAnArea(highest)))
            return Relief.Through(highest);
        Func<double, double, double> z = OverTriangles(highest) ?? AlongLine(highest);
        return grid.Rank == 3
            ? new Relief(grid, z)
            : new Relief(Enumerable.Range(0, grid.X.Count).Select(ix => new Position(grid.X[ix], z(grid.X[ix], 0))));
    }

    private static bool CoverAnArea(Position[] points) =>
        2
            * points
                .Zip(points.Skip(1))
                .Count(pair => Math.Abs(pair.Second.Y - pair.First.Y) > Areal * (pair.Second.X - pair.First.X))
        > points.Length;

    // Null if the points lie on one straight line.
    private static Func<double, double, double>? OverTriangles(Position[] points)
    {
        var builder = new DelaunayTriangulationBuilder();
        builder.SetSites([.. points.Select(point => new CoordinateZ(point.X, point.Y, point.Z))]);
        var tree = new STRtree<Geometry>();
        foreach (
            Geometry triangle in builder
                .GetTriangles(GeometryFactory.Default)
                .Geometries.Where(each => each.Area > 1e-9 * each.Length * each.Length)
        )
            tree.Insert(triangle.EnvelopeInternal, triangle);
        return tree.Count == 0 ? null : Height;

        double Height(double x, double y)
        {
            var place = new Point(x, y);
            Geometry nearest = tree.NearestNeighbour(place.EnvelopeInternal, place, new GeometryItemDistance());
            Coordinate[] corners = nearest.Coordinates;
            return Triangle.InterpolateZ(
                DistanceOp.NearestPoints(nearest, place)[0],
                corners[0],
                corners[1],
                corners[2]
            );
        }
    }

    private static Func<double, double, double> AlongLine(Position[] points)
    {
        MapLine line = MapLine.Through(points)
            ?? throw new ArgumentException("The surface's points all lie at one place.");
        var section = Relief.Through(points.Select(line.Project));
        return (x, y) => section.ZAt(line.Project(new Position(x, 0, y)).X);
    }
}
