using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>Finds the gain and the polarity of each receiver.</summary>
/// <remarks>
/// A trace is predicted as its modelled spectrum times the factor that fits its neighbours best. That factor absorbs
/// the source and the model's errors, even cycle skipping. A difference from this prediction that recurs in shot after
/// shot is attributed to the receiver.
/// </remarks>
internal static class ReceiverGains
{
    private const int Reach = 3,
        Rounds = 3;

    // A receiver needs this many traces before its gain can be told apart from the earth's effects.
    private const int FewestTraces = 3;

    // A receiver is reversed if its traces typically correlate with their predictions by under this.
    private const double Reversed = -0.5;

    // Only a trace that correlates this well tells a gain. The others are mostly noise, or too far from their
    // neighbours.
    private const double Coherent = 0.8;

    // The standard error of the median of n normal values is this times their median deviation, over sqrt(n).
    private const double ErrorOfMedian = 1.86;

    /// <summary>The gain of each trace's receiver.</summary>
    public static double[] Estimate(SpectraPair pair, int threads)
    {
        double[] gains = [.. Enumerable.Repeat(1.0, pair.Survey.TraceCount)];
        bool[] isLive = [.. gains.Select((_, trace) => pair.IsLive(trace))];
        int[][] lines = [.. Neighbours.Lines(pair.Survey).Select(line => Array.FindAll(line, trace => isLive[trace]))];
        int[][]? receivers = null;

        // A reversed receiver spoils its neighbours' predictions, so the first round only finds polarities.
        for (int round = 0; round < Rounds; round++)
        {
            (double Correlation, double LogRatio)[] matches = new (double, double)[gains.Length];
            Workers.For(lines.Length, threads, line => Match(pair, lines[line], gains, matches));
            receivers ??= ReceiverGroups
                .Candidates(pair.Survey, trace => isLive[trace])
                .MinBy(groups => Scatter(groups, matches))
                ?? [];
            foreach (int[] traces in receivers.Where(traces => traces.Length >= FewestTraces))
            {
                double factor =
                    traces.Select(trace => matches[trace].Correlation).Median() < Reversed ? -1
                    : round == 0 ? 1
                    : Math.Exp(
                        Significant([
                            .. traces
                                .Select(trace => matches[trace])
                                .Where(match => match.Correlation > Coherent)
                                .Select(match => match.LogRatio),
                        ])
                    );
                foreach (int trace in traces)
                    gains[trace] *= factor;
            }
        }

        return gains;
    }

    // The median, shrunk to zero where it is within twice its standard error.
    private static double Significant(double[] values)
    {
        if (values.Length < FewestTraces)
            return 0;
        double median = values.Median(),
            error =
                ErrorOfMedian * values.Select(value => Math.Abs(value - median)).Median() / Math.Sqrt(values.Length);
        return Math.Abs(median) > 2 * error ? median * (1 - Math.Pow(2 * error / median, 2)) : 0;
    }

    // The variance of the matches within each receiver. It is least where the receivers are the true ones.
    private static double Scatter(int[][] receivers, (double Correlation, double LogRatio)[] matches)
    {
        double Squares(int[] traces, Func<int, double> value) =>
            traces.Length * traces.Select(value).PopulationVariance();
        double sum = receivers.Sum(traces =>
            Squares(traces, trace => matches[trace].Correlation)
            + Squares(traces, trace => Math.Clamp(matches[trace].LogRatio, -1, 1))
        );
        int freedom = receivers.Sum(traces => traces.Length - 1);
        return freedom >= (FewestTraces - 1) * receivers.Length ? sum / freedom : double.PositiveInfinity;
    }

    // Finds how each trace of a line compares with its prediction, given the gains so far.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Match(
        SpectraPair pair,
        int[] line,
        double[] gains,
        (double Correlation, double LogRatio)[] matches
    )
    {
        var terms = new (Complex Cross, double Energy)[line.Length];
        var sums = new (double Product, double Predicted)[line.Length];
        foreach (int f in pair.Frequencies)
        {
            ReadOnlySpan<Complex> observed = pair.Observed.Spectra(f),
                modelled = pair.Modelled.Spectra(f);
            for (int j = 0; j < line.Length; j++)
            {
                Complex scaled = gains[line[j]] * modelled[line[j]];
                terms[j] = (Complex.Conjugate(scaled) * observed[line[j]], scaled.MagnitudeSquared());
            }

            for (int i = 0; i < line.Length; i++)
            {
                var (cross, energy) = (Complex.Zero, 0.0);
                for (int j = Math.Max(0, i - Reach); j <= Math.Min(line.Length - 1, i + Reach); j++)
                {
                    if (j != i)
                        (cross, energy) = (cross + terms[j].Cross, energy + terms[j].Energy);
                }

                Complex prediction = energy > 0 ? gains[line[i]] * modelled[line[i]] * cross / energy : 0;
                sums[i].Product += (Complex.Conjugate(prediction) * observed[line[i]]).Real;
                sums[i].Predicted += prediction.MagnitudeSquared();
            }
        }

        double[] logRatios = new double[line.Length];
        for (int i = 0; i < line.Length; i++)
        {
            var (product, predicted) = sums[i];
            double observed = pair.Energy(pair.Observed, line[i]);
            (matches[line[i]].Correlation, logRatios[i]) =
                predicted > 0
                    ? (product / Math.Sqrt(predicted * observed), Math.Log(observed / predicted) / 2)
                    : (0, 0);
        }

        // Noise in the neighbours weakens every prediction, so only a ratio's excess over those around it counts.
        double[] usual = Neighbours.RunningMedian(logRatios, 2 * Reach);
        for (int i = 0; i < line.Length; i++)
            matches[line[i]].LogRatio = logRatios[i] - usual[i];
    }
}
