using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Fwi.Tomography;

/// <summary>
/// Picks first breaks, a shot at a time. It follows the arrival from trace to trace away from the source, places each
/// pick at the start of the first lobe, and drops picks that are too noisy or that disagree with their neighbours.
/// </summary>
/// <remarks>
/// It needs an impulsive source: correlated vibrator data must be made minimum phase first. Times count from the
/// traces' time zero. If the wavelet starts later than that, set <see cref="Lag"/>, or every pick will be late.
/// </remarks>
public sealed record FirstBreakPicker
{
    // In periods: the uncertainty of the cleanest pick, and the largest uncertainty at which a pick is kept.
    private const double LeastUncertainty = 0.03,
        MostUncertainty = 0.1;

    // The extra uncertainty, in periods, of a pick that may be on the second lobe. Twice this reaches the first.
    private const double OtherLobe = 0.2;

    // The faint start of an emergent wave is measured only roughly, so twice the uncertainty is 4/3 of its length.
    private const double EmergenceShare = 2 / 3.0;

    // Each pick is compared with the trend of this many neighbours on each side, in this many rounds.
    private const int Neighbours = 2,
        Rounds = 2;

    // A gap of more than this many times the median receiver spacing starts a new receiver line.
    private const double Jump = 4;

    /// <summary>The first arrivals' dominant period in seconds. By default each shot's own is measured.</summary>
    public double? Period
    {
        get;
        init => field = value is double seconds ? Sign.Positive(seconds, "The period must be positive") : null;
    }

    /// <summary>Seconds from the traces' time zero to the wavelet's start. It is subtracted from the picks.</summary>
    /// <remarks>A trace whose first break comes before that time gets no pick.</remarks>
    public double Lag { get; init; }

    /// <summary>Picks every shot, and numbers them from 1.</summary>
    /// <exception cref="ArgumentException">No trace could be picked.</exception>
    public FirstBreaks Pick(IEnumerable<ShotRecord> shots, CancellationToken cancellation = default) =>
        shots.SelectMany((shot, index) => PickShot(shot, index + 1, cancellation)).ToArray() is [_, ..] picks
            ? new FirstBreaks(picks)
            : throw new ArgumentException("No first break stands out from the noise on any trace.");

    /// <summary>Returns the picks of one shot, in the order of its traces.</summary>
    public IReadOnlyList<FirstBreak> PickShot(ShotRecord record, int number, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(record);
        Shot shot = record.Shot;
        double period = Period / record.Interval ?? DominantPeriod(record);
        PickedTrace[] traces = [.. shot.Receivers.Select((_, r) => new PickedTrace(record.Trace(r), period))];
        double[] distances = [.. shot.Receivers.Select(shot.Source.DistanceTo)],
            shotTimes = [.. record.Delays.ToArray().Select(delay => (Math.Min(0, Lag) - delay) / record.Interval)],
            path = new double[traces.Length];
        int[][] branches = [.. Branches(shot, [.. Enumerable.Range(0, traces.Length).Where(r => traces[r].IsLive)])];
        foreach (int[] branch in branches)
        {
            cancellation.ThrowIfCancellationRequested();
            T[] Of<T>(T[] all) => Array.ConvertAll(branch, r => all[r]);
            double[] found = ArrivalPath.Find(Of(traces), Of(distances), Of(shotTimes), record.Samples, period);
            foreach (var (r, sample) in branch.Zip(found))
                path[r] = sample;
        }

        // The shot's polarity is the first lobe's sign on most traces. A reversed trace can still be picked.
        int polarity = Math.Sign(branches.SelectMany(b => b).Sum(r => traces[r].OnsetNear(path[r], 0)?.Polarity ?? 0));
        SortedDictionary<int, FirstBreak> picks = [];
        foreach (int[] branch in branches)
        {
            // Each round compares every trace with the picks that the previous round kept.
            (double X, double T)?[] line =
            [
                .. branch.Select(r => Point(r, traces[r].OnsetNear(path[r], polarity)?.Sample)),
            ];
            (double Sample, double Uncertainty)?[] kept = [];
            for (int round = 0; round < Rounds; round++)
            {
                kept =
                [
                    .. branch.Select(
                        (r, i) =>
                            Best(traces[r], path[r], Expected(line, i, distances[r]) + shotTimes[r], polarity, period)
                    ),
                ];
                line = [.. branch.Zip(kept, (r, pick) => Point(r, pick?.Sample))];
            }

            foreach (var (r, pick) in branch.Zip(kept))
            {
                if (pick is not var (sample, doubt) || distances[r] == 0)
                    continue;
                if (record.Delays[r] + (sample * record.Interval) - Lag is double time and > 0)
                    picks[r] = new(number, shot.Source, shot.Receivers[r], time, doubt * record.Interval);
            }
        }

        return [.. picks.Values];

        (double X, double T)? Point(int r, double? sample) =>
            sample is double at ? (distances[r], at - shotTimes[r]) : null;
    }

    // Tries onsets near the path (both signs) and near the expected time. Returns the most certain, if good enough.
    private static (double Sample, double Uncertainty)? Best(
        PickedTrace trace,
        double onPath,
        double? expected,
        int polarity,
        double period
    )
    {
        Onset?[] onsets =
        [
            trace.OnsetNear(onPath, polarity),
            expected is null ? null : trace.OnsetNear(onPath, -polarity),
            expected is double near ? trace.OnsetNear(near, polarity) : null,
        ];
        double Uncertainty(Onset onset)
        {
            double disagreement = (onset.Sample - expected) / 2 ?? 0;
            return Math.Sqrt(
                Math.Pow(LeastUncertainty * period, 2) + Math.Pow(onset.Blur, 2) + Math.Pow(disagreement, 2)
            );
        }

        // A pick is kept if it is precise. The uncertainty that is reported also allows for an onset too faint to see,
        // and for a lobe of the wrong sign, which may be the second lobe.
        double Stated(Onset onset)
        {
            double faint = Math.Max(EmergenceShare * onset.Emergence, onset.Blur),
                lobe = onset.Polarity == -polarity ? OtherLobe * period : 0;
            return Math.Sqrt(Math.Pow(Uncertainty(onset), 2) + (faint * faint) + (lobe * lobe));
        }

        return onsets
            .OfType<Onset>()
            .Where(onset => Uncertainty(onset) <= MostUncertainty * period)
            .OrderBy(Uncertainty)
            .Select(onset => ((double, double)?)(onset.Sample, Stated(onset)))
            .FirstOrDefault();
    }

    // Predicts a trace's time as the median of the lines through each pair of nearby picks, which resists one wrong
    // neighbour. Returns null for the traces nearest the source, where the curve bends too sharply to predict.
    private static double? Expected((double X, double T)?[] line, int index, double distance)
    {
        (double X, double T)[] near =
        [
            .. line[..index].OfType<(double, double)>().TakeLast(Neighbours),
            .. line[(index + 1)..].OfType<(double, double)>().Take(Neighbours),
        ];
        double[] guesses =
        [
            .. from i in Enumerable.Range(0, near.Length)
            from other in near[(i + 1)..]
            where other.X > near[i].X
            select double.Lerp(near[i].T, other.T, (distance - near[i].X) / (other.X - near[i].X)),
        ];
        return index >= Neighbours && guesses.Length > 0 ? guesses.Median() : null;
    }

    // Splits the receivers into branches: runs of neighbours, each ordered by increasing distance from the source.
    private static IEnumerable<int[]> Branches(Shot shot, int[] live)
    {
        double Gap(int a, int b) => shot.Receivers[a].DistanceTo(shot.Receivers[b]);
        double Distance(int r) => shot.Source.DistanceTo(shot.Receivers[r]);
        int[] order = ReceiverOrder.Of(live, r => shot.Receivers[r]);
        double usual = order.Zip(order.Skip(1), Gap).Median();
        for (int first = 0, end; first < order.Length; first = end)
        {
            bool? recedes = null;
            for (end = first + 1; end < order.Length && Gap(order[end - 1], order[end]) <= Jump * usual; end++)
            {
                double change = Distance(order[end]) - Distance(order[end - 1]);
                if ((recedes ??= change > 0) ? change < 0 : change >= 0)
                    break;
            }

            yield return [.. order[first..end].OrderBy(Distance)];
        }
    }

    // The period in samples: the median, over the traces, of four times the autocorrelation's first zero crossing.
    private static double DominantPeriod(ShotRecord record)
    {
        const double Shortest = 4;
        List<double> periods = [];
        for (int r = 0; r < record.Shot.Receivers.Length; r++)
        {
            double[] trace = record.Trace(r).ToArray();
            TensorPrimitives.Subtract<double>(trace, trace.Average(), trace);
            double before = TensorPrimitives.SumOfSquares<double>(trace);
            for (int lag = 1; lag < trace.Length / 4 && before > 0; lag++)
            {
                double now = TensorPrimitives.Dot<double>(trace.AsSpan(lag), trace.AsSpan(..^lag));
                if (now <= 0)
                    periods.Add(4 * (lag - 1 + (before / (before - now))));
                before = now;
            }
        }

        return periods.Count > 0 ? Math.Max(Shortest, periods.Median()) : Shortest;
    }
}
