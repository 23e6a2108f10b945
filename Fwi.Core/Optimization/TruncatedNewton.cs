using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Truncated Gauss-Newton or Newton: H d = -g is solved roughly on the free unknowns, by preconditioned conjugate
/// gradients. The solve stops at negative curvature, and is the closer the faster the gradient has been falling.
/// </summary>
public sealed class TruncatedNewton(HessianKind hessian = HessianKind.GaussNewton) : Optimizer
{
    /// <summary>The Hessian that is used.</summary>
    public HessianKind Hessian => hessian;

    /// <summary>The most Hessian products in one iteration.</summary>
    public int InnerIterations
    {
        get;
        init => field = Setting.Checked(value, value > 0, "At least one inner iteration is needed");
    } = 10;

    /// <inheritdoc/>
    public override string Settings =>
        $"{(hessian == HessianKind.Full ? "Newton" : "Gauss-Newton")} with {InnerIterations} inner iterations";

    /// <inheritdoc/>
    protected override Proposal Propose(
        OptimizationProblem problem,
        OptimizerState state,
        FreeUnknowns free,
        CancellationToken cancellation
    )
    {
        ILinearOperator matrix = problem.Objective.HessianAt(state.Point.Span, hessian, cancellation);
        double[] residual = [.. free.Gradient.Select(g => -g)],
            search = free.Downhill(),
            step = new double[search.Length],
            product = new double[search.Length];
        double square = TensorPrimitives.Dot<double>(residual, search),
            target = square * Math.Pow(Forcing(state, free), 2);
        int products = 0;
        while (products < InnerIterations && square > target)
        {
            matrix.Apply(search, product);
            products++;
            free.ZeroHeld(product);
            double curvature = TensorPrimitives.Dot<double>(search, product);
            if (!(curvature > 0))
                return (products == 1 ? new Proposal(search, null) : new Proposal(step, 1)) with
                {
                    HessianProducts = products,
                };

            TensorPrimitives.MultiplyAdd(search, square / curvature, step, step);
            TensorPrimitives.MultiplyAdd(product, -square / curvature, residual, residual);
            double[] preconditioned = free.Precondition(residual);
            double next = TensorPrimitives.Dot<double>(residual, preconditioned);
            TensorPrimitives.MultiplyAdd(search, next / square, preconditioned, search);
            square = next;
        }

        return new Proposal(step, 1) { HessianProducts = products };
    }

    /// <inheritdoc/>
    protected override IReadOnlyList<ReadOnlyMemory<double>> Remember(
        OptimizerState before,
        OptimizerState after,
        double[] direction
    ) => [before.Gradient];

    // The share of the residual that may remain: Eisenstat and Walker's second choice, kept within limits.
    private static double Forcing(OptimizerState state, FreeUnknowns free) =>
        state.History is [var last]
            ? Math.Clamp(
                0.9
                    * TensorPrimitives.SumOfSquares<double>(free.Gradient)
                    / TensorPrimitives.SumOfSquares<double>(free.Restrict(last.Span)),
                0.01,
                0.3
            )
            : 0.3;
}
