using System.Collections.Immutable;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// The ground's surface along a line: straight between some points, and level beyond the last at each end. Above it is
/// air. In 3D it is the same at every y, unless it is given over the whole grid.
/// </summary>
/// <remarks>Its z is the grid's, so it points down. A node that lies on the surface counts as air.</remarks>
public sealed class Relief
{
    // A node that is less than this share of a cell under the surface lies on it.
    private const double Touching = 1e-6;

    private readonly Func<double, double, double> _z;
    private readonly bool _variesAlongY;

    /// <summary>Creates the surface through some points, in any order. Their y is ignored.</summary>
    /// <exception cref="ArgumentException">There is no point, or two give one x different depths.</exception>
    public Relief(IEnumerable<Position> points)
    {
        Points = [.. points.Select(point => point with { Y = 0 }).Distinct().OrderBy(point => point.X)];
        if (Points.IsEmpty || !Points.All(point => double.IsFinite(point.X + point.Z)))
            throw new ArgumentException("A surface needs at least one point, and finite numbers.");
        foreach (var (first, second) in Points.Zip(Points.Skip(1)).Where(pair => pair.First.X == pair.Second.X))
            throw new ArgumentException(
                Invariant($"At x = {first.X} m the surface has two depths, {first.Z} and {second.Z} m.")
            );
        Func<double, double> along = PiecewiseLinear.Through(Points.Select(point => (point.X, point.Z)));
        _z = (x, _) => along(x);
    }

    /// <summary>Creates a surface that varies along x and y. It is bilinear between the columns of a 3D grid.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="z">The surface's z at an x and a y.</param>
    public Relief(Grid grid, Func<double, double, double> z)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(z);
        Points =
        [
            .. from ix in Enumerable.Range(0, grid.X.Count)
            from iy in Enumerable.Range(0, grid.Y.Count)
            select new Position(grid.X[ix], z(grid.X[ix], grid.Y[iy]), grid.Y[iy]),
        ];
        if (!Points.All(point => double.IsFinite(point.Z)))
            throw new ArgumentException("A surface needs finite numbers.");
        Func<double, double>[] alongY =
        [
            .. Points
                .Chunk(grid.Y.Count)
                .Select(row => PiecewiseLinear.Through(row.Select(point => (point.Y, point.Z)))),
        ];
        _variesAlongY = true;
        _z = (x, y) =>
        {
            double place = Math.Clamp((x - grid.X.Origin) / grid.X.Spacing, 0, grid.X.Count - 1);
            int before = (int)place;
            return double.Lerp(alongY[before](y), alongY[Math.Min(before + 1, grid.X.Count - 1)](y), place - before);
        };
    }

    /// <summary>Its points, by rising x.</summary>
    public ImmutableArray<Position> Points { get; }

    /// <summary>The surface on which some stations stand. Of those at one x it takes the highest.</summary>
    public static Relief Through(IEnumerable<Position> stations) =>
        new(stations.GroupBy(station => station.X, (_, same) => same.MinBy(station => station.Z)));

    /// <summary>The surface's z at an x.</summary>
    public double ZAt(double x) => _z(x, 0);

    /// <summary>The surface's z at an x and a y.</summary>
    public double ZAt(double x, double y) => _z(x, y);

    /// <summary>How far a point lies straight under the surface. In the air it is negative.</summary>
    public double DepthOf(Position point) => point.Z - _z(point.X, point.Y);

    /// <summary>A point moved up or down, to a depth under the surface.</summary>
    public Position Drape(Position point, double depth = 0) => point with { Z = _z(point.X, point.Y) + depth };

    /// <summary>The first row in the ground, for each x of a grid; or for each column, if it varies along y.</summary>
    /// <exception cref="ArgumentException">The surface rises above the grid, or leaves it under two rows.</exception>
    public int[] FirstRows(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        int[] rows = new int[grid.X.Count * (_variesAlongY ? grid.Y.Count : 1)];
        for (int column = 0; column < rows.Length; column++)
        {
            var (iy, ix) = Math.DivRem(column, grid.X.Count);
            double z = _z(grid.X[ix], grid.Y[iy]),
                cells = (z - grid.Z.Origin) / grid.Z.Spacing;
            rows[column] =
                cells > -Touching && cells < grid.Z.Count - 2
                    ? (int)(cells + Touching) + 1
                    : throw new ArgumentException(
                        Invariant($"At x = {grid.X[ix]:G9} m the surface is at z = {z:G9} m, and the grid spans ")
                            + $"z = {grid.Z}. It must hold the surface and two rows under it; z points down. For "
                            + "elevations, head them so, and give survey.datum, the elevation of z = 0."
                    );
        }

        return rows;
    }

    /// <summary>A field that is 1 in the air, and 0 in the ground.</summary>
    public Field Air(Grid grid) => InAir(Field.Constant(grid, 0), (_, _) => 1);

    /// <summary>A field with NaN in the air, which pictures leave blank.</summary>
    public Field Blank(Field field) => InAir(field, (_, _) => double.NaN);

    /// <summary>Returns a field with its air filled from the first ground cell below, as the engines do.</summary>
    public Field Fill(Field field) => InAir(field, (_, ground) => field.Values[ground]);

    /// <summary>A model with every field filled in that way.</summary>
    public EarthModel Fill(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.Parameters.Aggregate(model, (filled, parameter) => filled.With(parameter, Fill(model[parameter])));
    }

    /// <summary>Returns a field whose air cells have the values of another field.</summary>
    public Field WithAirOf(Field field, Field other)
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentNullException.ThrowIfNull(other);
        other.RequireGrid(field.Grid, "The field that gives the air");
        return InAir(field, (cell, _) => other.Values[cell]);
    }

    /// <summary>The RMS difference of two fields in the ground.</summary>
    public double RmsDifference(Field field, Field other) =>
        WithAirOf(field, other).RmsDifference(other) / Math.Sqrt(1 - Air(other.Grid).Mean);

    // Each cell of air gets value(that cell, the first cell of ground under it).
    private Field InAir(Field field, Func<int, int, double> value)
    {
        ArgumentNullException.ThrowIfNull(field);
        int[] rows = FirstRows(field.Grid);
        double[] values = field.Values.ToArray();
        for (int top = 0, column = 0; top < values.Length; top += field.Grid.Z.Count, column++)
        {
            for (int cell = top, ground = top + rows[column % rows.Length]; cell < ground; cell++)
                values[cell] = value(cell, ground);
        }

        return Field.Own(field.Grid, values);
    }
}
