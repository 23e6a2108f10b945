namespace Fwi.Time;

/// <summary>
/// The map from an earth model to its <see cref="Medium{T}"/>, with its derivative by the unknowns and the adjoint of
/// that. The padding copies the edge cells, so its derivatives fold back into them.
/// </summary>
internal interface IMediumMap<T>
    where T : unmanaged
{
    EarthModel Model { get; }

    void Fill(Medium<T> medium);

    /// <summary>Fills in the medium's change along a direction, scaled to near 1, and returns the divisor.</summary>
    double Derivative(ReadOnlySpan<double> direction, Medium<T> change);

    /// <summary>The adjoint of <see cref="Derivative"/>, from the kernels' sums over every shot.</summary>
    void Adjoint(Sums sums, Span<double> result);

    /// <summary>The pseudo-Hessian, from the sums of the squared strain rates.</summary>
    void PseudoHessian(double[] energy, Span<double> result);
}
