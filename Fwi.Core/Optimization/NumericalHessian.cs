using System.Numerics.Tensors;

namespace Fwi;

/// <summary>Hessian products for functions that give only a gradient.</summary>
internal static class NumericalHessian
{
    /// <summary>The objective's own Hessian if it has one, and otherwise differences of its gradient.</summary>
    public static ILinearOperator HessianAt(
        this IObjective objective,
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation
    )
    {
        if (objective is ISecondOrderObjective exact)
            return exact.Hessian(point, kind, cancellation);
        double[] at = point.ToArray();
        return LinearOperator.Symmetric(at.Length, (direction, result) =>
            Apply(
                (x, gradient) => objective.Evaluate(x, gradient, cancellation),
                at,
                TensorPrimitives.Norm<double>(at),
                direction,
                result
            )
        );
    }

    /// <summary>A central difference of the gradient, over a millionth of <paramref name="size"/>.</summary>
    public static void Apply(
        VectorFunction gradient,
        ReadOnlySpan<double> point,
        double size,
        ReadOnlySpan<double> direction,
        Span<double> result
    )
    {
        double length = TensorPrimitives.Norm(direction),
            step = length > 0 ? 1e-6 * (size > 0 ? size : 1) / length : 1;
        double[] moved = new double[point.Length],
            behind = new double[point.Length];
        TensorPrimitives.MultiplyAdd(direction, -step, point, moved);
        gradient(moved, behind);
        TensorPrimitives.MultiplyAdd(direction, step, point, moved);
        gradient(moved, result);
        TensorPrimitives.Subtract(result, behind, result);
        TensorPrimitives.Divide(result, 2 * step, result);
    }
}
