using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Limits the comparison to the first arrivals and what closely follows them, and gives every trace the same strength.
/// That leaves out surface waves and converted waves, which an acoustic engine cannot model.
/// </summary>
/// <remarks>
/// The time engine windows both kinds of trace. The frequency engine cannot mute what it models, so it needs a
/// <see cref="DataFit.Damping"/> s: each trace then counts as exp(-s (t - t0)) from its own first arrival t0.
/// </remarks>
public sealed class EarlyArrivals : DataOperator
{
    // The damping must bring a modelled trace down by exp(-2) before the observed one is cut.
    private const double LeastDecay = 2;

    private readonly double[] _times;

    /// <summary>Creates the operator.</summary>
    /// <param name="times">The time of each trace's first arrival, in seconds. A trace with NaN gets no weight.</param>
    /// <param name="lead">The seconds before that over which the window opens.</param>
    /// <param name="length">The seconds after it at which the window has closed. Its last third is a taper.</param>
    public EarlyArrivals(IEnumerable<double> times, double lead, double length) =>
        (_times, Lead, Length) = (
            [.. times],
            Sign.NotNegative(lead, "The lead of the early arrivals must be zero or more seconds"),
            Sign.Positive(length, "The length of the early arrivals must be a positive number of seconds")
        );

    /// <summary>The seconds before the first arrival over which the window opens.</summary>
    public double Lead { get; }

    /// <summary>The seconds after the first arrival at which the window has closed.</summary>
    public double Length { get; }

    /// <summary>The least damping that the frequency engine needs for this window, in 1/s.</summary>
    public double LeastDamping => LeastDecay / Length;

    /// <inheritdoc/>
    public override string Description => Invariant($"early arrivals from -{Lead} to {Length} s");

    /// <inheritdoc/>
    public override SeismicData Edit(DataContext recorded)
    {
        TimeData traces = Checked(recorded);
        if (recorded.Frequencies.Count == 0)
            return traces;
        if (!(recorded.Fit.Damping >= LeastDamping))
            throw new ArgumentException(
                "The frequency engine cannot mute what it models. For early arrivals of this length, "
                    + Invariant($"give a damping of at least {1.005 * LeastDamping:G3} /s.")
            );
        TimeData windowed = traces.Copy(recorded.Fit.Threads);
        int[] whole = [.. traces.Survey.WholeTraces];
        Workers.ForRanges(whole.Length, recorded.Fit.Threads, (first, end) =>
        {
            for (int own = first; own < end; own++)
                Window(windowed.Trace(own), traces.Time, whole[own]);
        });
        return windowed;
    }

    /// <inheritdoc/>
    public override TraceOperator Weighting(DataContext recorded)
    {
        TimeData traces = Checked(recorded);
        bool inTime = recorded.Frequencies.Count == 0;
        double[] decay = new SpectralTransform { Damping = recorded.Fit.Damping ?? 0 }.Decay(traces.Time),
            weights = new double[_times.Length];
        int[] whole = [.. traces.Survey.WholeTraces];
        Workers.ForRanges(whole.Length, recorded.Fit.Threads, (first, end) =>
        {
            double[] early = new double[decay.Length];
            for (int own = first; own < end; own++)
            {
                traces.Trace(own).CopyTo(early);
                if (inTime)
                    Window(early, traces.Time, whole[own]);
                TensorPrimitives.Multiply<double>(early, decay, early);
                weights[whole[own]] = TensorPrimitives.Norm<double>(early) is double size and > 0 ? 1 / size : 0;
            }
        });
        traces.Survey.Holders.Sum(weights);
        return new Early(this, inTime ? traces.Time : null, weights);
    }

    /// <inheritdoc/>
    public override DataOperator SelectTraces(IReadOnlyList<int> traces) =>
        new EarlyArrivals(traces.Select(trace => _times[trace]), Lead, Length);

    private TimeData Checked(DataContext recorded)
    {
        ArgumentNullException.ThrowIfNull(recorded);
        return recorded.Traces("A window on the early arrivals", _times.Length);
    }

    private void Window(Span<double> samples, TimeAxis time, int trace)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            double since = time[i] - _times[trace];
            samples[i] *=
                since >= -Lead && since < Length
                    ? TimeWindow.Ramp(since + Lead, Lead / 2) * TimeWindow.Ramp(Length - since, Length / 3)
                    : 0;
        }
    }

    // The weights, and in time the window too.
    private sealed class Early(EarlyArrivals owner, TimeAxis? time, double[] weights) : TraceOperator
    {
        public override void Apply(Span<double> values, int panel, int trace)
        {
            TensorPrimitives.Multiply(values, weights[trace], values);
            if (time is not null)
                owner.Window(values, time, trace);
        }

        public override void ApplyAdjoint(Span<double> values, int panel, int trace) => Apply(values, panel, trace);
    }
}
