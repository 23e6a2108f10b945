using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Top and bottom mutes: a trace is zero before Start and after End, and rises to one over a cosine taper inside each.
/// </summary>
public sealed record TimeWindow
{
    private const double UsualTaper = 0.1,
        ShortRecord = 0.4,
        ShareOfShortRecord = 0.05;

    // A mute must leave this share of the samples, and half of some sample.
    private const double LeastShare = 0.005,
        LeastPeak = 0.5;

    private readonly double? _taper;

    /// <summary>The opening time in seconds as a function of the offset in metres, or null for none.</summary>
    public Func<double, double>? Start { get; init; }

    /// <summary>The closing time, or null for none.</summary>
    public Func<double, double>? End
    {
        get;
        init => (field, SlantEnd) = (value, null);
    }

    /// <summary>
    /// The length of each taper, in seconds. Unless it is set, it is 0.1 s, or a twentieth of a record that is under
    /// 0.4 s long.
    /// </summary>
    public double Taper
    {
        get => _taper ?? UsualTaper;
        init => _taper = Sign.NotNegative(value, "A taper must be zero or more seconds");
    }

    /// <summary>
    /// Whether the functions take the straight distance from the source in place of the offset, as wells and rings
    /// need.
    /// </summary>
    public bool ByDistance { get; init; }

    /// <summary>A further window, by which this one is multiplied.</summary>
    public TimeWindow? Outer { get; init; }

    // The closing time, where it depends on both the offset and the distance.
    private Func<Separation, double>? SlantEnd { get; init; }

    /// <summary>
    /// The direct wave: everything until <paramref name="length"/> seconds after it has come along the straight line at
    /// <paramref name="velocity"/> m/s, between two offsets in metres.
    /// </summary>
    public static TimeWindow DirectWave(
        double velocity,
        double length,
        double minOffset = 0,
        double maxOffset = double.PositiveInfinity
    )
    {
        Sign.Positive(velocity, "The direct wave's velocity must be positive");
        Sign.Positive(length, "The direct wave's length must be a positive number of seconds");
        return new TimeWindow
        {
            End = offset => EndAt(new(offset, offset)),
            SlantEnd = EndAt,
            Taper = length / 4,
        };

        // The few metres between a gun and a cable do not move the window, which checkpoints rely on.
        double EndAt(Separation apart)
        {
            double path = apart.Distance - apart.Offset > 0.05 * length * velocity ? apart.Distance : apart.Offset;
            return apart.Offset >= minOffset && apart.Offset <= maxOffset
                ? (path / velocity) + length
                : double.NegativeInfinity;
        }
    }

    /// <summary>Returns a sample's weight. The <see cref="Taper"/> is not shortened for short records.</summary>
    public double Weight(double offset, double time) =>
        Weight(Edges(new(offset, offset)), time, Taper) * (Outer?.Weight(offset, time) ?? 1);

    /// <summary>Returns a window that opens once the direct wave has passed, which leaves the reflections.</summary>
    public static TimeWindow AfterDirectWave(double velocity, Wavelet wavelet)
    {
        double period = 1 / wavelet.Reach(0.5),
            delay = wavelet.Centre + (1.5 * period);
        return new TimeWindow { Start = offset => delay + (offset / velocity), Taper = period };
    }

    /// <summary>A cosine ramp: 0 outside an edge, rising to 1 at one taper length inside it.</summary>
    public static double Ramp(double inside, double taper) =>
        inside >= taper ? 1
        : inside <= 0 ? 0
        : 0.5 - (0.5 * double.CosPi(inside / taper));

    /// <summary>The time at which it closes on each trace of a survey, in seconds; infinite if it never does.</summary>
    public double[] ClosingTimes(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        double[] own = [.. survey.Separations().Select(apart => Edges(apart).End)];
        return Outer is null ? own : [.. own.Zip(Outer.ClosingTimes(survey), Math.Min)];
    }

    /// <summary>Multiplies a trace by the window, in place.</summary>
    public void Apply(Separation apart, double firstTime, double interval, Span<double> trace)
    {
        var (start, end) = Edges(apart);
        double taper = TaperOn(trace.Length * interval);
        for (int i = 0; i < trace.Length; i++)
            trace[i] *= Ramp(firstTime + (i * interval) - start, taper) * Ramp(end - firstTime - (i * interval), taper);
        Outer?.Apply(apart, firstTime, interval, trace);
    }

    /// <summary>Refuses a window that mutes almost everything, as one whose times are not in seconds does.</summary>
    /// <param name="traces">Each trace, with the times of its first and last samples.</param>
    /// <param name="holders">The ranks over which the traces are spread.</param>
    internal void RequireOpen(IEnumerable<(Separation Apart, double First, double Last)> traces, Cluster holders)
    {
        double open = 0,
            reaching = 0,
            count = 0,
            earliest = double.PositiveInfinity,
            latest = double.NegativeInfinity;
        foreach (var (apart, first, last) in traces)
        {
            var edges = Edges(apart);
            double from = Math.Max(edges.Start, first),
                to = Math.Min(edges.End, last),
                taper = TaperOn(last - first);
            double peak =
                from <= to ? ((double[])[from, (from + to) / 2, to]).Max(time => Weight(edges, time, taper)) : 0;
            open += peak > 0 ? peak * (last > first ? (to - from) / (last - first) : 1) : 0;
            (reaching, count) = (reaching + (peak >= LeastPeak ? 1 : 0), count + 1);
            (earliest, latest) = (Math.Min(earliest, first), Math.Max(latest, last));
        }

        Span<double> sums = [open, reaching, count];
        holders.Sum(sums);
        if (sums[2] > 0 && (sums[1] == 0 || sums[0] < LeastShare * sums[2]))
        {
            throw new ArgumentException(
                Invariant($"The mute leaves almost nothing ({100 * sums[0] / sums[2]:G2} ")
                    + Invariant($"%) of traces that run from {earliest:G4} to {latest:G4} s. ")
                    + "Its times and its taper are in seconds, and its velocities in m/s."
            );
        }
    }

    private static double Weight((double Start, double End) edges, double time, double taper) =>
        Ramp(time - edges.Start, taper) * Ramp(edges.End - time, taper);

    private double TaperOn(double record) =>
        _taper ?? (record >= ShortRecord ? UsualTaper : ShareOfShortRecord * record);

    private (double Start, double End) Edges(Separation apart)
    {
        apart = ByDistance ? apart with { Offset = apart.Distance } : apart;
        return (
            Start?.Invoke(apart.Offset) ?? double.NegativeInfinity,
            SlantEnd?.Invoke(apart) ?? End?.Invoke(apart.Offset) ?? double.PositiveInfinity
        );
    }
}
