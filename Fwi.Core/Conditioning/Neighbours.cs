using System.Runtime.CompilerServices;

namespace Fwi;

/// <summary>Which traces lie beside which in a shot.</summary>
internal static class Neighbours
{
    private static readonly ConditionalWeakTable<Survey, int[][]> KnownLines = [];

    /// <summary>
    /// The traces of each component of each shot on this rank, in their order along the spread. That is the file's
    /// order, unless sorting the receivers gives a shorter line.
    /// </summary>
    public static int[][] Lines(Survey survey) => KnownLines.GetValue(survey, _ => [.. FindLines(survey)]);

    /// <summary>
    /// The median of the values within some reach of each, leaving out NaN. It follows a trend or a step, and ignores
    /// a few wild values.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] RunningMedian(double[] values, int reach)
    {
        double[] medians = new double[values.Length];
        Span<double> sorted = stackalloc double[(2 * reach) + 1];
        for (int i = -reach, count = 0; i < values.Length; i++)
        {
            // The window stays sorted while one value leaves it and another enters.
            if (i > reach && !double.IsNaN(values[i - reach - 1]))
            {
                int at = sorted[..count].IndexOf(values[i - reach - 1]);
                sorted[(at + 1)..count--].CopyTo(sorted[at..]);
            }

            if (i + reach < values.Length && !double.IsNaN(values[i + reach]))
            {
                int at = count++;
                for (; at > 0 && sorted[at - 1] > values[i + reach]; at--)
                    sorted[at] = sorted[at - 1];
                sorted[at] = values[i + reach];
            }

            if (i >= 0)
                medians[i] =
                    count == 0 ? double.NaN
                    : count % 2 == 1 ? sorted[count / 2]
                    : (sorted[(count / 2) - 1] + sorted[count / 2]) / 2;
        }

        return medians;
    }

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

    private static IEnumerable<int[]> FindLines(Survey survey) =>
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
}
