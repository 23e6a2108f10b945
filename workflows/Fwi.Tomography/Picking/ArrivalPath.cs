namespace Fwi.Tomography;

/// <summary>
/// Follows the first arrival along a branch of traces, away from the source: the path with the highest sum of scores,
/// found by dynamic programming. So a noisy trace takes its time from its neighbours.
/// </summary>
/// <remarks>
/// First arrivals come later with distance, and ever faster. So from one trace to the next the time should rise, and by
/// no more than it has on average since the source. A step outside that range costs.
/// <para>
/// The best path may follow a strong wave that a weak head wave has overtaken. So the search is repeated ahead of the
/// path, which moves wherever a run of traces shows an earlier wave.
/// </para>
/// </remarks>
internal static class ArrivalPath
{
    private const int TrialsInPeriod = 10;

    // The cost of a step that is a period outside the range, in units of the score, and the most periods it may be.
    private const double Stiffness = 6,
        Leeway = 1.5;

    // The most that a trace can score, so that no single one can pull the path away.
    private const double BestScore = 4;

    // An earlier wave scores the logarithm of its surprise over this one, which noise reaches by chance, up to a limit.
    private const double Chance = 2,
        MostEvidence = 1;

    // It must lead the path by this many periods. The search for it is made at most so many times.
    private const double LeastLead = 0.4;
    private const int Searches = 3;

    /// <summary>The sample of the arrival on each trace.</summary>
    /// <param name="traces">The branch's traces.</param>
    /// <param name="distances">Their distances from the source, rising.</param>
    /// <param name="shotTimes">The sample of the shot on each, which may be before its first.</param>
    /// <param name="samples">The samples in a trace.</param>
    /// <param name="period">The dominant period, in samples.</param>
    public static double[] Find(
        PickedTrace[] traces,
        double[] distances,
        double[] shotTimes,
        int samples,
        double period
    )
    {
        int step = Math.Max(1, (int)(period / TrialsInPeriod)),
            count = samples / step;
        double[][] surprises = [.. traces.Select(trace => trace.Surprises(step, count))];
        var search = new Search(distances, shotTimes, step, period);
        int[] path = search.Best(count, (t, i) =>
            BestScore * Math.Tanh(Math.Log(1 + traces[t].Rise(i * step)) / BestScore)
        );
        for (int round = 0; round < Searches; round++)
        {
            int[] last = path;
            path = search.Best(last.Max() + 1, (t, i) => i == last[t] ? 0
                : (last[t] - i) * step < LeastLead * period ? -MostEvidence
                : Math.Clamp(Math.Log(surprises[t][i] / Chance), -MostEvidence, MostEvidence));
            if (path.SequenceEqual(last))
                break;
        }

        return [.. path.Select(i => (double)i * step)];
    }

    /// <summary>The paths along a branch, through trial times that are some samples apart.</summary>
    private sealed class Search(double[] distances, double[] shotTimes, int step, double period)
    {
        /// <summary>
        /// The trial on each trace that gives the highest sum of score(trace, trial), less the steps' costs.
        /// </summary>
        public int[] Best(int count, Func<int, int, double> score)
        {
            double[] best = new double[count];
            int[][] from = new int[distances.Length][];
            for (int t = 0; t < distances.Length; t++)
            {
                double[] totals = new double[count];
                from[t] = new int[count];
                for (int i = 0; i < count; i++)
                {
                    double time = (i * step) - shotTimes[t];
                    if (t > 0)
                        (totals[i], from[t][i]) = BestBefore(t, time, best);
                    totals[i] += time < 0 ? -BestScore : score(t, i);
                }

                best = totals;
            }

            int[] path = new int[distances.Length];
            for (int t = distances.Length - 1, i = Array.IndexOf(best, best.Max()); t >= 0; i = from[t--][i])
                path[t] = i;
            return path;

            // The best way to reach a time on a trace from the one before.
            (double Total, int Index) BestBefore(int t, double time, double[] before)
            {
                double latest = time + shotTimes[t - 1],
                    earliest = (time * (distances[t] > 0 ? distances[t - 1] / distances[t] : 1)) + shotTimes[t - 1];
                int first = Math.Clamp((int)((earliest - (Leeway * period)) / step), 0, count - 1),
                    last = Math.Clamp((int)((latest + (Leeway * period)) / step), first, count - 1);
                var (total, index) = (double.NegativeInfinity, first);
                for (int i = first; i <= last; i++)
                {
                    double outside = Math.Max(0, Math.Max(earliest - (i * step), (i * step) - latest));
                    if (before[i] - (Stiffness * outside / period) is double value && value > total)
                        (total, index) = (value, i);
                }

                return (total, index);
            }
        }
    }
}
