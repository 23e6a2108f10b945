namespace Fwi.Tomography;

/// <summary>
/// Follows the first arrival along a branch of traces, away from the source: the path with the highest sum of scores,
/// found by dynamic programming. So a noisy trace takes its time from its neighbours.
/// </summary>
/// <remarks>
/// First-arrival time rises with distance, and so does apparent velocity. So the slope from one trace to the next
/// should lie between zero and the mean slope from the source. A step outside that range is penalised.
/// <para>
/// The best path may follow a strong wave that a weak head wave has overtaken. So the search is repeated at earlier
/// times, and the path moves wherever several consecutive traces show an earlier wave.
/// </para>
/// </remarks>
internal static class ArrivalPath
{
    private const int TrialsInPeriod = 10;

    // The cost, in score units, per period that a step lies outside the range; and the most periods searched outside.
    private const double Stiffness = 6,
        Leeway = 1.5;

    // The most that a trace can score, so that no single one can pull the path away.
    private const double BestScore = 4;

    // An earlier wave scores ln(surprise / Chance), limited to +/- MostEvidence. Noise alone can reach Chance.
    private const double Chance = 2,
        MostEvidence = 1;

    // An earlier wave must lead the path by this many periods. The search for one is made at most Searches times.
    private const double LeastLead = 0.4;
    private const int Searches = 3;

    /// <summary>Returns the time of the first arrival on each trace, in samples.</summary>
    /// <param name="traces">The branch's traces.</param>
    /// <param name="distances">Their distances from the source, in increasing order.</param>
    /// <param name="shotTimes">The shot time on each trace, in samples. It may be negative.</param>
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

    /// <summary>Searches for paths along a branch, through trial times that are step samples apart.</summary>
    private sealed class Search(double[] distances, double[] shotTimes, int step, double period)
    {
        /// <summary>Returns the trial on each trace that maximises the summed scores less the step costs.</summary>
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
