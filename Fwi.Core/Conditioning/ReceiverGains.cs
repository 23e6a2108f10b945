using System.Numerics;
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
    public static double[] Estimate(SpectraPair pair)
    {
        double[] gains = [.. Enumerable.Repeat(1.0, pair.Survey.TraceCount)];
        int[][] lines = [.. Neighbours.Lines(pair.Survey).Select(line => line.Where(pair.IsLive).ToArray())];
        int[][]? receivers = null;

        // A reversed receiver spoils its neighbours' predictions, so the first round only finds polarities.
        for (int round = 0; round < Rounds; round++)
        {
            (double Correlation, double LogRatio)[] matches = Matches(pair, lines, gains);
            receivers ??= ReceiverGroups
                .Candidates(pair.Survey, [.. lines.SelectMany(line => line)])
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

    // How each trace compares with its prediction, given the gains so far.
    private static (double Correlation, double LogRatio)[] Matches(SpectraPair pair, int[][] lines, double[] gains)
    {
        var matches = new (double Correlation, double LogRatio)[gains.Length];
        foreach (int[] line in lines)
        {
            for (int i = 0; i < line.Length; i++)
            {
                double product = 0,
                    predicted = 0;
                foreach (int f in pair.Frequencies)
                {
                    var (cross, energy) = (Complex.Zero, 0.0);
                    for (int j = Math.Max(0, i - Reach); j <= Math.Min(line.Length - 1, i + Reach); j++)
                    {
                        Complex modelled = j == i ? 0 : gains[line[j]] * pair.Modelled[f, line[j]];
                        cross += Complex.Conjugate(modelled) * pair.Observed[f, line[j]];
                        energy += modelled.MagnitudeSquared();
                    }

                    Complex prediction = energy > 0 ? gains[line[i]] * pair.Modelled[f, line[i]] * cross / energy : 0;
                    product += (Complex.Conjugate(prediction) * pair.Observed[f, line[i]]).Real;
                    predicted += prediction.MagnitudeSquared();
                }

                double observed = pair.Energy(pair.Observed, line[i]);
                matches[line[i]] =
                    predicted > 0
                        ? (product / Math.Sqrt(predicted * observed), Math.Log(observed / predicted) / 2)
                        : (0, 0);
            }

            // Noise in the neighbours weakens every prediction, so only a ratio's excess over those around it counts.
            double[] usual = Neighbours.RunningMedian([.. line.Select(trace => matches[trace].LogRatio)], 2 * Reach);
            foreach (var (trace, level) in line.Zip(usual))
                matches[trace].LogRatio -= level;
        }

        return matches;
    }
}
