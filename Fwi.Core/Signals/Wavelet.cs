using System.Numerics;

namespace Fwi;

/// <summary>The source's time function w(t): a <see cref="RickerWavelet"/> or a <see cref="SampledWavelet"/>.</summary>
public abstract record Wavelet
{
    private protected Wavelet() { }

    /// <summary>An axis that covers it and holds all its frequencies. It may start before the shot's time.</summary>
    public abstract TimeAxis Support { get; }

    /// <summary>The time around which its peak lies: the mean, weighted by its fourth power.</summary>
    public double Centre
    {
        get
        {
            double[] samples = Samples().ToArray();
            double peak = samples.Max(Math.Abs);
            return samples.Select((value, i) => Math.Pow(value / peak, 4) * Support[i]).Sum()
                / samples.Sum(value => Math.Pow(value / peak, 4));
        }
    }

    /// <summary>The integral of w(t) exp(i omega t) dt, with omega = 2 pi frequency + i damping.</summary>
    public abstract Complex Spectrum(double frequency, double damping = 0);

    /// <summary>Its values at some times, without the frequencies that they cannot hold.</summary>
    public SampledWavelet Sample(TimeAxis time)
    {
        ArgumentNullException.ThrowIfNull(time);
        double[] values = new double[time.Samples];
        new TraceResampler(Support, time).Apply(Samples(), values);
        return new SampledWavelet(values, time.Interval, time.Delay);
    }

    /// <summary>
    /// Returns the highest frequency at which its amplitude, after any filter, is still this share of its peak.
    /// </summary>
    public double Reach(double share, Butterworth? filter = null)
    {
        int length = Fft.Length(Math.Max(2048, 4 * Support.Samples));
        double step = 1 / (length * Support.Interval);
        double[] amplitudes =
        [
            .. Fft.Forward(Samples(), length)
                .Take((length / 2) + 1)
                .Select((value, k) => value.Magnitude * (filter?.Amplitude(k * step) ?? 1)),
        ];
        double least = share * amplitudes.Max();
        return step * Math.Max(1, Array.FindLastIndex(amplitudes, amplitude => amplitude >= least));
    }

    /// <summary>Its values on <see cref="Support"/>.</summary>
    public abstract ReadOnlySpan<double> Samples();
}
