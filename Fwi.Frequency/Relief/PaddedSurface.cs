namespace Fwi.Frequency;

/// <summary>
/// A surface with relief on the grid of the unknowns. It is level in the absorbing layers at the sides.
/// </summary>
internal sealed class PaddedSurface(PaddedGrid grid, Relief relief)
{
    private readonly int[] _firstRows = relief.FirstRows(grid.Grid);

    public PaddedGrid Grid => grid;

    /// <summary>The model's first row in the ground, at a column of the unknowns.</summary>
    public int FirstRow(int column) => _firstRows[grid.X.ModelIndex(column)];

    public bool IsAir(Triple node) => node.Z - grid.Start.Z < FirstRow(node.X);

    public Position PositionOf(Triple node) =>
        new(
            grid.Grid.X.Origin + ((node.X - grid.Start.X) * grid.Grid.X.Spacing),
            grid.Grid.Z.Origin + ((node.Z - grid.Start.Z) * grid.Grid.Z.Spacing)
        );

    /// <summary>The metres straight down from the surface to a node; negative in the air.</summary>
    public double Depth(Triple node) => PositionOf(node).Z - ZAt(PositionOf(node).X);

    public double ZAt(double x) => relief.ZAt(Math.Clamp(x, grid.Grid.X.Origin, grid.Grid.X.End));
}
