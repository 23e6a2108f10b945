namespace Fwi.Tomography;

/// <summary>The nodes that a wavefront may cross, and the model cell that gives each its velocity.</summary>
/// <remarks>
/// A front confined to the staircase of nodes below the topography would arrive late. So a thin skin of air, just thick
/// enough to hold every cell that the surface cuts, is given the velocity of the medium below it.
/// </remarks>
internal sealed class Ground
{
    public const int Air = -1;

    /// <param name="model">The model's grid.</param>
    /// <param name="surface">The topography, if there is any.</param>
    /// <param name="aside">For a crooked line: a y axis, along which the 2D model is repeated.</param>
    public Ground(Grid model, Relief? surface, Axis? aside = null)
    {
        Grid = aside is null ? model : new Grid(model.Z, model.X, aside);
        Axes = [Grid.Z, Grid.X, Grid.Y];
        Strides = [1, Grid.Z.Count, Grid.Z.Count * Grid.X.Count];
        Cells = [.. Enumerable.Range(0, Grid.Size).Select(node => node % model.Size)];
        if (surface is null)
            return;
        int[] rows = surface.FirstRows(model);
        int width = model.X.Count,
            lines = rows.Length / width;
        for (int top = 0, column = 0; top < Cells.Length; top += Grid.Z.Count, column++)
        {
            var (iy, ix) = Math.DivRem(column % rows.Length, width);
            int own = rows[column % rows.Length],
                highest = Beside(iy, lines).SelectMany(y => Beside(ix, width).Select(x => rows[(y * width) + x])).Min();
            for (int iz = 0; iz < own; iz++)
                Cells[top + iz] = iz >= highest - 1 ? (top % model.Size) + own : Air;
        }

        static int[] Beside(int index, int count) => [Math.Max(0, index - 1), index, Math.Min(count - 1, index + 1)];
    }

    /// <summary>The nodes over which a front marches.</summary>
    public Grid Grid { get; }

    /// <summary>z, x and y. In 2D the last has one node.</summary>
    public Axis[] Axes { get; }

    /// <summary>The step from a node to the next along each axis.</summary>
    public int[] Strides { get; }

    /// <summary>The model's cell for each node, or <see cref="Air"/>.</summary>
    public int[] Cells { get; }

    /// <summary>Returns the corners of the cell around a point, with their linear interpolation weights.</summary>
    public (int Node, double Weight)[] Around(Position point)
    {
        List<(int Node, double Weight)> corners = [(0, 1)];
        foreach (var (a, coordinate) in ((double[])[point.Z, point.X, point.Y]).Take(Grid.Rank).Index())
        {
            double place = Math.Clamp((coordinate - Axes[a].Origin) / Axes[a].Spacing, 0, Axes[a].Count - 1);
            int before = Math.Min((int)place, Axes[a].Count - 2);
            corners =
            [
                .. corners.Select(c => (c.Node + (before * Strides[a]), c.Weight * (before + 1 - place))),
                .. corners.Select(c => (c.Node + ((before + 1) * Strides[a]), c.Weight * (place - before))),
            ];
        }

        // A peak between two columns may rise above the skin. Points on it use the times of the nodes directly below.
        return [.. corners.Select(corner => (Lowered(corner.Node), corner.Weight))];
    }

    private int Lowered(int node) => Cells[node] == Air ? Lowered(node + 1) : node;
}
