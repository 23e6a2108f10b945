using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi;

/// <summary>What a fit's operators and its transform do to the spectrum of each trace, and to its noise.</summary>
internal sealed class SpectraConditioning
{
    private readonly double[][] _weights;
    private readonly double[] _noiseGains;
    private readonly NoiseWeights.Levels? _noise;

    /// <param name="observed">The spectra of the whole survey.</param>
    /// <param name="fit">The fit, with its operators bound.</param>
    /// <param name="noiseGains">The squared spectrum that noise of unit power gives each trace.</param>
    public SpectraConditioning(FrequencyData observed, DataFit fit, double[] noiseGains)
    {
        // The operators' weights are what they make of ones.
        var context = new DataContext(observed, observed.Frequencies, fit);
        var weightings = new TraceChain(observed, fit.Operators.Select(step => step.Weighting(context)));
        var ones = new FrequencyData(observed.Survey, observed.Frequencies);
        for (int f = 0; f < ones.Panels; f++)
            ones.Spectra(f).Fill(1);
        weightings.Apply(ones.Values, 0);
        _weights =
        [
            .. observed.Frequencies.Select(
                (_, f) => noiseGains.Select((_, trace) => ones[f, trace].Magnitude).ToArray()
            ),
        ];
        (_noiseGains, _noise) = (noiseGains, weightings.Operators.OfType<NoiseWeights.Levels>().FirstOrDefault());
    }

    /// <summary>Whether each trace's own noise has been measured.</summary>
    public bool KnowsNoise => _noise is not null;

    /// <summary>
    /// The integral of the squared factor that a transform puts on each trace, times any mute that editing has put on
    /// it.
    /// </summary>
    public static double[] NoiseGains(TimeData traces, TimeData edited, SpectralTransform transform, int threads)
    {
        TimeAxis time = traces.Time;
        double[] decay = transform.Decay(time),
            gains = new double[traces.Survey.Whole.TraceCount];
        Separation[] separations = traces.Survey.Separations();
        int[] whole = [.. traces.Survey.WholeTraces];
        Workers.ForRanges(whole.Length, threads, (first, end) =>
        {
            double[] factors = new double[decay.Length];
            for (int own = first; own < end; own++)
            {
                decay.CopyTo(factors, 0);
                transform.Window?.Apply(separations[own], time.Delay, time.Interval, factors);
                gains[whole[own]] = time.Interval * MutedEnergy(factors, traces.Trace(own), edited.Trace(own));
            }
        });
        traces.Survey.Holders.Sum(gains);
        return gains;
    }

    public double Weight(int frequency, int trace) => _weights[frequency][trace];

    public double LeastWeight(int trace) => _weights.Min(all => all[trace]);

    public bool IsUsed(int trace) => _weights.Any(all => all[trace] > 0);

    /// <summary>Returns a typical trace's noise: the lesser of two measures, as both can only overestimate.</summary>
    /// <param name="frequency">The frequency's index.</param>
    /// <param name="beforeArrivals">Its measure before the first arrivals.</param>
    public double TypicalNoise(int frequency, double beforeArrivals) =>
        Math.Min(beforeArrivals, _noise?.Typical(frequency) ?? beforeArrivals);

    /// <summary>A trace's squared spectrum of noise, where a typical trace's noise has unit power.</summary>
    public double NoiseGain(int frequency, int trace) =>
        _noiseGains[trace] * (_noise?.OverTypical(frequency, trace) ?? 1);

    // The sum of the squared factors, each times the share of its sample that editing has left.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double MutedEnergy(double[] factors, ReadOnlySpan<double> before, ReadOnlySpan<double> after)
    {
        Vector<double> sums = default;
        int i = 0;
        for (; i <= factors.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> was = new(before[i..]),
                now = new(after[i..]),
                factor = new(factors, i);
            if (now != was)
                factor *= Vector.ConditionalSelect(
                    Vector.LessThan(Vector.Abs(now), Vector.Abs(was)),
                    now / was,
                    Vector<double>.One
                );
            sums += factor * factor;
        }

        double sum = Vector.Sum(sums);
        for (; i < factors.Length; i++)
        {
            double factor = factors[i] * (Math.Abs(after[i]) < Math.Abs(before[i]) ? after[i] / before[i] : 1);
            sum += factor * factor;
        }

        return sum;
    }
}
