using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// How far one modelled gather is from the observed one. Weights and the estimated source are already applied to both.
/// It is called from several threads at once. Check your own with <see cref="TaylorTest"/>.
/// </summary>
public interface IMisfit
{
    /// <summary>Its name and settings. A run resumes only if this is unchanged.</summary>
    string Description => "another kind";

    /// <summary>Refuses, before any work, data that it cannot compare.</summary>
    void Require(SeismicData observed) { }

    /// <summary>Returns the misfit, and fills the adjoint source with its derivative by each modelled value.</summary>
    double Evaluate(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        Span<double> adjointSource
    );

    /// <summary>
    /// Overwrites <paramref name="result"/> with the change of the adjoint source along <paramref name="direction"/>.
    /// Only Hessian products use it. Unless it is implemented, it is a central difference, good to about 1e-9.
    /// </summary>
    void ApplyHessian(
        Gather gather,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> observed,
        ReadOnlySpan<double> direction,
        Span<double> result
    )
    {
        double[] data = observed.ToArray();
        double size = Math.Max(TensorPrimitives.Norm(modelled), TensorPrimitives.Norm(observed));
        NumericalHessian.Apply(
            (moved, source) => Evaluate(gather, moved, data, source),
            modelled,
            size,
            direction,
            result
        );
    }
}
