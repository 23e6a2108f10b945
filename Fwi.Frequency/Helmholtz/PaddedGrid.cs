namespace Fwi.Frequency;

/// <summary>
/// The grid of the unknowns. Material arrays also cover the ring of zero pressure around it, so they have Nz + 2 rows
/// and Nx + 2 columns, and position (iz, ix) is their element iz + 1 + (Nz + 2) (ix + 1).
/// </summary>
internal sealed class PaddedGrid(Grid grid, int padding, bool freeSurface, StencilWeights weights)
{
    /// <summary>Null for fixed weights.</summary>
    public AdaptedWeights? Adapted { get; } =
        weights == StencilWeights.Adapted ? new(grid.Z.Spacing, grid.X.Spacing) : null;

    public Grid Grid => grid;

    public PaddedAxis Z { get; } = new(grid.Z, padding, freeSurface);

    public PaddedAxis X { get; } = new(grid.X, padding, false);

    public int Nz => Z.Count;

    public int Nx => X.Count;

    public int Size => Nz * Nx;

    /// <summary>The rows of a material array.</summary>
    public int Rows => Nz + 2;

    public int MaterialSize => Rows * (Nx + 2);

    /// <summary>For each element of a material array, the model's node that fills it.</summary>
    public int[] ModelNodes()
    {
        int[] nodes = new int[MaterialSize];
        for (int i = 0; i < nodes.Length; i++)
            nodes[i] = Z.ModelIndex((i % Rows) - 1) + (grid.Z.Count * X.ModelIndex((i / Rows) - 1));
        return nodes;
    }
}
