namespace Fwi.Tomography;

/// <summary>The nodes that a front may cross, and the cell of the model whose rock fills each.</summary>
/// <remarks>
/// A front that had to climb the staircase of the ground's own nodes would be late. So a skin of air, just thick enough
/// to hold every cell that the surface cuts, is filled with the rock under it.
/// </remarks>
internal sealed class Ground
{
    public const int Air = -1;

    public Ground(Grid grid, Relief? surface)
    {
        Grid = grid;
        Axes = [grid.Z, grid.X, grid.Y];
        Strides = [1, grid.Z.Count, grid.Z.Count * grid.X.Count];
        Cells = [.. Enumerable.Range(0, grid.Size)];
        if (surface is null)
            return;
        int[] rows = surface.FirstRows(grid);
        for (int top = 0, column = 0; top < Cells.Length; top += grid.Z.Count, column++)
        {
            int ix = column % rows.Length,
                highest = rows[Math.Max(0, ix - 1)..Math.Min(rows.Length, ix + 2)].Min();
            for (int iz = 0; iz < rows[ix]; iz++)
                Cells[top + iz] = iz >= highest - 1 ? top + rows[ix] : Air;
        }
    }

    public Grid Grid { get; }

    /// <summary>z, x and y. In 2D the last has one node.</summary>
    public Axis[] Axes { get; }

    /// <summary>The step from a node to the next along each axis.</summary>
    public int[] Strides { get; }

    /// <summary>The model's cell for each node, or <see cref="Air"/>.</summary>
    public int[] Cells { get; }

    /// <summary>
    /// The corners of the cell around a point, with the weights that interpolate linearly between them.
    /// </summary>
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

        // A peak between two columns may rise out of the skin. Its points take the times straight under them.
        return [.. corners.Select(corner => (Lowered(corner.Node), corner.Weight))];
    }

    private int Lowered(int node) => Cells[node] == Air ? Lowered(node + 1) : node;
}
