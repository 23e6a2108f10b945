namespace Fwi.Regularization;

/// <summary>
/// The derivative of a field along a direction, times the smallest grid spacing. It uses one-sided differences on the
/// side that the direction points to, and is zero at a node whose neighbour on that side is outside the grid.
/// </summary>
internal sealed class DirectionalDifference : ILinearOperator
{
    // For each axis along which the direction has a component: its stride, and each node's signed weight.
    private readonly List<(int Stride, double[] Weights)> _terms = [];

    public DirectionalDifference(Grid grid, Func<int, Direction> direction)
    {
        InputSize = grid.Size;
        double cell = grid.Axes.Min(axis => axis.Spacing);
        IReadOnlyList<Axis> axes = grid.Axes;
        double[][] weights = [.. axes.Select(_ => new double[grid.Size])];
        for (int node = 0; node < grid.Size; node++)
        {
            Direction u = direction(node);
            bool inside = true;
            for (int a = 0; a < axes.Count; a++)
                inside &=
                    (uint)((node / GridLines.Stride(grid, a) % axes[a].Count) + Math.Sign(u[a])) < (uint)axes[a].Count;
            for (int a = 0; inside && a < axes.Count; a++)
                weights[a][node] = u[a] * cell / axes[a].Spacing;
        }

        _terms.AddRange(
            weights
                .Select((values, a) => (GridLines.Stride(grid, a), values))
                .Where(term => term.values.Any(weight => weight != 0))
        );
    }

    public int InputSize { get; }

    public int OutputSize => InputSize;

    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        output.Clear();
        foreach (var (stride, weights) in _terms)
        {
            for (int node = 0; node < weights.Length; node++)
                output[node] +=
                    Math.Abs(weights[node]) * (input[node + (Math.Sign(weights[node]) * stride)] - input[node]);
        }
    }

    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        input.Clear();
        foreach (var (stride, weights) in _terms)
        {
            for (int node = 0; node < weights.Length; node++)
            {
                double flux = Math.Abs(weights[node]) * output[node];
                input[node + (Math.Sign(weights[node]) * stride)] += flux;
                input[node] -= flux;
            }
        }
    }
}
