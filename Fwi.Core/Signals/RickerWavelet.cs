using System.Numerics;

namespace Fwi;

/// <summary>The Ricker wavelet w(t) = amplitude (1 - 2 a^2) exp(-a^2), with a = pi peakFrequency (t - delay).</summary>
public sealed record RickerWavelet : Wavelet
{
    // It falls to 1e-8 within 1.5 periods of its centre.
    private const int HalfLength = 48,
        SamplesPerPeriod = 32;

    /// <summary>Creates a wavelet from its peak frequency in Hz and the time of its centre in seconds.</summary>
    public RickerWavelet(double peakFrequency, double delay = 0, double amplitude = 1)
    {
        Sign.Positive(peakFrequency, "The wavelet's peak frequency must be positive");
        if (!double.IsFinite(delay) || !double.IsFinite(amplitude) || amplitude == 0)
            throw new ArgumentException(
                "The wavelet's delay and amplitude must be finite, and the amplitude not zero."
            );
        (PeakFrequency, Delay, Amplitude) = (peakFrequency, delay, amplitude);
    }

    /// <summary>The frequency at which the spectrum peaks, in Hz.</summary>
    public double PeakFrequency { get; }

    /// <summary>The time of the centre, in seconds.</summary>
    public double Delay { get; }

    /// <summary>The value at the centre.</summary>
    public double Amplitude { get; }

    /// <inheritdoc/>
    public override TimeAxis Support =>
        new(
            (2 * HalfLength) + 1,
            1 / (SamplesPerPeriod * PeakFrequency),
            Delay - (HalfLength / (SamplesPerPeriod * PeakFrequency))
        );

    /// <inheritdoc/>
    public override Complex Spectrum(double frequency, double damping = 0)
    {
        var omega = new Complex(2 * Math.PI * frequency, damping);
        Complex ratio = omega / (2 * Math.PI * PeakFrequency);
        return Amplitude
            * 2
            / (Math.Sqrt(Math.PI) * PeakFrequency)
            * ratio
            * ratio
            * Complex.Exp((Complex.ImaginaryOne * omega * Delay) - (ratio * ratio));
    }

    /// <inheritdoc/>
    public override ReadOnlySpan<double> Samples() =>
        Enumerable
            .Range(-HalfLength, (2 * HalfLength) + 1)
            .Select(i => Math.Pow(Math.PI * i / SamplesPerPeriod, 2))
            .Select(square => Amplitude * (1 - (2 * square)) * Math.Exp(-square))
            .ToArray();
}
