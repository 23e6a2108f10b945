using System.Numerics;
using static Fwi.Text;

namespace Fwi;

/// <summary>The Ricker wavelet w(t) = amplitude (1 - 2 a^2) exp(-a^2), with a = pi peakFrequency (t - delay).</summary>
public sealed record RickerWavelet
{
    /// <summary>Creates a wavelet from its peak frequency in Hz and the time of its centre in seconds.</summary>
    public RickerWavelet(double peakFrequency, double delay = 0, double amplitude = 1)
    {
        if (!double.IsFinite(peakFrequency) || peakFrequency <= 0)
            throw new ArgumentException(Invariant($"The wavelet's peak frequency must be positive, not {peakFrequency}."));
        if (!double.IsFinite(delay) || !double.IsFinite(amplitude) || amplitude == 0)
            throw new ArgumentException("The wavelet's delay and amplitude must be finite, and the amplitude not zero.");
        (PeakFrequency, Delay, Amplitude) = (peakFrequency, delay, amplitude);
    }

    /// <summary>The frequency at which the spectrum peaks, in Hz.</summary>
    public double PeakFrequency { get; }

    /// <summary>The time of the centre, in seconds.</summary>
    public double Delay { get; }

    /// <summary>The value at the centre.</summary>
    public double Amplitude { get; }

    /// <summary>The integral of w(t) exp(i omega t) dt, with omega = 2 pi frequency + i damping.</summary>
    public Complex Spectrum(double frequency, double damping = 0)
    {
        var omega = new Complex(2 * Math.PI * frequency, damping);
        Complex ratio = omega / (2 * Math.PI * PeakFrequency);
        return Amplitude * 2 / (Math.Sqrt(Math.PI) * PeakFrequency) * ratio * ratio
            * Complex.Exp((Complex.ImaginaryOne * omega * Delay) - (ratio * ratio));
    }
}
