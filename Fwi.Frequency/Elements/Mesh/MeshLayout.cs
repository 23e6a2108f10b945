using System.Numerics;

namespace Fwi.Frequency;

/// <summary>An element's extent along x in metres, or down a layer in levels. An absorbing one is stretched.</summary>
internal readonly record struct Interval(double Start, double End, Complex Stretch)
{
    public double Length => End - Start;

    public bool Absorbs => Stretch != 1;

    /// <summary>The coordinate of a place between -1 and 1.</summary>
    public double At(double place) => double.Lerp(Start, End, (place + 1) / 2);
}

/// <summary>
/// The elements of one frequency. Their columns are vertical, and their rows follow the topography and the sea floor.
/// </summary>
/// <param name="Columns">The columns, from the left.</param>
/// <param name="Rows">The rows from the top, those of the water first.</param>
internal sealed record MeshLayout(Interval[] Columns, (Stratum Layer, Interval Levels)[] Rows)
{
    public int WaterRows => Rows.Count(row => row.Layer.IsWater);

    public int Elements => Columns.Length * Rows.Length;

    /// <summary>The width of the elements within the grid, in metres.</summary>
    public double Width => Columns[Columns.Length / 2].Length;
}
