using System.Numerics.Tensors;

namespace Fwi;

/// <summary>One number at each node of a grid, depth fastest. A field never changes.</summary>
public sealed class Field
{
    private readonly double[] _values;

    /// <summary>Creates a field from a copy of its values, depth fastest.</summary>
    public Field(Grid grid, ReadOnlySpan<double> values)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (values.Length != grid.Size)
            throw new ArgumentException(
                $"A grid of {grid} has {grid.Size} nodes, but {values.Length} values were given."
            );
        (Grid, _values) = (grid, values.ToArray());
    }

    private Field(double[] owned, Grid grid) => (Grid, _values) = (grid, owned);

    /// <summary>The grid.</summary>
    public Grid Grid { get; }

    /// <summary>The values, depth fastest.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>The smallest value.</summary>
    public double Min => TensorPrimitives.Min(Values);

    /// <summary>The largest value.</summary>
    public double Max => TensorPrimitives.Max(Values);

    /// <summary>The mean value.</summary>
    public double Mean => TensorPrimitives.Sum(Values) / _values.Length;

    /// <summary>The value at a node.</summary>
    public double this[int iz, int ix = 0, int iy = 0] => _values[Grid.IndexOf(iz, ix, iy)];

    /// <summary>A field with one value everywhere.</summary>
    public static Field Constant(Grid grid, double value) => Generate(grid, _ => value);

    /// <summary>A field whose value is a function of position.</summary>
    public static Field FromFunction(Grid grid, Func<Position, double> value) =>
        Generate(grid, index => value(grid.PositionOf(index)));

    /// <summary>A function of this field's values.</summary>
    public Field Map(Func<double, double> function) => Generate(Grid, index => function(_values[index]));

    /// <summary>A function of this field's values and another's on the same grid.</summary>
    public Field Combine(Field other, Func<double, double, double> function)
    {
        RequireSameGrid(other);
        return Generate(Grid, index => function(_values[index], other._values[index]));
    }

    /// <summary>The root mean square of the difference from another field on the same grid.</summary>
    public double RmsDifference(Field other)
    {
        RequireSameGrid(other);
        return TensorPrimitives.Distance(Values, other.Values) / Math.Sqrt(_values.Length);
    }

    /// <summary>The values down the column of nodes nearest to a position, in metres.</summary>
    public double[] Profile(double x, double y = 0) =>
        Values.Slice(Grid.IndexOf(0, Grid.X.Nearest(x), Grid.Y.Nearest(y)), Grid.Z.Count).ToArray();

    /// <summary>
    /// The plane of a volume at one node of an axis: 0 for depth, 1 for x, 2 for y. Its first axis is depth, or y in a
    /// map.
    /// </summary>
    public Field Slice(int axis, int index)
    {
        Grid plane = axis == 0 ? new(Grid.Y, Grid.X) : new(Grid.Z, axis == 1 ? Grid.Y : Grid.X);
        return Generate(plane, node =>
        {
            var (across, down) = Math.DivRem(node, plane.Z.Count);
            return axis == 0 ? this[index, across, down]
                : axis == 1 ? this[down, index, across]
                : this[down, across, index];
        });
    }

    /// <summary>The value at the node nearest to a position.</summary>
    public double Nearest(Position point) =>
        this[Grid.Z.Nearest(point.Z), Grid.X.Nearest(point.X), Grid.Y.Nearest(point.Y)];

    /// <summary>Takes over an array that nothing will write to again.</summary>
    public static Field Own(Grid grid, double[] values) => new(values, grid);

    /// <summary>Refuses a field that is not on a grid, and calls it <paramref name="what"/> in the message.</summary>
    public void RequireGrid(Grid grid, string what)
    {
        if (Grid != grid)
            throw new ArgumentException(
                $"{what} is on a grid of {Grid} with {Grid.Extents}, not on that of {grid} with {grid.Extents}."
            );
    }

    private static Field Generate(Grid grid, Func<int, double> value)
    {
        ArgumentNullException.ThrowIfNull(grid);
        double[] values = new double[grid.Size];
        for (int i = 0; i < values.Length; i++)
            values[i] = value(i);
        return Own(grid, values);
    }

    private void RequireSameGrid(Field other)
    {
        ArgumentNullException.ThrowIfNull(other);
        other.RequireGrid(Grid, "The other field");
    }
}
