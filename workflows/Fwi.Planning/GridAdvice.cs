using Fwi.Tomography;
using MathNet.Numerics.Statistics;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>A rough first grid and velocity, for traces that come with no model.</summary>
public sealed class GridAdvice
{
    private const double NodesPerWavelength = 5;

    // A first inversion spans this ratio of frequencies, or most of the band if that is more.
    private const double WidestRatio = 5;

    // Diving waves reach to about this share of the longest offset.
    private const double DepthPerOffset = 0.25;

    // A trace has begun where it first reaches this share of its peak, and this many times its median size.
    private const double OnsetShare = 0.15,
        OverMedian = 5;

    /// <summary>Looks at the traces. A few shots are enough.</summary>
    /// <exception cref="ArgumentException">They show no first arrivals, or no signal.</exception>
    public GridAdvice(TimeData traces, CancellationToken cancellation = default)
        : this(
            NearVelocity(traces ?? throw new ArgumentNullException(nameof(traces)))
                ?? PickedVelocity(traces, cancellation),
            traces,
            cancellation
        ) { }

    private GridAdvice(double velocity, TimeData traces, CancellationToken cancellation)
    {
        Velocity =
            velocity > 0
                ? Round(velocity)
                : throw new ArgumentException("The velocity must be a positive number of m/s.");

        // The noise is measured before any wave can arrive, and deep rock may be three times as fast.
        var fastest = new EarthModel(Field.Constant(new Grid(2, 2, 1), 3 * Velocity));
        Band = SignalSpectrum.Of(traces, fastest, cancellation).Band
            ?? throw new ArgumentException(
                "The traces have no frequency at which the signal stands out from the noise."
            );
        double highest = Math.Clamp(WidestRatio * Band.Low, 0.7 * Band.High, Band.High);
        double spacing = Velocity / (NodesPerWavelength * highest);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(spacing)));
        Spacing = Round(
            decade * ((double[])[1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).Last(step => step * decade <= spacing)
        );
        Reach = DepthPerOffset * traces.Survey.WeightsByOffset(offset => offset).Max();
    }

    /// <summary>The velocity of the first arrivals on the near traces, in m/s.</summary>
    public double Velocity { get; }

    /// <summary>The band in which there is signal, in Hz.</summary>
    public (double Low, double High) Band { get; }

    /// <summary>A spacing that holds the lower part of that band, in metres.</summary>
    public double Spacing { get; }

    /// <summary>About how deep waves from the surface reach, in metres.</summary>
    public double Reach { get; }

    /// <summary>The advice for a known velocity near the sources, in m/s.</summary>
    /// <exception cref="ArgumentException">The traces show no signal.</exception>
    public static GridAdvice ForVelocity(double velocity, TimeData traces, CancellationToken cancellation = default) =>
        new(velocity, traces ?? throw new ArgumentNullException(nameof(traces)), cancellation);

    // Where strong later waves hide the onsets from a threshold, the picker may still find them.
    private static double PickedVelocity(TimeData traces, CancellationToken cancellation)
    {
        var picker = new FirstBreakPicker();
        (double Distance, double Time)[] picks =
        [
            .. traces
                .Records.SelectMany(shot => picker.PickShot(shot, 1, cancellation))
                .Select(pick => (pick.Source.DistanceTo(pick.Receiver), pick.Time))
                .Order(),
        ];
        int quarter = 1 + (picks.Length / 4);
        bool areArrivals =
            picks.Length > traces.Survey.TraceCount / 5
            && picks.TakeLast(quarter).Average(pick => pick.Time)
                > 1.05 * picks.Take(quarter).Average(pick => pick.Time);
        return areArrivals
            ? picks.Take(quarter).Select(pick => pick.Distance / pick.Time).Median()
            : throw new ArgumentException("The traces show no first arrivals, so they give no velocity.");
    }

    // The median slope between pairs of traces, which neither bad picks nor a late time zero move.
    private static double? NearVelocity(TimeData traces)
    {
        double[] distances = traces.Survey.Distances();
        var onsets = Enumerable
            .Range(0, distances.Length)
            .Select(trace => (Distance: distances[trace], Time: Onset(traces, trace)))
            .Where(onset => double.IsFinite(onset.Time))
            .OrderBy(onset => onset.Distance)
            .ToArray();

        // Between wells or across a ring the distances differ little, so more of them are needed.
        int near = onsets.Count(onset =>
            onset.Distance <= Math.Max(0.25 * onsets[^1].Distance, 2 * onsets[0].Distance)
        );
        int half = Math.Max(near, Math.Min(onsets.Length, 8)) / 2;
        double[] slopes =
        [
            .. onsets
                .Take(half)
                .Zip(onsets.Skip(half), (a, b) => (b.Time - a.Time) / (b.Distance - a.Distance))
                .Where(double.IsFinite)
                .Order(),
        ];
        return slopes.Length > 0 && slopes[slopes.Length / 2] is > 0 and double slowness ? 1 / slowness : null;
    }

    private static double Onset(TimeData traces, int trace)
    {
        double[] sizes = [.. traces.Trace(trace).ToArray().Select(Math.Abs)];
        double peak = sizes.Max(),
            median = sizes.Order().ElementAt(sizes.Length / 2);
        double level = Math.Clamp(OverMedian * median, OnsetShare * peak, peak / 2);
        return level > 0 ? traces.Time[Array.FindIndex(sizes, size => size >= level)] : double.NaN;
    }
}
