namespace Fwi.Frequency;

/// <summary>
/// The water or the rock, between two surfaces. A point's level in it runs from 0 at its top to 1 at its bottom. Beyond
/// those a unit of level is the layer's greatest thickness.
/// </summary>
/// <param name="grid">The model's grid.</param>
/// <param name="top">The z of its top at an x within the grid. Beyond the grid the layer is level.</param>
/// <param name="bottom">That of its bottom.</param>
/// <param name="rows">For each column of the grid, the first and the last row that lie in it.</param>
internal sealed class Stratum(
    Grid grid,
    Func<double, double> top,
    Func<double, double> bottom,
    (int First, int Last)[] rows
)
{
    public required bool IsWater { get; init; }

    public double Thickest { get; } = Enumerable.Range(0, grid.X.Count).Max(ix => bottom(grid.X[ix]) - top(grid.X[ix]));

    public (int First, int Last) RowsAt(int column) => rows[column];

    public double ZAt(double x, double level)
    {
        double inside = Math.Clamp(x, grid.X.Origin, grid.X.End),
            within = Math.Clamp(level, 0, 1);
        return double.Lerp(top(inside), bottom(inside), within) + ((level - within) * Thickest);
    }

    public double ThicknessAt(double x) => ZAt(x, 1) - ZAt(x, 0);

    /// <summary>The level of a point, or that of the nearest boundary if it lies outside.</summary>
    public double LevelOf(Position point) => Math.Clamp((point.Z - ZAt(point.X, 0)) / ThicknessAt(point.X), 0, 1);
}
