using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>
/// Makes a zero-offset section from the shots of a 2D line, assuming flat layers. It mutes, corrects for normal moveout
/// (NMO) at the model's RMS velocity under each midpoint, and averages the traces whose midpoints are nearest to each
/// column.
/// </summary>
public sealed record Stacking
{
    private const double UsualStretch = 0.25;

    /// <summary>The mute that is applied before NMO, usually to remove the first arrivals.</summary>
    public TimeWindow? Window { get; init; }

    /// <summary>The largest NMO stretch, as a fraction. Samples that are stretched more are muted.</summary>
    public double MaxStretch
    {
        get;
        init => field = Sign.Positive(value, "The largest stretch must be positive");
    } = UsualStretch;

    /// <summary>The time of the wavelet's centre, from which travel times count. The results keep this delay.</summary>
    public double Delay
    {
        get;
        init =>
            field = double.IsFinite(value)
                ? value
                : throw new ArgumentException(Invariant($"The delay must be a number of seconds, not {value}."));
    }

    /// <summary>The number of threads: one for each processor by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    /// <summary>Returns the muted, NMO-corrected traces, in which a flat reflector lies at one time.</summary>
    public TimeData Flatten(TimeData shots, Field vp, CancellationToken cancellation = default)
    {
        Bin[] bins = Bins(shots, vp);
        var flat = new TimeData(shots.Survey, shots.Time);
        Workers.For(bins.Length, Threads, bin =>
            Correct(shots, vp, bins[bin], flat.Trace, new double[shots.Time.Samples], cancellation)
        );
        return flat;
    }

    /// <summary>Returns a warning if the stretch limit is likely to give a poor stack.</summary>
    public IReadOnlyList<string> Warnings(Survey survey, TimeAxis time, Field vp)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(time);
        ArgumentNullException.ThrowIfNull(vp);
        double[] offsets = survey.Whole.WeightsByOffset(offset => offset);
        double velocity = vp.Mean,
            kept = Kept(MaxStretch),
            usual = Kept(UsualStretch);
        string blurs =
            Invariant($"A stretch of {MaxStretch} lets moveout halve the frequencies of far traces, ")
            + Invariant($"which blurs the stack. It is a share: {UsualStretch} is usual.");
        string mutes =
            Invariant($"A stretch of {MaxStretch} mutes all but {100 * kept:0} % of the samples, ")
            + Invariant($"so the stack is thin and its top empty. The usual {UsualStretch} keeps {100 * usual:0} %.");
        return MaxStretch > 1 ? [blurs]
            : kept < usual / 2 ? [mutes]
            : [];

        // Moveout stretches by s where the offset is v t sqrt((1 + s)^2 - 1).
        double Kept(double stretch) =>
            offsets.Average(offset =>
                Math.Max(0, 1 - (offset / (velocity * (time.End - Delay) * Math.Sqrt(stretch * (2 + stretch)))))
            );
    }

    /// <summary>
    /// Returns the stack: a trace for each column that has midpoints, at their mean source and receiver depths.
    /// </summary>
    public TimeData Stack(
        TimeData shots,
        Field vp,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Bin[] bins = Bins(shots, vp);
        var section = new TimeData(new Survey(bins.Select(bin => new Shot(bin.Source, [bin.Receiver]))), shots.Time);
        var fold = new TimeData(section.Survey, shots.Time);
        Workers.InWaves(bins.Length, 16 * Threads, Threads, Sum, (bin, _) =>
            progress?.Report((bin + 1.0) / bins.Length)
        );
        shots.Survey.Holders.Sum(section.Values);
        shots.Survey.Holders.Sum(fold.Values);
        TensorPrimitives.Max(fold.Values, 1, fold.Values);
        TensorPrimitives.Divide(section.Values, fold.Values, section.Values);
        return section;

        void Sum(int bin, int slot, int threads) =>
            Correct(shots, vp, bins[bin], _ => section.Trace(bin), fold.Trace(bin), cancellation);
    }

    private static Bin[] Bins(TimeData shots, Field vp)
    {
        ArgumentNullException.ThrowIfNull(shots);
        ArgumentNullException.ThrowIfNull(vp);
        if (vp.Grid.Rank != 2)
            throw new ArgumentException($"Stacking needs the model of a 2D line, not one of {vp.Grid}.");
        shots.Survey.Whole.RequireInside(vp.Grid);
        shots.RequireFinite();
        Axis x = vp.Grid.X;
        Dictionary<int, int> held = shots
            .Survey.WholeTraces.Index()
            .ToDictionary(trace => trace.Item, trace => trace.Index);

        // A midpoint halfway between two columns goes to the later one, so that regular surveys fill them evenly.
        var traces = shots
            .Survey.Whole.Shots.SelectMany(shot => shot.Receivers.Select(receiver => (shot.Source, Receiver: receiver)))
            .Select((trace, index) => (Index: index, trace.Source, trace.Receiver));
        int Column(Position source, Position receiver) => x.Nearest(((source.X + receiver.X) / 2) + (1e-3 * x.Spacing));
        List<Bin> bins = [];
        foreach (var bin in traces.GroupBy(trace => Column(trace.Source, trace.Receiver)).OrderBy(bin => bin.Key))
        {
            var source = new Position(x[bin.Key], bin.Average(trace => trace.Source.Z));
            var receiver = new Position(x[bin.Key], bin.Average(trace => trace.Receiver.Z));
            var own = bin.Where(trace => held.ContainsKey(trace.Index))
                .Select(trace => (held[trace.Index], Separation.Of(trace.Source, trace.Receiver)));
            bins.Add(new Bin(source, receiver, [.. own]));
        }

        return [.. bins];
    }

    // Catmull and Rom's cubic.
    private static double Interpolate(ReadOnlySpan<double> trace, double at)
    {
        int i = (int)at;
        double u = at - i,
            a = trace[Math.Max(i - 1, 0)],
            b = trace[i],
            c = trace[Math.Min(i + 1, trace.Length - 1)],
            d = trace[Math.Min(i + 2, trace.Length - 1)];
        return b + (0.5 * u * (c - a + (u * ((2 * a) - (5 * b) + (4 * c) - d + (u * ((3 * (b - c)) + d - a))))));
    }

    // Adds each live trace to its target, and its weights to the fold.
    private void Correct(
        TimeData shots,
        Field vp,
        Bin bin,
        Func<int, Span<double>> target,
        Span<double> fold,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        TimeAxis time = shots.Time;
        double[] slowness = SquaredSlowness(vp, bin, time),
            kept = new double[time.Samples];
        foreach (var (index, apart) in bin.Traces.Where(trace => shots.Trace(trace.Index).ContainsAnyExcept(0.0)))
        {
            Array.Fill(kept, 1);
            double offset = apart.Offset;
            Window?.Apply(apart, time.Delay, time.Interval, kept);
            Span<double> trace = shots.Trace(index),
                sum = target(index);
            for (int i = 0; i < time.Samples; i++)
            {
                double vertical = time[i] - Delay,
                    slant = Math.Sqrt((vertical * vertical) + (offset * offset * slowness[i]));
                double at = (slant + Delay - time.Delay) / time.Interval,
                    stretch = (slant / vertical) - 1;
                if (vertical <= 0 || stretch >= MaxStretch || at > time.Samples - 1 + 1e-9)
                    continue;
                double weight = Math.Min(1, 3 * (1 - (stretch / MaxStretch))) * kept[(int)Math.Round(at)];
                (sum[i], fold[i]) = (sum[i] + (weight * Interpolate(trace, at)), fold[i] + weight);
            }
        }
    }

    // Returns 1 / Vrms^2 at each sample's two-way time. Below the grid, the last row's velocity is used.
    private double[] SquaredSlowness(Field vp, Bin bin, TimeAxis time)
    {
        double[] column = vp.Profile(bin.Source.X),
            result = new double[time.Samples];
        double depth = (bin.Source.Z + bin.Receiver.Z) / 2,
            reached = 0,
            moment = 0;
        for (int i = 0; i < time.Samples; i++)
        {
            double v = column[vp.Grid.Z.Nearest(depth)],
                step = Math.Max(0, time[i] - Delay) - reached;
            (depth, reached, moment) = (depth + (v * step / 2), reached + step, moment + (v * v * step));
            result[i] = reached > 0 ? reached / moment : 0;
        }

        return result;
    }

    private sealed record Bin(Position Source, Position Receiver, (int Index, Separation Apart)[] Traces);
}
