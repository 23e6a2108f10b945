using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>Which traces lie beside which in a shot.</summary>
internal static class Neighbours
{
    /// <summary>
    /// The traces of each component of each shot on this rank, in their order along the spread. That is the file's
    /// order, unless sorting the receivers gives a shorter line.
    /// </summary>
    public static IEnumerable<int[]> Lines(Survey survey) =>
        survey.HeldShots.SelectMany(shot =>
            Enumerable
                .Range(0, survey.Shots[shot].Receivers.Length)
                .GroupBy(survey.Shots[shot].KindOf, (_, same) =>
                {
                    var receivers = survey.Shots[shot].Receivers;
                    int[] listed = [.. same],
                        sorted = [.. listed.OrderBy(i => (receivers[i].Y, receivers[i].X, receivers[i].Z))];
                    double Length(int[] order) =>
                        order.Zip(order.Skip(1), (a, b) => receivers[a].DistanceTo(receivers[b])).Sum();
                    return Array.ConvertAll(Length(sorted) < 0.9 * Length(listed) ? sorted : listed, i =>
                        survey.FirstTrace(shot) + i
                    );
                })
        );

    /// <summary>
    /// The median of the values within some reach of each, leaving out NaN. It follows a trend or a step, and ignores
    /// a few wild values.
    /// </summary>
    public static double[] RunningMedian(double[] values, int reach) =>
        [
            .. values.Select(
                (_, i) =>
                    values[Math.Max(0, i - reach)..Math.Min(values.Length, i + reach + 1)]
                        .Where(v => !double.IsNaN(v))
                        .Median()
            ),
        ];

    /// <summary>Returns the running median of positive values along each line; zero for dead traces.</summary>
    public static double[] Typical(IEnumerable<int[]> lines, double[] values, int reach)
    {
        double[] typical = new double[values.Length];
        foreach (int[] line in lines)
        {
            int[] live = [.. line.Where(trace => values[trace] > 0)];
            foreach (var (trace, median) in live.Zip(RunningMedian([.. live.Select(trace => values[trace])], reach)))
                typical[trace] = median;
        }

        return typical;
    }
}
