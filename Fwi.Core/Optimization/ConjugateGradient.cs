using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Dai and Yuan's nonlinear conjugate gradient: d = -P g + beta d', with beta = g^T P g / d'^T (g - g') and the
/// preconditioner P. It restarts downhill when successive gradients are far from orthogonal, where this beta would
/// otherwise take tiny steps.
/// </summary>
public sealed class ConjugateGradient : Optimizer
{
    /// <summary>Creates the method with the closer line search that conjugacy needs.</summary>
    public ConjugateGradient() => LineSearch = new LineSearch { Curvature = 0.4, Strong = true };

    /// <inheritdoc/>
    public override string Settings => "conjugate gradient";

    /// <inheritdoc/>
    protected override Proposal Propose(
        OptimizationProblem problem,
        OptimizerState state,
        FreeUnknowns free,
        CancellationToken cancellation
    )
    {
        double[] direction = free.Downhill();
        if (state.History is [var lastDirection, var lastGradient])
        {
            double[] last = free.Restrict(lastDirection.Span);
            double square = -TensorPrimitives.Dot<double>(free.Gradient, direction);
            double curvature =
                TensorPrimitives.Dot<double>(last, free.Gradient) - TensorPrimitives.Dot(last, lastGradient.Span);
            if (curvature > 0 && -TensorPrimitives.Dot(lastGradient.Span, direction) < 0.8 * square)
                TensorPrimitives.MultiplyAdd(last, square / curvature, direction, direction);
        }

        return Proposal.LikeLast(state, free, direction);
    }
}
