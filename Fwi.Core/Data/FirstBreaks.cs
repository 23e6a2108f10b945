using System.Collections.Immutable;
using MathNet.Numerics.Statistics;
using static Fwi.Text;

namespace Fwi;

/// <summary>The time of the first arrival on one trace.</summary>
/// <param name="Shot">The shot's number, such as its field record.</param>
/// <param name="Source">Where the source is.</param>
/// <param name="Receiver">Where the receiver is.</param>
/// <param name="Time">The seconds since the shot.</param>
/// <param name="Uncertainty">The time's standard deviation, if it is known.</param>
public readonly record struct FirstBreak(
    int Shot,
    Position Source,
    Position Receiver,
    double Time,
    double? Uncertainty = null
);

/// <summary>The picked first arrivals of a survey. Traces without a pick are not in it.</summary>
public sealed class FirstBreaks
{
    // Nine in ten normal errors are under this many standard deviations. The median would miss that picks, which are
    // often smoothed along a curve, have a few large errors among many small ones.
    private const double NineInTen = 1.645;

    // No model on a grid gives times better than this share of the median.
    private const double LeastScatter = 2e-3;

    // A pick this many times as late as nine in ten of the others is a mistake.
    private const double Wild = 10;

    /// <summary>Takes picks in any order, and gathers those of one shot number and source.</summary>
    /// <exception cref="ArgumentException">There are none, or a time or an uncertainty cannot be right.</exception>
    public FirstBreaks(IEnumerable<FirstBreak> picks)
    {
        FirstBreak[][] shots = [.. picks.GroupBy(pick => (pick.Shot, pick.Source), (_, shot) => shot.ToArray())];
        Picks = [.. shots.SelectMany(shot => shot)];
        if (Picks.IsEmpty)
            throw new ArgumentException("There are no picks.");
        foreach (FirstBreak pick in Picks.Where(pick => !IsPositive(pick.Time) || !IsPositive(pick.Uncertainty ?? 1)))
            throw new ArgumentException(
                Invariant($"The pick of shot {pick.Shot} at {pick.Receiver} needs a positive time and uncertainty.")
            );
        double late = Picks.Select(pick => pick.Time).Order().ElementAt(9 * Picks.Length / 10);
        foreach (FirstBreak pick in Picks.Where(pick => pick.Time > Wild * late))
            throw new ArgumentException(
                Invariant($"The pick of shot {pick.Shot} at {pick.Receiver} is {pick.Time:G6} s, and nine in ten are ")
                    + Invariant($"under {late:G3} s. Mend it, or mark it as missing with a time of 0.")
            );
        Survey = new Survey(shots.Select(shot => new Shot(shot[0].Source, shot.Select(pick => pick.Receiver))));

        static bool IsPositive(double value) => value is > 0 and < double.PositiveInfinity;
    }

    /// <summary>The picks, in the order of the survey's traces.</summary>
    public ImmutableArray<FirstBreak> Picks { get; }

    /// <summary>The traces that have a pick.</summary>
    public Survey Survey { get; }

    /// <summary>Whether any point has a z. Tables often leave that out.</summary>
    public bool HasDepths => Picks.Any(pick => pick.Source.Z != 0 || pick.Receiver.Z != 0);

    /// <summary>The times, as an engine's data.</summary>
    public TraceValues Times()
    {
        var times = new TraceValues(Survey);
        for (int trace = 0; trace < Picks.Length; trace++)
            times.Values[trace] = Picks[trace].Time;
        return times;
    }

    /// <summary>Each pick's uncertainty, or the <see cref="Scatter"/> where it has none.</summary>
    public double[] Uncertainties()
    {
        double scatter = Scatter();
        return [.. Picks.Select(pick => pick.Uncertainty ?? scatter)];
    }

    /// <summary>
    /// The picks' noise in seconds, from how far each lies off the straight line through its two neighbours. It is at
    /// least 0.2 % of the median time.
    /// </summary>
    public double Scatter()
    {
        List<double> deviations = [];
        for (int shot = 0; shot < Survey.Shots.Length; shot++)
        {
            FirstBreak[] line = ReceiverOrder.Of(Picks[Survey.FirstTrace(shot)..Survey.FirstTrace(shot + 1)], pick =>
                pick.Receiver
            );
            for (int i = 1; i + 1 < line.Length; i++)
            {
                var (before, own, after) = (line[i - 1], line[i], line[i + 1]);
                double left = own.Receiver.DistanceTo(before.Receiver),
                    right = own.Receiver.DistanceTo(after.Receiver),
                    share = left / (left + right);

                // The times turn at the source, and jump at the end of a line of receivers.
                if (!(share is > 0.2 and < 0.8) || own.Source.DistanceTo(own.Receiver) < Math.Max(left, right))
                    continue;
                double gain = Math.Sqrt(1 + (share * share) + ((1 - share) * (1 - share)));
                deviations.Add(Math.Abs(own.Time - double.Lerp(before.Time, after.Time, share)) / gain);
            }
        }

        double measured = deviations.Count > 0 ? deviations.Percentile(90) / NineInTen : 0;
        return Math.Max(measured, LeastScatter * Picks.Select(pick => pick.Time).Median());
    }

    /// <summary>These picks with every source and every receiver moved, as onto a surface.</summary>
    public FirstBreaks Moved(Func<Position, Position> source, Func<Position, Position> receiver) =>
        new(Picks.Select(pick => pick with { Source = source(pick.Source), Receiver = receiver(pick.Receiver) }));

    /// <summary>
    /// These picks at the positions of a survey's traces, which gives them its depths. Each point goes to the survey's
    /// nearest, seen from above; in a well its z decides. A point beside a straight line keeps its y.
    /// </summary>
    /// <exception cref="ArgumentException">A point is farther than the tolerance, in metres, from any.</exception>
    public FirstBreaks On(Survey survey, double tolerance)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return Moved(
            Nearest("source", survey.Shots.Select(shot => shot.Source)),
            Nearest("receiver", survey.Shots.SelectMany(shot => shot.Receivers))
        );

        Func<Position, Position> Nearest(string what, IEnumerable<Position> points)
        {
            (long, long) CellOf(Position point) =>
                ((long)Math.Floor(point.X / tolerance), (long)Math.Floor(point.Y / tolerance));
            ILookup<(long, long), Position> cells = points.Distinct().ToLookup(CellOf);
            bool isLine = points.All(point => point.Y == 0);
            return point =>
                isLine && Math.Abs(point.Y) > tolerance / 2
                    ? Match(point with { Y = 0 }) with
                    {
                        Y = point.Y,
                    }
                    : Match(point);

            Position Match(Position point)
            {
                var (x, y) = CellOf(point);
                Position[] near =
                [
                    .. Enumerable
                        .Range(0, 9)
                        .SelectMany(i => cells[(x + (i % 3) - 1, y + (i / 3) - 1)])
                        .Where(other => other.OffsetTo(point) <= tolerance),
                ];
                return near.Length > 0
                    ? near.MinBy(other => (other.OffsetTo(point), Math.Abs(other.Z - point.Z)))
                    : throw new ArgumentException(
                        Invariant(
                            $"A pick has its {what} at {point}, and the traces have none within {tolerance:G3} m "
                        ) + "of that. Are the picks of these traces, and in the same coordinates and units?"
                    );
            }
        }
    }
}
