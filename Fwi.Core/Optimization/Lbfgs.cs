using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Limited-memory BFGS by the two-loop recursion, on the unknowns that the bounds
/// leave free. The preconditioner, rescaled by the newest pair, is the initial inverse Hessian.
/// </summary>
public sealed class Lbfgs : Optimizer
{
    /// <summary>The pairs of step and gradient change to remember.</summary>
    public int History
    {
        get;
        init => field = Setting.Checked(value, value > 0, "L-BFGS must remember at least one pair");
    } = 20;

    /// <inheritdoc/>
    public override string Settings => $"L-BFGS with {History} pairs";

    /// <inheritdoc/>
    protected override Proposal Propose(
        OptimizationProblem problem,
        OptimizerState state,
        FreeUnknowns free,
        CancellationToken cancellation
    )
    {
        double[] q = [.. free.Gradient];
        TensorPrimitives.Negate<double>(q, q);
        var used = new Stack<(int Index, double Curvature, double Alpha)>();
        double? scale = null;
        double[] y = new double[q.Length];
        for (int i = state.History.Count - 2; i >= 0; i -= 2)
        {
            // A pair can lose its curvature when some of its unknowns are held at bounds.
            ReadOnlySpan<double> s = state.History[i].Span;
            state.History[i + 1].CopyTo(y);
            free.ZeroHeld(y);
            double curvature = TensorPrimitives.Dot<double>(s, y);
            if (!HasCurvature(s, y, curvature))
                continue;
            scale ??= curvature / TensorPrimitives.Dot<double>(y, free.Precondition(y));
            double alpha = TensorPrimitives.Dot<double>(s, q) / curvature;
            TensorPrimitives.MultiplyAdd(y, -alpha, q, q);
            used.Push((i, curvature, alpha));
        }

        double[] direction = free.Precondition(q);
        TensorPrimitives.Multiply(direction, scale ?? 1, direction);
        foreach (var (i, curvature, alpha) in used)
        {
            double beta = TensorPrimitives.Dot<double>(state.History[i + 1].Span, direction) / curvature;
            TensorPrimitives.MultiplyAdd(state.History[i].Span, alpha - beta, direction, direction);
            free.ZeroHeld(direction);
        }

        return new Proposal(direction, scale is null ? null : 1);
    }

    /// <inheritdoc/>
    protected override IReadOnlyList<ReadOnlyMemory<double>> Remember(
        OptimizerState before,
        OptimizerState after,
        double[] direction
    )
    {
        double[] s = new double[direction.Length],
            y = new double[direction.Length];
        TensorPrimitives.Subtract(after.Point.Span, before.Point.Span, s);
        TensorPrimitives.Subtract(after.Gradient.Span, before.Gradient.Span, y);
        return HasCurvature(s, y, TensorPrimitives.Dot<double>(s, y))
            ? [.. before.History.TakeLast(2 * (History - 1)), s, y]
            : before.History;
    }

    private static bool HasCurvature(ReadOnlySpan<double> s, ReadOnlySpan<double> y, double product) =>
        product > 1e-12 * TensorPrimitives.Norm(s) * TensorPrimitives.Norm(y);
}
