using System.Numerics.Tensors;

namespace Fwi.Regularization;

/// <summary>What a jump r between neighbouring cells costs, for a threshold t in the parameter's unit.</summary>
public enum BlockyNorm
{
    /// <summary>sqrt(r^2 + t^2) - t, which is |r| made differentiable by a small t. t is 1 by default.</summary>
    L1,

    /// <summary>
    /// (t / 2) ln(1 + r^2 / t^2), which penalises large jumps very little, and is not convex. t is 50 by default.
    /// </summary>
    Cauchy,

    /// <summary>
    /// The formula of <see cref="L1"/> with a large t (50 by default): least squares for jumps below t, l1 above.
    /// </summary>
    Hybrid,
}

/// <summary>A penalty that favours blocky models: a few large jumps between cells, not many small ones.</summary>
public sealed class BlockyPenalty : ISecondOrderObjective
{
    private readonly BlockyNorm _norm;

    // The differences in a group are measured together, by their Euclidean length.
    private readonly DirectionalDifference[][] _groups;

    /// <summary>Creates a penalty that adds up the norm of the jumps in each direction separately.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="norm">The cost of a jump.</param>
    /// <param name="directions">
    /// Each direction as a dip in degrees: 0 is x, 90 is z, and a dip field follows the layers. Default: all grid axes.
    /// </param>
    public BlockyPenalty(Grid grid, BlockyNorm norm, params IReadOnlyList<Orientation> directions)
        : this(
            grid,
            norm,
            [.. Differences(grid, directions).Select(difference => (DirectionalDifference[])[difference])]
        ) { }

    private BlockyPenalty(Grid grid, BlockyNorm norm, DirectionalDifference[][] groups) =>
        (Grid, _norm, _groups, Threshold) = (grid, norm, groups, norm == BlockyNorm.L1 ? 1 : 50);

    /// <summary>The grid.</summary>
    public Grid Grid { get; }

    /// <summary>The threshold t of the norm: a jump between neighbouring cells, in the parameter's unit.</summary>
    public double Threshold
    {
        get;
        init => field = Sign.Positive(value, "The threshold must be positive");
    }

    /// <summary>A reference field. If it is set, only the jumps in the difference from it are penalised.</summary>
    public Field? Reference
    {
        get;
        init
        {
            value?.RequireGrid(Grid, "The penalty's reference");
            field = value;
        }
    }

    int IObjective.Size => Grid.Size;

    /// <summary>Isotropic total variation: the sum of sqrt(|jumps along all axes|^2 + t^2) - t.</summary>
    public static BlockyPenalty TotalVariation(Grid grid, double threshold = 1) =>
        new(grid, BlockyNorm.L1, [Differences(grid, [])]) { Threshold = threshold };

    /// <summary>Creates a total-variation penalty on the difference from a reference field.</summary>
    public static BlockyPenalty TotalVariationOfChange(Field reference, double threshold = 1)
    {
        ArgumentNullException.ThrowIfNull(reference);
        return new(reference.Grid, BlockyNorm.L1, [Differences(reference.Grid, [])])
        {
            Threshold = threshold,
            Reference = reference,
        };
    }

    /// <inheritdoc/>
    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation = default)
    {
        Lengths.Require(point, Grid.Size, "The penalised field");
        Lengths.Require(gradient, Grid.Size, "The penalty's gradient");
        gradient.Clear();
        double total = 0;
        double[] change = Change(point);
        foreach (DirectionalDifference[] group in _groups)
        {
            double[][] jumps = Jumps(group, change);
            for (int node = 0; node < point.Length; node++)
            {
                var (cost, weight, _) = Cost(Dot(jumps, jumps, node));
                total += cost;
                foreach (double[] jump in jumps)
                    jump[node] *= weight;
            }

            AddAdjoints(group, jumps, gradient);
        }

        return total;
    }

    /// <inheritdoc/>
    /// <remarks>
    /// The Gauss-Newton Hessian is that of reweighted least squares, which is positive even for the Cauchy norm.
    /// </remarks>
    public ILinearOperator Hessian(
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation = default
    )
    {
        double[] values = Change(point);
        double[][][] allJumps = [.. _groups.Select(group => Jumps(group, values))];
        return LinearOperator.Symmetric(Grid.Size, (direction, result) =>
        {
            result.Clear();
            foreach (var (group, jumps) in _groups.Zip(allJumps))
            {
                double[][] changes = Jumps(group, direction);
                for (int node = 0; node < direction.Length; node++)
                {
                    var (_, weight, bend) = Cost(Dot(jumps, jumps, node));
                    double along = kind == HessianKind.Full ? bend * Dot(jumps, changes, node) : 0;
                    for (int d = 0; d < changes.Length; d++)
                        changes[d][node] = (weight * changes[d][node]) + (along * jumps[d][node]);
                }

                AddAdjoints(group, changes, result);
            }
        });
    }

    private static DirectionalDifference[] Differences(Grid grid, IReadOnlyList<Orientation> directions)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Orientation[] axes = [90, 0, new(0, 90)];
        return
        [
            .. (directions.Count > 0 ? directions : axes[..grid.Rank])
                .Select(d => d.Checked(grid))
                .Select(d => new DirectionalDifference(grid, node => d.At(node).Along)),
        ];
    }

    private static double[][] Jumps(DirectionalDifference[] group, ReadOnlySpan<double> values)
    {
        double[][] jumps = new double[group.Length][];
        for (int d = 0; d < group.Length; d++)
            group[d].Apply(values, jumps[d] = new double[values.Length]);
        return jumps;
    }

    private static void AddAdjoints(DirectionalDifference[] group, double[][] fluxes, Span<double> sum)
    {
        double[] part = new double[sum.Length];
        foreach (var (difference, flux) in group.Zip(fluxes))
        {
            difference.ApplyAdjoint(flux, part);
            TensorPrimitives.Add(sum, part, sum);
        }
    }

    private static double Dot(double[][] a, double[][] b, int node)
    {
        double sum = 0;
        for (int d = 0; d < a.Length; d++)
            sum += a[d][node] * b[d][node];
        return sum;
    }

    private double[] Change(ReadOnlySpan<double> point)
    {
        double[] change = point.ToArray();
        if (Reference is not null)
            TensorPrimitives.Subtract(change, Reference.Values, change);
        return change;
    }

    // With s = |r|^2, returns the cost f(s), the weight w = 2 df/ds (the gradient is w r), and the bend 2 dw/ds.
    private (double Cost, double Weight, double Bend) Cost(double square)
    {
        double t = Threshold,
            sum = square + (t * t);
        if (_norm == BlockyNorm.Cauchy)
            return (t / 2 * double.LogP1(square / (t * t)), t / sum, -2 * t / (sum * sum));
        double root = Math.Sqrt(sum);
        return (square / (root + t), 1 / root, -1 / (root * sum));
    }
}
