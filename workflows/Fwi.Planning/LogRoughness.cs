namespace Fwi.Planning;

/// <summary>
/// The roughness of m = ln(vp / start): half the sum of (length x slope of m)^2 along each axis, counted once for each
/// box of those lengths. So a blob of that size, in which m reaches 1, costs a few units on any grid.
/// </summary>
/// <param name="start">The starting velocities.</param>
/// <param name="frozen">Cells that take no part, such as the air and the sea; null for none.</param>
/// <param name="along">The length along x and y.</param>
/// <param name="across">The length in depth.</param>
internal sealed class LogRoughness(Field start, Field? frozen, double along, double across) : ISecondOrderObjective
{
    public int Size => start.Grid.Size;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation = default)
    {
        double[] change = new double[Size];
        for (int cell = 0; cell < Size; cell++)
            change[cell] = Math.Log(point[cell] / start.Values[cell]);
        double value = Quadratic(change, gradient);
        for (int cell = 0; cell < Size; cell++)
            gradient[cell] /= point[cell];
        return value;
    }

    /// <summary>The Gauss-Newton form, whichever is asked for.</summary>
    public ILinearOperator Hessian(
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation = default
    )
    {
        ILinearOperator relative = Operators.Diagonal([.. point.ToArray().Select(vp => 1 / vp)]);
        return relative * LinearOperator.Symmetric(Size, (input, output) => Quadratic(input, output)) * relative;
    }

    private double Quadratic(ReadOnlySpan<double> change, Span<double> gradient)
    {
        Grid grid = start.Grid;
        ReadOnlySpan<double> held = frozen is null ? [] : frozen.Values;
        double[] cells = [.. grid.Axes.Select((axis, a) => (a == 0 ? across : along) / axis.Spacing)];
        double value = 0;
        gradient.Clear();
        for (int a = 0, stride = 1; a < grid.Rank; stride *= grid.Axes[a++].Count)
        {
            double weight = cells[a] * cells[a] / cells.Aggregate((product, each) => product * each);
            for (int cell = 0, count = grid.Axes[a].Count; cell < Size; cell++)
            {
                if (
                    cell / stride % count == count - 1
                    || (!held.IsEmpty && (held[cell] != 0 || held[cell + stride] != 0))
                )
                    continue;
                double jump = change[cell + stride] - change[cell];
                value += weight * jump * jump / 2;
                gradient[cell + stride] += weight * jump;
                gradient[cell] -= weight * jump;
            }
        }

        return value;
    }
}
