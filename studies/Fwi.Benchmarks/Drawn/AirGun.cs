using System.Numerics;

namespace Fwi.Benchmarks;

/// <summary>A drawn causal wavelet: a pulse and its bubbles, through low-cut and high-cut filters.</summary>
internal sealed class AirGun
{
    private const double Interval = 0.008,
        HighCut = 9,
        FrequencyStep = 0.05;
    private const int Samples = 250;

    public AirGun(int seed)
    {
        var dice = new Dice(seed, "wavelet");

        // An irrational step spreads the low cuts of consecutive seeds evenly.
        LowCut = Math.Round(2 + (2 * (seed * 0.414214 % 1)), 1);
        double period = dice.Between(0.11, 0.2),
            bubble = dice.Between(0.12, 0.35),
            tilt = dice.Between(2, 4);
        Complex[] spectrum = [.. Enumerable.Range(1, 400).Select(k => Spectrum(k * FrequencyStep))];
        Wavelet = new SampledWavelet([.. Enumerable.Range(0, Samples).Select(Sample)], Interval);

        // The first-order filter lifts the low frequencies, which the two ghosts weaken.
        Complex Spectrum(double f) =>
            LowPass(new Complex(0, f / HighCut), 12)
            * LowPass(new Complex(0, -LowCut / f), 6)
            * LowPass(new Complex(0, f / tilt), 1)
            / (1 - Complex.FromPolarCoordinates(bubble, -2 * Math.PI * f * period));

        double Sample(int i) =>
            Math.Min(1, 4 * (1 - (i / (Samples - 1.0))))
            * spectrum
                .Select(
                    (value, k) =>
                        value * Complex.FromPolarCoordinates(1, 2 * Math.PI * (k + 1) * FrequencyStep * i * Interval)
                )
                .Sum(term => term.Real);
    }

    /// <summary>The corner of the low-cut filter in Hz, which is about the lowest usable frequency.</summary>
    public double LowCut { get; }

    public SampledWavelet Wavelet { get; }

    // Butterworth's causal filter with its corner at 1. At 1 / s it is a high-pass.
    private static Complex LowPass(Complex s, int poles) =>
        Enumerable
            .Range(0, poles)
            .Select(k => Complex.FromPolarCoordinates(1, Math.PI * (0.5 + ((k + 0.5) / poles))))
            .Aggregate(Complex.One, (response, pole) => response / (s - pole));
}
