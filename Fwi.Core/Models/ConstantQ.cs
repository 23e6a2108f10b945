using System.Numerics;

namespace Fwi;

/// <summary>
/// The causal law of attenuation that both engines can follow. To first order in 1 / Q, a loss that is the same at all
/// frequencies makes the modulus rho vp^2 (1 + <see cref="Loss"/> / Q) (Kolsky 1956).
/// </summary>
/// <remarks>vp is the velocity at a reference frequency. Waves gain 0.73 / Q of it for each tenfold rise.</remarks>
public static class ConstantQ
{
    /// <summary>(2 / pi) ln(-i omega / omega0), which for a real omega is (2 / pi) ln(omega / omega0) - i.</summary>
    /// <param name="omega">The angular frequency, plus i times any Laplace damping.</param>
    /// <param name="referenceFrequency">The frequency at which waves travel at vp, in Hz.</param>
    public static Complex Loss(Complex omega, double referenceFrequency) =>
        2 / Math.PI * Complex.Log(-Complex.ImaginaryOne * omega / (2 * Math.PI * referenceFrequency));
}
