using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>The ways in which traces of different shots may have come from the same instrument.</summary>
internal static class ReceiverGroups
{
    private static readonly ConditionalWeakTable<Survey, int[][][]> Known = [];

    /// <summary>
    /// Some traces, grouped in each way: by a station that stays in place, by a channel that travels with the source,
    /// and by their place from either end of their shot, as on a cable that drifts.
    /// </summary>
    public static IEnumerable<int[][]> Candidates(Survey survey, Predicate<int> isChosen) =>
        Known
            .GetValue(survey, OfAllTraces)
            .Select(groups =>
                groups.Select(group => Array.FindAll(group, isChosen)).Where(group => group.Length > 0).ToArray()
            );

    private static int[][][] OfAllTraces(Survey survey)
    {
        int[] all = [.. Neighbours.Lines(survey).SelectMany(line => line)];
        var traces = survey.Shots.SelectMany(shot => shot.Receivers.Select(at => (shot.Source, At: at)));
        PointKind?[] kinds = [.. survey.Shots.SelectMany(shot => shot.Receivers.Select((_, r) => shot.KindOf(r)))];
        int[] fromFirst = [.. survey.Shots.SelectMany(shot => Enumerable.Range(0, shot.Receivers.Length))],
            fromLast = [.. survey.Shots.SelectMany(shot => Enumerable.Range(1, shot.Receivers.Length).Reverse())];
        double spacing = survey.Shots.SelectMany(ReceiverOrder.Gaps).Where(gap => gap > 0).DefaultIfEmpty(1).Median();

        int[] x = Bins(traces.Select(trace => trace.At.X), spacing / 2),
            y = Bins(traces.Select(trace => trace.At.Y), spacing / 2),
            z = Bins(traces.Select(trace => trace.At.Z), spacing / 2),
            inline = Bins(traces.Select(trace => trace.At.X - trace.Source.X), spacing),
            crossline = Bins(traces.Select(trace => trace.At.Y - trace.Source.Y), spacing);
        return
        [
            By(trace => (x[trace], y[trace], z[trace])),
            By(trace => (inline[trace], crossline[trace], z[trace])),
            By(trace => fromFirst[trace]),
            By(trace => fromLast[trace]),
        ];

        int[][] By<TKey>(Func<int, TKey> key) =>
            [.. all.GroupBy(trace => (key(trace), kinds[trace]), (_, group) => group.ToArray())];
    }

    // The bins are centred on the values' circular mean, so that values on a lattice stay clear of their edges.
    private static int[] Bins(IEnumerable<double> values, double width)
    {
        IEnumerable<double> turns = values.Select(value => value / width);
        double centre =
            turns.Select(turn => Complex.FromPolarCoordinates(1, 2 * Math.PI * turn)).Aggregate(Complex.Add).Phase
            / (2 * Math.PI);
        return [.. turns.Select(turn => (int)Math.Round(turn - centre))];
    }
}
