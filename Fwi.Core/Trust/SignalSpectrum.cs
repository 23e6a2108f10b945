namespace Fwi;

/// <summary>The power of a survey's data and of their noise by frequency, measured without modelling.</summary>
/// <remarks>
/// Both are those of a typical trace: a geometric mean, which a few loud traces do not move. The noise of traces is
/// measured before the first wave can arrive. If they are muted there, it is taken to be white, and as strong as the
/// quietest frequencies. The noise of spectra is their roughness from receiver to receiver, so it is known only where
/// receivers are evenly spaced and under a quarter of a wavelength apart. Noise that the shot itself causes, such as
/// ground roll, counts as signal.
/// </remarks>
public sealed class SignalSpectrum
{
    // A frequency has signal where a typical trace has at least half as much of it as of noise.
    private const double LeastSignalToNoise = 0.5,
        Negligible = 0.2;

    // The band ends 35 dB under its peak, however quiet the noise is.
    private const double LeastShareOfPeak = 3e-4;

    // The band bridges a notch, such as a ghost's, whose ends are within this ratio.
    private const double WidestNotch = 1.25;

    private readonly Func<double, double> _power,
        _noise;

    internal SignalSpectrum(double[] frequencies, double[] power, double[] noise, bool hasGaps)
    {
        (Frequencies, Power) = (frequencies, power);
        Noise = [.. noise.Zip(power, Math.Min)];
        _power = PiecewiseLinear.Through(frequencies.Zip(power));
        _noise = PiecewiseLinear.Through(frequencies.Zip(Noise));
        Band = FindBand(hasGaps);
    }

    /// <summary>The frequencies at which it was measured, rising, in Hz.</summary>
    public IReadOnlyList<double> Frequencies { get; }

    /// <summary>Signal and noise together: the power per hertz of traces, or the squared modulus of spectra.</summary>
    public IReadOnlyList<double> Power { get; }

    /// <summary>The noise alone, in the same unit. It is zero where it could not be measured.</summary>
    public IReadOnlyList<double> Noise { get; }

    /// <summary>The band in which there is signal, in Hz, or null if there is none.</summary>
    public (double Low, double High)? Band { get; }

    /// <summary>Measures some data. The model only tells how fast their waves can be, and how short.</summary>
    public static SignalSpectrum Of(SeismicData data, EarthModel model, CancellationToken cancellation = default) =>
        Between(data, model.Vp.Min, model.Vp.Max, cancellation);

    /// <summary>Measures some data whose waves travel between two speeds, in m/s.</summary>
    public static SignalSpectrum Between(
        SeismicData data,
        double slowest,
        double fastest,
        CancellationToken cancellation
    ) => Measure(data, slowest, fastest, usesEnds: false, cancellation);

    /// <summary>Measures some data of any physics, in a model like the earth.</summary>
    /// <remarks>
    /// Surface waves die out quickly, and a hammer's trigger may be late. So with elastic waves the noise is measured
    /// at the records' ends too, and taken from there if they are clearly quieter.
    /// </remarks>
    public static SignalSpectrum For(
        Physics physics,
        SeismicData data,
        EarthModel model,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(physics);
        ArgumentNullException.ThrowIfNull(model);
        double slowest = model[physics.MainVelocity(model)].Min;
        return Measure(data, slowest, physics.Fastest(model), physics == Physics.Elastic, cancellation);
    }

    private static SignalSpectrum Measure(
        SeismicData data,
        double slowest,
        double fastest,
        bool usesEnds,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        data = (data as StreamedTraces)?.Sample ?? data;
        data.RequireFinite();
        return data is TimeData traces
            ? TraceNoise.Measure(traces, fastest, usesEnds, cancellation)
            : SpectrumNoise.Measure((FrequencyData)data, slowest);
    }

    /// <summary>The noise at any frequency, interpolated.</summary>
    public double NoiseAt(double frequency) => _noise(frequency);

    /// <summary>The power of the signal over that of the noise; infinite where the noise is not known.</summary>
    public double SignalToNoise(double frequency) =>
        _power(frequency) is double power and > 0 ? (power / _noise(frequency)) - 1 : 0;

    /// <summary>Whether a typical trace has at least half as much signal as noise at a frequency.</summary>
    public bool HasSignal(double frequency) => SignalToNoise(frequency) >= LeastSignalToNoise;

    /// <summary>Whether a frequency has no signal. Inside the band the limit is lower, to allow for notches.</summary>
    internal bool IsOnlyNoise(double frequency) =>
        Band is var (low, high) && frequency > 0.99 * low && frequency < 1.01 * high
            ? SignalToNoise(frequency) < Negligible
            : !HasSignal(frequency);

    private (double Low, double High)? FindBand(bool hasGaps)
    {
        double[] signal = [.. Power.Zip(Noise, (power, noise) => power - noise)];
        int[] usable = [.. Enumerable.Range(0, signal.Length).Where(i => HasSignal(Frequencies[i]))];
        if (usable.Length == 0)
            return null;

        // Spectra may each have been scaled, and lie far apart, so neither their peak nor their gaps say anything.
        if (hasGaps)
            return (Frequencies[usable[0]], Frequencies[usable[^1]]);
        int peak = usable.MaxBy(i => signal[i] * Frequencies[i]);
        usable = [.. usable.Where(i => signal[i] >= LeastShareOfPeak * signal[peak])];
        int first = Array.IndexOf(usable, peak),
            last = first;
        while (first > 0 && AreJoined(usable[first - 1], usable[first]))
            first--;
        while (last < usable.Length - 1 && AreJoined(usable[last], usable[last + 1]))
            last++;

        // One or two frequencies stand out by chance, or are the hum of a power line.
        return last - first >= 2 ? (Frequencies[usable[first]], Frequencies[usable[last]]) : null;

        bool AreJoined(int lower, int upper) =>
            upper == lower + 1 || Frequencies[upper] <= WidestNotch * Frequencies[lower];
    }
}
