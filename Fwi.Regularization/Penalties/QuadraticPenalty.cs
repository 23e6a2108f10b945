using System.Numerics.Tensors;

namespace Fwi.Regularization;

/// <summary>
/// A penalty (m - reference)^T H (m - reference) / 2 on one field, where H is symmetric and positive semidefinite.
/// </summary>
public abstract class QuadraticPenalty : ISecondOrderObjective
{
    private protected QuadraticPenalty(Grid grid) => Grid = grid ?? throw new ArgumentNullException(nameof(grid));

    /// <summary>The grid.</summary>
    public Grid Grid { get; }

    int IObjective.Size => Grid.Size;

    private protected abstract Field? Centre { get; }

    /// <inheritdoc/>
    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation = default)
    {
        Lengths.Require(point, Grid.Size, "The penalised field");
        Lengths.Require(gradient, Grid.Size, "The penalty's gradient");
        double[] difference = point.ToArray();
        if (Centre is { } centre)
            TensorPrimitives.Subtract(difference, centre.Values, difference);
        Multiply(difference).CopyTo(gradient);
        return 0.5 * TensorPrimitives.Dot<double>(difference, gradient);
    }

    /// <inheritdoc/>
    public ILinearOperator Hessian(
        ReadOnlySpan<double> point,
        HessianKind kind,
        CancellationToken cancellation = default
    ) => LinearOperator.Symmetric(Grid.Size, (direction, result) => Multiply(direction.ToArray()).CopyTo(result));

    /// <summary>Returns the product of H and the values, in a new array.</summary>
    private protected abstract double[] Multiply(double[] values);
}
