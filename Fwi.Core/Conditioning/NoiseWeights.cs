using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>
/// Weights each trace at each frequency by its own noise, so that swell and noisy channels count for less. A trace of
/// ordinary noise keeps a weight of one.
/// </summary>
/// <remarks>
/// A trace's noise N is the power of its quietest stretches, or what it has beyond its neighbours if that is more. Its
/// weight is sqrt((2 N0 + e S) / (N + e S)), at most one. N0 is the survey's typical noise, and e S is the small share
/// of the neighbours' power that no model will explain.
/// <para>
/// Each component has its own N0. With several, each is also weighted by 1 / sqrt(N0 + e S0), where S0 is its typical
/// power, relative to the pressure or else the vertical component. So none counts for more because of its unit.
/// </para>
/// </remarks>
public sealed class NoiseWeights : DataOperator
{
    // One trace's noise is measured only to about this factor.
    private const double Scatter = 2;
    private const double ModelError = 0.01;

    // Waves alone can give a trace this many times its neighbours' power.
    private const double Focusing = 6;
    private const int Reach = 4;

    // A stretch is this many periods long, and a record has at least so many.
    private const double Periods = 4,
        FewestStretches = 4;

    // In noise, the quietest quarter of the stretches have under -ln(3 / 4) of the mean power.
    private const double QuartileOfNoise = 0.288;

    /// <inheritdoc/>
    public override string Description => "weights from the noise";

    /// <inheritdoc/>
    public override TraceOperator Weighting(DataContext recorded)
    {
        ArgumentNullException.ThrowIfNull(recorded);
        TimeData data = recorded.Traces("Weighting by the noise");
        double[] frequencies = recorded.Frequencies.Count > 0 ? [.. recorded.Frequencies] : HalfOctaves(data.Time);
        var known = TraceMemo.Recall(data, () => new ConcurrentDictionary<double, Level>());
        double[] missing = [.. frequencies.Where(frequency => !known.ContainsKey(frequency))];
        var measured = new (double[] Noise, double[] Floor)[missing.Length];
        Workers.For(missing.Length, recorded.Fit.Threads, f => measured[f] = Measure(data, missing[f]));
        foreach (var (frequency, (noise, floor)) in missing.Zip(measured))
            known[frequency] = LevelOf(data.Survey, noise, floor);
        return new Levels(recorded, frequencies, [.. frequencies.Select(frequency => known[frequency])]);
    }

    private static double[] HalfOctaves(TimeAxis time)
    {
        double lowest = Math.Min(Periods / (time.Samples * time.Interval), time.Nyquist / 2);
        return SpectralTransform.Ladder(lowest, 0.8 * time.Nyquist, 2 + (int)(2 * Math.Log2(time.Nyquist / lowest)));
    }

    // N and e S for each trace of the whole survey. They are zero for the traces of other ranks.
    private static (double[] Noise, double[] Floor) Measure(TimeData data, double frequency)
    {
        Survey survey = data.Survey;
        var (power, quiet) = Stretches(data, frequency);
        double[] around = Neighbours.Typical(Neighbours.Lines(survey), power, Reach),
            noise = new double[survey.Whole.TraceCount],
            floor = new double[noise.Length];
        foreach (var (own, trace) in survey.WholeTraces.Index())
            (noise[trace], floor[trace]) = (
                Math.Max(quiet[own], power[own] - (Focusing * around[own])),
                ModelError * around[own]
            );
        return (noise, floor);
    }

    private static Level LevelOf(Survey survey, double[] noise, double[] floor)
    {
        survey.Holders.Sum(noise);
        survey.Holders.Sum(floor);

        var level = new Level(new double[noise.Length], new double[noise.Length], 0);
        double mainError = 0;
        foreach (var (_, traces) in Components.Of(survey.Whole.Shots))
        {
            double typical = TypicalOf(noise, traces),
                ordinary = Scatter * typical,
                unexplained = typical + TypicalOf(floor, traces);
            if (mainError == 0)
                (mainError, level) = (unexplained, level with { Typical = typical });
            double balance = unexplained > 0 ? Math.Sqrt(mainError / unexplained) : 1,
                overMain = typical > 0 ? typical / level.Typical : 1;
            foreach (int trace in traces)
            {
                var (own, error) = (noise[trace], floor[trace]);
                level.Weights[trace] = balance * (own > ordinary ? Math.Sqrt((ordinary + error) / (own + error)) : 1);
                level.OverTypical[trace] =
                    overMain * (own > ordinary ? (typical + Math.Max(0, own - ordinary - error)) / typical : 1);
            }
        }

        return level;

        static double TypicalOf(double[] values, int[] traces) =>
            traces.Select(trace => values[trace]).Where(value => value > 0).DefaultIfEmpty().Median();
    }

    // The mean power per hertz of each trace in overlapping stretches, and the noise that the quietest of them show.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double[] Power, double[] Quiet) Stretches(TimeData data, double frequency)
    {
        TimeAxis time = data.Time;
        int length =
                (int)Math.Clamp(Periods / (frequency * time.Interval), 1, Math.Max(1, time.Samples / FewestStretches)),
            hop = Math.Max(1, length / 3);
        double[] taper = [.. Enumerable.Range(0, length).Select(i => Math.Pow(double.SinPi((i + 0.5) / length), 2))],
            cosine = [.. taper.Select((weight, i) => weight * double.CosPi(2 * frequency * i * time.Interval))],
            sine = [.. taper.Select((weight, i) => weight * double.SinPi(2 * frequency * i * time.Interval))],
            power = new double[data.Survey.TraceCount],
            quiet = new double[power.Length],
            stretches = new double[1 + ((time.Samples - length) / hop)];
        double perHertz = time.Interval / TensorPrimitives.SumOfSquares<double>(taper);
        for (int trace = 0; trace < power.Length; trace++)
        {
            int count = 0;
            for (int first = 0; first + length <= time.Samples; first += hop)
            {
                ReadOnlySpan<double> part = data.Trace(trace).Slice(first, length);
                double real = TensorPrimitives.Dot(part, cosine),
                    imaginary = TensorPrimitives.Dot(part, sine),
                    square = (real * real) + (imaginary * imaginary);

                // A muted stretch says nothing of the noise.
                if (square > 0)
                    stretches[count++] = square * perHertz;
            }

            Span<double> live = stretches.AsSpan(0, count);
            live.Sort();
            power[trace] = count > 0 ? TensorPrimitives.Sum<double>(live) / count : 0;
            quiet[trace] = count > 0 ? Math.Min(power[trace], live[count / 4] / QuartileOfNoise) : 0;
        }

        return (power, quiet);
    }

    /// <summary>One frequency's trace weights, each trace's noise over the typical power, and that power.</summary>
    internal sealed record Level(double[] Weights, double[] OverTypical, double Typical);

    /// <summary>The weighting, with the noise behind it.</summary>
    internal sealed class Levels(DataContext context, double[] frequencies, Level[] levels)
        : TraceFilter(context, (frequency, trace) => Between(frequencies, levels, frequency, trace))
    {
        /// <summary>The power per hertz of a typical trace's noise, in the main component.</summary>
        public double Typical(int panel) => levels[panel].Typical;

        public double OverTypical(int panel, int trace) => levels[panel].OverTypical[trace];

        // The frequencies of spectra are all in the table. Those of traces are interpolated in a rising one.
        private static double Between(double[] frequencies, Level[] levels, double frequency, int trace)
        {
            if (Array.IndexOf(frequencies, frequency) is int own and >= 0)
                return levels[own].Weights[trace];
            int next = Math.Clamp(~Array.BinarySearch(frequencies, frequency), 1, frequencies.Length - 1);
            double share = (frequency - frequencies[next - 1]) / (frequencies[next] - frequencies[next - 1]);
            return double.Lerp(levels[next - 1].Weights[trace], levels[next].Weights[trace], Math.Clamp(share, 0, 1));
        }
    }
}
