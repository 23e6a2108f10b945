namespace Fwi;

/// <summary>The faults that a verdict found in the recordings and allowed for, by trace index.</summary>
public sealed class RecordingFaults
{
    // A trace counts as noisy if it has under half of the weight of those around it. The near traces ring throughout,
    // which lowers all their weights, and that is no fault.
    private const double NoisyWeight = 0.5;
    private const int Reach = 8;

    internal RecordingFaults(TimeData recorded, SpectralFit whole, SpectralFit judged)
    {
        TraceFaults found = TraceRepair.Inspect(recorded);
        (Spiky, Dead, Clipped) = (found.Spiky, found.Dead, found.Clipped);
        Crew = judged.CrewErrors ?? throw new InvalidOperationException("A verdict's comparison is always calibrated.");
        int[] live = [.. Enumerable.Range(0, whole.Weights.Count).Except([.. Dead, .. Clipped])];
        double[] weights = [.. whole.Weights.Select((_, trace) => whole.LeastWeight(trace))],
            around = Neighbours.Typical(Neighbours.Lines(whole.Observed.Survey), weights, Reach);
        Noisy = [.. live.Where(trace => weights[trace] < NoisyWeight * around[trace])];
        Reversed = [.. live.Where(trace => Crew.ReceiverGains[trace] < 0)];
    }

    /// <summary>The traces that had spikes, which were removed.</summary>
    public IReadOnlyList<int> Spiky { get; }

    /// <summary>The dead traces, which were left out.</summary>
    public IReadOnlyList<int> Dead { get; }

    /// <summary>The clipped traces, which were left out.</summary>
    public IReadOnlyList<int> Clipped { get; }

    /// <summary>The traces whose noise lowered their weight to under half of their neighbours'.</summary>
    public IReadOnlyList<int> Noisy { get; }

    /// <summary>The traces of reversed polarity.</summary>
    public IReadOnlyList<int> Reversed { get; }

    /// <summary>The gains and the trigger errors.</summary>
    public CrewErrors Crew { get; }
}
