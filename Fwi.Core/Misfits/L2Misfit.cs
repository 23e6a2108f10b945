using System.Numerics.Tensors;

namespace Fwi;

/// <summary>Least squares: half the sum of |modelled - observed|^2.</summary>
public sealed class L2Misfit : IMisfit
{
    string IMisfit.Description => "least squares";

    /// <inheritdoc/>
    public double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    )
    {
        TensorPrimitives.Subtract(modelled, observed, adjointSource);
        return 0.5 * TensorPrimitives.Dot<double>(adjointSource, adjointSource);
    }

    /// <inheritdoc/>
    public void ApplyHessian(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        ReadOnlySpan<double> direction,
        Span<double> result
    ) => direction.CopyTo(result);
}
