using System.Collections.Concurrent;
using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Fwi;

/// <summary>Measures the power of traces, and that of the noise before their first arrivals.</summary>
internal static class TraceNoise
{
    // More traces than this would not change the means.
    private const int MostTraces = 10_000;

    private const int ShortestWindow = 8;

    // No wave is taken to be faster than this many times the model's fastest.
    private const double Headroom = 1.25;

    // The share of the Nyquist frequency above which filters against aliasing have cut into the data.
    private const double UsableShare = 0.8;

    // Where the noise cannot be measured, it is as strong as the frequencies that make up this quietest share.
    private const double QuietShare = 0.1;

    // What lies 80 dB under the peak is rounding and leakage, even in data with no noise.
    private const double Quietest = 1e-8;

    // The share of a record that counts as its end.
    private const double EndShare = 0.25;

    // The ends' noise is taken if it is under this share of the noise before the arrivals.
    private const double Quieter = 0.5;

    /// <param name="data">The traces.</param>
    /// <param name="fastest">The speed of the fastest waves, in m/s.</param>
    /// <param name="usesEnds">Whether to measure the noise at the records' ends too.</param>
    /// <param name="cancellation">Cancels it.</param>
    public static SignalSpectrum Measure(
        TimeData data,
        double fastest,
        bool usesEnds,
        CancellationToken cancellation
    ) =>
        TraceMemo
            .Recall(data, () => new ConcurrentDictionary<(double Fastest, bool UsesEnds), SignalSpectrum>())
            .GetOrAdd((fastest, usesEnds), _ => MeasureAnew(data, fastest, usesEnds, cancellation));

    private static SignalSpectrum MeasureAnew(
        TimeData data,
        double fastest,
        bool usesEnds,
        CancellationToken cancellation
    )
    {
        TimeAxis time = data.Time;
        int length = Fft.Length(Math.Max(time.Samples, ShortestWindow)),
            count = (int)(UsableShare * length / 2);
        double[] frequencies = [.. Enumerable.Range(1, count).Select(bin => bin / (length * time.Interval))];
        var (whole, early, late) = (new LogMeans(count), new LogMeans(count), new LogMeans(count));
        Dictionary<(int Samples, double Share), Taper> tapers = [];
        double[] distances = data.Survey.Distances();
        int stride = 1 + (data.Survey.Whole.TraceCount / MostTraces);
        foreach (var (trace, _) in data.Survey.WholeTraces.Index().Where(trace => trace.Item % stride == 0))
        {
            cancellation.ThrowIfCancellationRequested();
            Add(whole, data.Trace(trace), taperShare: 0.02, weight: 1);
            double firstArrival = distances[trace] / (Headroom * fastest);
            int quiet = (int)Math.Clamp((firstArrival - time.Delay) / time.Interval, 0, time.Samples);

            // Long windows tell frequencies apart best, so they count for most.
            if (quiet >= ShortestWindow)
                Add(early, data.Trace(trace)[..quiet], taperShare: 0.5, weight: (double)quiet * quiet);
            if (usesEnds && (int)(EndShare * time.Samples) is int end and >= ShortestWindow)
                Add(late, data.Trace(trace)[^end..], taperShare: 0.5, weight: 1);
        }

        whole.SumOver(data.Survey.Holders);
        early.SumOver(data.Survey.Holders);
        double[] power = whole.Means();
        double[] quietest = early.Means();
        if (usesEnds)
            late.SumOver(data.Survey.Holders);
        if (!late.IsEmpty)
            quietest = [.. quietest.Zip(late.Means(), (before, after) => after < Quieter * before ? after : before)];
        SignalSpectrum measured = With(quietest);

        // With no band at all, the windows have more likely caught arrivals, as they do when time zero is wrong.
        double floor = power.Order().ElementAt((int)(QuietShare * count));
        return early.IsEmpty || measured.Band is null ? With([.. power.Select(_ => floor)]) : measured;

        SignalSpectrum With(double[] noise)
        {
            double least = Quietest * power.Max();
            return new SignalSpectrum(frequencies, power, [.. noise.Select(n => Math.Max(n, least))], hasGaps: false);
        }

        // The periodogram: |sum of w x exp(i omega t) dt|^2 over the integral of w^2.
        void Add(LogMeans means, ReadOnlySpan<double> samples, double taperShare, double weight)
        {
            if (!tapers.TryGetValue((samples.Length, taperShare), out Taper? taper))
                tapers[(samples.Length, taperShare)] = taper = new Taper(samples.Length, taperShare, length);
            double[] tapered = new double[samples.Length];
            TensorPrimitives.Multiply(samples, taper.Weights, tapered);
            Complex[] spectrum = Fft.Forward(tapered, length);
            for (int bin = 1; bin <= count; bin++)
                means.Add(bin - 1, spectrum[bin].MagnitudeSquared() * time.Interval / taper.Gains[bin], weight);
        }
    }

    /// <summary>A window, and what it does to the geometric mean of noise's squared spectrum in each bin.</summary>
    private sealed class Taper
    {
        public Taper(int samples, double share, int length)
        {
            Weights =
            [
                .. Enumerable
                    .Range(0, samples)
                    .Select(i => TimeWindow.Ramp(Math.Min(i + 1, samples - i), share * (samples + 1))),
            ];
            Complex[] squares = Fft.Forward([.. Weights.Select(weight => weight * weight)], length);
            double energy = squares[0].Real;

            // In a window of under a cycle the sine and the cosine have unequal variances, in the ratio (1 - r) : (1 +
            // r), where r is |sum of w^2 exp(2 i omega t)| over the sum of w^2. That lowers the geometric mean by up to
            // half.
            Gains =
            [
                .. Enumerable
                    .Range(0, length / 2)
                    .Select(bin => Math.Min(1, squares[2 * bin].Magnitude / energy))
                    .Select(r => energy * (1 + Math.Sqrt(1 - (r * r))) / 2),
            ];
        }

        public double[] Weights { get; }

        public double[] Gains { get; }
    }
}
