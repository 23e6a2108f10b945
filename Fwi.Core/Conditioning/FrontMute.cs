using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Mutes the noise before the first arrivals, in traces that become spectra. Damping raises early noise above late
/// signal, so on far traces that noise is most of what a spectrum holds.
/// </summary>
/// <remarks>The mute is fully open one period before 0.8 of the expected time, and closed a period earlier.</remarks>
public sealed class FrontMute : DataOperator
{
    // The true first arrival is taken to be no earlier than this share of the expected one.
    private const double Earliest = 0.8;

    private readonly double[] _times;
    private readonly double _period;

    /// <summary>Creates the mute.</summary>
    /// <param name="times">The expected time of each trace's first arrival, in seconds.</param>
    /// <param name="period">The longest period of the signal, in seconds.</param>
    public FrontMute(IEnumerable<double> times, double period) =>
        (_times, _period) = (
            [.. times],
            Sign.Positive(period, "The front mute's period must be a positive number of seconds")
        );

    /// <inheritdoc/>
    public override string Description => Invariant($"front mute with a period of {_period} s");

    /// <inheritdoc/>
    public override SeismicData Edit(DataContext recorded)
    {
        ArgumentNullException.ThrowIfNull(recorded);
        TimeData traces = recorded.Traces("A front mute", _times.Length);
        if (recorded.Frequencies.Count == 0)
            return traces;
        TimeData muted = traces.Copy(recorded.Fit.Threads);
        TimeAxis time = traces.Time;
        int[] whole = [.. traces.Survey.WholeTraces];
        Workers.ForRanges(whole.Length, recorded.Fit.Threads, (first, end) =>
        {
            for (int own = first; own < end; own++)
            {
                double opening = (Earliest * _times[whole[own]]) - (2 * _period);
                Span<double> samples = muted.Trace(own);
                for (int i = 0; i < samples.Length && time[i] < opening + _period; i++)
                    samples[i] *= TimeWindow.Ramp(time[i] - opening, _period);
            }
        });
        return muted;
    }

    /// <inheritdoc/>
    public override DataOperator SelectTraces(IReadOnlyList<int> traces) =>
        new FrontMute(traces.Select(trace => _times[trace]), _period);
}
