namespace Fwi.Frequency;

/// <summary>Topography on the padded grid. It is level in the absorbing layers at the sides.</summary>
internal sealed class PaddedSurface(PaddedGrid grid, Relief relief)
{
    private readonly int[] _firstRows = relief.FirstRows(grid.Grid);

    public PaddedGrid Grid => grid;

    /// <summary>The model's first row in the ground, in the column of a node.</summary>
    public int FirstRow(Triple node) =>
        _firstRows[
            (grid.X.ModelIndex(node.X) + (grid.Grid.X.Count * grid.Axes[^1].ModelIndex(node.Y))) % _firstRows.Length
        ];

    public bool IsAir(Triple node) => node.Z - grid.Start.Z < FirstRow(node);

    public Position PositionOf(Triple node)
    {
        var (steps, z, x, y) = (node - grid.Start, grid.Grid.Z, grid.Grid.X, grid.Grid.Y);
        return new(
            x.Origin + (steps.X * x.Spacing),
            z.Origin + (steps.Z * z.Spacing),
            y.Origin + (steps.Y * y.Spacing)
        );
    }

    /// <summary>The metres straight down from the surface to a node; negative in the air.</summary>
    public double Depth(Triple node) => PositionOf(node).Z - ZAt(PositionOf(node));

    public double ZAt(Position point) =>
        relief.ZAt(
            Math.Clamp(point.X, grid.Grid.X.Origin, grid.Grid.X.End),
            Math.Clamp(point.Y, grid.Grid.Y.Origin, grid.Grid.Y.End)
        );
}
