namespace Fwi;

/// <summary>
/// The diagonal preconditioner that makes up for uneven illumination: (H / max H + damping) ^ -power, where H is the
/// pseudo-Hessian at the start of a stage.
/// </summary>
public sealed record Illumination
{
    /// <summary>No compensation.</summary>
    public static Illumination None { get; } = new() { Power = 0 };

    /// <summary>The fraction of the strongest illumination below which a cell is boosted no further.</summary>
    public double Damping
    {
        get;
        init => field = Sign.Positive(value, "The illumination damping must be positive");
    } = 1e-2;

    /// <summary>1 compensates on the source side; 2 on the receiver side too, if the two are laid out alike.</summary>
    public double Power
    {
        get;
        init =>
            field = Setting.Checked(value, value is >= 0 and <= 4, "The illumination power must lie between 0 and 4");
    } = 1;

    /// <summary>
    /// A factor from 0 to 1 on the weights of the grid's bottom and sides. Those cells also stand for the medium
    /// beyond the grid, so their gradient is far larger than their neighbours', and a smoother spreads that inward.
    /// </summary>
    public double Edges
    {
        get;
        init => field = Setting.Checked(value, value is >= 0 and <= 1, "The edges' weight must lie between 0 and 1");
    } = 1;

    /// <summary>Returns the square root of each cell's weight: zero if frozen, and with a mean square of 1.</summary>
    public double[] RootWeights(ReadOnlySpan<double> pseudoHessian, bool[] frozen, Grid grid)
    {
        double brightest = 0,
            sum = 0;
        for (int i = 0; i < frozen.Length; i++)
            brightest = frozen[i] ? brightest : Math.Max(brightest, pseudoHessian[i]);
        double[] weights = new double[frozen.Length];
        for (int i = 0; i < frozen.Length; i++)
            sum += weights[i] = frozen[i]
                ? 0
                : Math.Pow((brightest > 0 ? pseudoHessian[i] / brightest : 1) + Damping, -Power);
        double mean = sum / frozen.AsSpan().Count(false);
        return [.. weights.Select((weight, i) => Math.Sqrt(weight / mean * (IsOnEdge(grid, i) ? Edges : 1)))];
    }

    private static bool IsOnEdge(Grid grid, int cell)
    {
        var (column, iz) = Math.DivRem(cell, grid.Z.Count);
        var (iy, ix) = Math.DivRem(column, grid.X.Count);
        return iz == grid.Z.Count - 1 || IsEnd(grid.X, ix) || IsEnd(grid.Y, iy);

        static bool IsEnd(Axis axis, int index) => axis.Count > 1 && (index == 0 || index == axis.Count - 1);
    }
}
