using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The Helmholtz matrix B as a function of some parameters of the model, with its first two derivatives. Vectors of
/// parameters are laid out as by <see cref="EarthModel.ToVector"/>. It takes one call at a time.
/// </summary>
internal interface IWaveOperator
{
    /// <summary>Whether a change of the parameters changes B symmetrically.</summary>
    bool HasSymmetricChanges { get; }

    /// <summary>
    /// Sets the model and the frequency at which all else is taken, and the threads that may help. In 2D,
    /// <paramref name="crossline"/> is the square of the wavenumber across the line.
    /// </summary>
    void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads = 1, Complex crossline = default);

    /// <summary>Overwrites a matrix with B.</summary>
    void Assemble(StencilMatrix matrix);

    /// <summary>Overwrites a matrix with the change of B along a direction.</summary>
    void AssembleChange(ReadOnlySpan<double> direction, MatrixPair change);

    /// <summary>The adjoint of that: adds the derivative of Re sum(weights x stored entries) to a gradient.</summary>
    void AddGradient(MatrixPair weights, Span<double> gradient);

    /// <summary>Adds how that derivative changes along a direction, for the full Hessian.</summary>
    void AddCurvature(MatrixPair weights, ReadOnlySpan<double> direction, Span<double> result);
}
