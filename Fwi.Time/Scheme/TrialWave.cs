using System.Numerics;

namespace Fwi.Time;

/// <summary>
/// The real part of Amplitude exp(Rate z), with z in cells from a boundary: a wave to fit weights to.
/// </summary>
internal readonly record struct TrialWave(Complex Amplitude, Complex Rate)
{
    private const int Wavenumbers = 8;

    /// <summary>
    /// Cosines, sines and decaying exponentials, up to a wavenumber k in radians a cell. Their amplitudes fall as 1 /
    /// k^2, so that the longest waves are fitted best.
    /// </summary>
    public static IEnumerable<TrialWave> UpTo(double highest, double decayWeight) =>
        Enumerable
            .Range(0, Wavenumbers)
            .Select(i => (i + 0.5) * highest / Wavenumbers)
            .SelectMany<double, TrialWave>(k =>
                [
                    new(1 / (k * k), new(0, k)),
                    new(Complex.ImaginaryOne / (k * k), new(0, k)),
                    new(decayWeight / (k * k), -k),
                ]
            );

    public double At(double z) => (Amplitude * Complex.Exp(Rate * z)).Real;

    public double Slope(double z) => (Amplitude * Rate * Complex.Exp(Rate * z)).Real;
}
