namespace Fwi;

/// <summary>Orders a shot's receivers so that consecutive ones are neighbours, wherever that is possible.</summary>
internal static class ReceiverOrder
{
    // An order replaces an earlier one only if its path through the receivers is under this fraction of the other's.
    private const double ClearlyShorter = 0.7;

    // A gap along y starts a new line of receivers if it exceeds this fraction of the widest gap.
    private const double NewLine = 0.25;

    /// <summary>
    /// Sorts traces by their receivers' y and then x. That order zigzags if the receivers lie a little off their lines,
    /// or on a crooked line. So three others are tried, and one is taken if its path is clearly shorter: line by line
    /// along x, by x alone, and the given order.
    /// </summary>
    public static T[] Of<T>(IEnumerable<T> traces, Func<T, Position> receiver)
    {
        T[] given = [.. traces],
            usual = [.. given.OrderBy(trace => (receiver(trace).Y, receiver(trace).X, receiver(trace).Z))];
        double[] gaps = [.. usual.Zip(usual.Skip(1), (a, b) => receiver(b).Y - receiver(a).Y)];
        double widest = gaps.DefaultIfEmpty().Max();
        int line = 0;
        int[] lines = [0, .. gaps.Select(gap => line += gap > NewLine * widest ? 1 : 0)];
        T[][] others =
        [
            [.. usual.Zip(lines).OrderBy(each => (each.Second, receiver(each.First).X)).Select(each => each.First)],
            [.. usual.OrderBy(trace => receiver(trace).X)],
            given,
        ];
        return others.Aggregate(usual, (best, other) => Length(other) < ClearlyShorter * Length(best) ? other : best);

        double Length(T[] order) => order.Zip(order.Skip(1), (a, b) => receiver(a).DistanceTo(receiver(b))).Sum();
    }

    /// <summary>The distance from each of a shot's receivers to the next, in the order of its traces.</summary>
    public static IEnumerable<double> Gaps(Shot shot) =>
        shot.Receivers.Zip(shot.Receivers.Skip(1), (a, b) => a.DistanceTo(b));
}
