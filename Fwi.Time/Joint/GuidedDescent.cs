using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>
/// Descent along the problem's own estimates z of the error, such as an approximate inverse of the residual gives. They
/// are made conjugate by Hestenes and Stiefel's beta = z^T (g - g') / d'^T (g - g'), and the line search sees the true
/// gradient g.
/// </summary>
internal sealed class GuidedDescent : Optimizer
{
    public override string Settings => "guided descent";

    protected override Proposal Propose(
        OptimizationProblem problem,
        OptimizerState state,
        FreeUnknowns free,
        CancellationToken cancellation
    )
    {
        var impedance =
            problem.Misfit as ImpedanceProblem ?? throw new InvalidOperationException("The problem has no guide.");
        double[] direction = free.Restrict(impedance.EstimateError(state.Point.Span, cancellation));
        TensorPrimitives.Negate<double>(direction, direction);
        if (state.History is [var lastDirection, var lastGradient])
        {
            double[] last = free.Restrict(lastDirection.Span),
                change = new double[last.Length];
            TensorPrimitives.Subtract(state.Gradient.Span, lastGradient.Span, change);
            if (TensorPrimitives.Dot<double>(last, change) is double curvature and > 0)
                TensorPrimitives.MultiplyAdd(
                    last,
                    -TensorPrimitives.Dot<double>(direction, change) / curvature,
                    direction,
                    direction
                );
        }

        return Proposal.LikeLast(
            state,
            free,
            TensorPrimitives.Dot<double>(free.Gradient, direction) < 0 ? direction : free.Downhill()
        );
    }
}
