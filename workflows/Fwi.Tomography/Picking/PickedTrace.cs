namespace Fwi.Tomography;

/// <summary>One trace as the picker sees it. Times are in samples, and the period is the gather's.</summary>
internal sealed class PickedTrace
{
    // The noise level is at least this fraction of the trace's peak, so that even a clean synthetic trace has one.
    private const double Floor = 3e-4;

    // The first lobe must reach this fraction of the largest within a period, and this signal-to-noise ratio.
    private const double FirstLobe = 0.02,
        LeastSignalToNoise = 4;

    // The onset is extrapolated along the line through the points at these fractions of the first lobe's height.
    private const double Foot = 0.15,
        Shoulder = 0.4;

    // At most this many periods of a wave are taken to be too faint to see.
    private const double MostHidden = 0.1;

    // The noise is measured over at least FewestSamples. Its floor is the smaller of two standard deviations: that of
    // the first FewestSamples, and that of the quietest of the trace's Parts equal parts.
    private const int FewestSamples = 30,
        Parts = 8;

    private readonly double[] _values;

    // The sums of the values and of their squares before each sample.
    private readonly double[] _sums,
        _squares;
    private readonly double _period,
        _floor;

    public PickedTrace(ReadOnlySpan<double> samples, double period)
    {
        // A centred mean over a tenth of the period removes high-frequency noise without shifting the arrivals.
        double[] raw = RunningSums(samples.ToArray());
        int half = (int)(period / 20),
            count = samples.Length;
        _values = [.. Enumerable.Range(0, count).Select(i => Mean(raw, i - half, i + half + 1))];
        (_sums, _squares) = (RunningSums(_values), RunningSums([.. _values.Select(value => value * value)]));
        double quietest = Enumerable
            .Range(0, Parts)
            .Min(part => Deviation(part * count / Parts, (part + 1) * count / Parts));
        (_period, _floor) = (
            period,
            Math.Max(Math.Min(quietest, Deviation(0, FewestSamples)), Floor * (_values.Max() - _values.Min()) / 2)
        );
    }

    public bool IsLive => _floor > 0 && double.IsFinite(_floor);

    /// <summary>
    /// Scores a sample as a first arrival: the amplitude in the half period after it, divided by the larger of the
    /// amplitudes of the whole trace before it and of the last half period. Later arrivals score less, because the
    /// first arrival is then part of the divisor.
    /// </summary>
    public double Rise(int sample)
    {
        double recent = Deviation(sample - (int)(_period / 2), sample);
        return Swing(sample) / Math.Max(Before(sample, since: 0).Noise, recent);
    }

    /// <summary>
    /// Returns, every step samples, the amplitude in the next half period divided by the RMS of that measure earlier in
    /// the trace. Noise of any spectrum gives about one. It is zero until a period of noise has been seen.
    /// </summary>
    public double[] Surprises(int step, int count)
    {
        double[] swings = [.. Enumerable.Range(0, count).Select(i => Swing(i * step))],
            energies = RunningSums([.. swings.Select(swing => swing * swing)]);
        int window = (int)Math.Ceiling(_period / 2 / step);
        return
        [
            .. swings.Select(
                (swing, i) =>
                    i < 3 * window ? 0 : swing / Math.Max(_floor, Math.Sqrt(Mean(energies, 0, i - window + 1)))
            ),
        ];
    }

    /// <summary>
    /// Returns the first break near a sample: where the first lobe's lower flank, extended as a line, meets the
    /// baseline. Unlike a threshold crossing, that does not move with the noise level. Null if no lobe stands out.
    /// </summary>
    /// <param name="near">The sample.</param>
    /// <param name="polarity">The lobe's sign, or 0 for either.</param>
    public Onset? OnsetNear(double near, int polarity)
    {
        int first = Math.Max(1, (int)(near - (_period / 4))),
            end = Math.Min(_values.Length - 1, (int)Math.Ceiling(near + _period));
        if (first >= end)
            return null;
        var (level, noise) = Before(first, since: first - Math.Max(FewestSamples, (int)(1.5 * _period)));
        double largest = _values[first..end].Max(value => Math.Abs(value - level)),
            least = Math.Max(FirstLobe * largest, LeastSignalToNoise * noise);
        int peak = Array.FindIndex(_values, first, end - first, value =>
            polarity == 0 ? Math.Abs(value - level) >= least : polarity * (value - level) >= least
        );
        if (peak < 0)
            return null;
        int sign = Math.Sign(_values[peak] - level);
        double Height(int sample) => sign * (_values[sample] - level);
        while (peak + 1 < _values.Length && Height(peak + 1) > Height(peak))
            peak++;
        double Crossing(double share)
        {
            int below = peak;
            while (below > 0 && Height(below) > share * Height(peak))
                below--;
            return below + (((share * Height(peak)) - Height(below)) / (Height(below + 1) - Height(below)));
        }

        double foot = Crossing(Foot),
            rise = (Crossing(Shoulder) - foot) / (Shoulder - Foot);
        if (!(rise > 0) || peak == 0)
            return null;

        // Count the half period before the onset as noise too. That rejects a later lobe, which has the first there.
        double onset = foot - (Foot * rise);
        noise = Math.Max(noise, Deviation((int)(onset - (_period / 2)), (int)onset));

        if (Height(peak) < LeastSignalToNoise * noise)
            return null;

        // An emergent wave's first lobe looks shorter than its second, by the part that is too faint to see.
        double lobeEnd = Zero(peak, 1),
            hidden = Zero((int)lobeEnd + 1, -1) - lobeEnd - (lobeEnd - onset);
        return new Onset(onset, rise * noise / Height(peak), sign, Math.Clamp(hidden, 0, MostHidden * _period));

        // Returns the zero crossing that ends a lobe. Side is 1 for the first lobe's sign, and -1 for the opposite.
        double Zero(int from, int side)
        {
            int at = Math.Min(from, _values.Length - 1);
            while (at + 1 < _values.Length && side * Height(at + 1) > 0)
                at++;
            return at + 1 < _values.Length && side * Height(at) > 0
                ? at + (Height(at) / (Height(at) - Height(at + 1)))
                : at;
        }
    }

    private static double[] RunningSums(double[] values)
    {
        double[] sums = new double[values.Length + 1];
        for (int i = 0; i < values.Length; i++)
            sums[i + 1] = sums[i] + values[i];
        return sums;
    }

    private static double Mean(double[] sums, int first, int end)
    {
        (first, end) = (Math.Clamp(first, 0, sums.Length - 2), Math.Clamp(end, 1, sums.Length - 1));
        return (sums[end] - sums[first]) / (end - first);
    }

    // The RMS of the half period after a sample, about the level before it.
    private double Swing(int sample)
    {
        double level = Before(sample, since: sample).Level;
        int end = sample + (int)Math.Ceiling(_period / 2);
        return Math.Sqrt(
            Math.Max(0, Mean(_squares, sample, end) - (2 * level * Mean(_sums, sample, end)) + (level * level))
        );
    }

    // The mean over the half period before a sample, and the standard deviation from since up to that sample.
    private (double Level, double Noise) Before(int sample, int since)
    {
        int end = Math.Max(sample, 2 + (int)(_period / 10));
        return (Mean(_sums, end - 1 - (int)(_period / 2), end), Math.Max(Deviation(since, end), _floor));
    }

    private double Deviation(int first, int end) =>
        Math.Sqrt(Math.Max(0, Mean(_squares, first, end) - Math.Pow(Mean(_sums, first, end), 2)));
}

/// <summary>A first break on one trace.</summary>
/// <param name="Sample">Its time, in samples.</param>
/// <param name="Blur">How far the noise may have moved it.</param>
/// <param name="Polarity">The sign of its first lobe.</param>
/// <param name="Emergence">How much earlier the wave may have begun.</param>
internal readonly record struct Onset(double Sample, double Blur, int Polarity, double Emergence);
