using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Descent along the problem's own estimates z of the error, such as an approximate inverse of the residual gives. They are made
/// conjugate by Hestenes and Stiefel's beta = z^T (g - g') / d'^T (g - g'), and the line search sees the true gradient g.
/// </summary>
internal sealed class GuidedDescent : Optimizer
{
    internal override string Settings => "guided descent";

    private protected override Proposal Propose(OptimizationProblem problem, OptimizerState state, FreeUnknowns free, CancellationToken cancellation)
    {
        double[] direction = free.Restrict((problem.Guide ?? throw new InvalidOperationException("The problem has no guide."))(state.Point, cancellation));
        TensorPrimitives.Negate<double>(direction, direction);
        if (state.History is [var lastDirection, var lastGradient])
        {
            double[] last = free.Restrict(lastDirection.Span), change = new double[last.Length];
            TensorPrimitives.Subtract(state.Gradient.Span, lastGradient.Span, change);
            if (TensorPrimitives.Dot<double>(last, change) is double curvature and > 0)
                TensorPrimitives.MultiplyAdd(last, -TensorPrimitives.Dot<double>(direction, change) / curvature, direction, direction);
        }

        return LastSearch.Continue(state, free, TensorPrimitives.Dot<double>(free.Gradient, direction) < 0 ? direction : free.Downhill());
    }
}
