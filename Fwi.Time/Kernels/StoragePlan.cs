namespace Fwi.Time;

/// <summary>What a call has to propagate.</summary>
/// <param name="Scatters">Whether a Born wavefield runs beside the forward one.</param>
/// <param name="Returns">Whether an adjoint follows.</param>
/// <param name="IsExact">Whether that must be the exact transpose, whatever the engine's storage.</param>
/// <param name="Images">How many adjoints follow, each with sums of its own.</param>
internal readonly record struct ShotWork(
    bool Scatters = false,
    bool Returns = false,
    bool IsExact = false,
    int Images = 1
)
{
    /// <summary>Gradients and Hessian products often alternate, so one plan of memory serves both.</summary>
    public ShotWork After(ShotWork last) => Returns ? this with { Scatters = Scatters || last.Scatters } : this;
}

/// <summary>What the largest shot takes on a device.</summary>
/// <param name="Nodes">The nodes of its window.</param>
/// <param name="Forward">The values in a forward wavefield.</param>
/// <param name="Adjoint">The values in an adjoint one.</param>
/// <param name="TapBytes">The bytes of one receiver's taps.</param>
/// <param name="MostAtOnce">The most shots that it pays to run at once.</param>
internal readonly record struct ShotSizes(long Nodes, long Forward, long Adjoint, int TapBytes, int MostAtOnce);

/// <summary>The lengths of one shot's arrays, in values.</summary>
internal readonly record struct WorkspaceSizes(
    long Forward,
    long Second,
    long Recorded,
    long Signal,
    long Scratch,
    long Sums,
    long Snapshots,
    long Checkpoints
)
{
    public long Total => Forward + Second + Recorded + Signal + Scratch + Sums + Snapshots + Checkpoints;
}

/// <summary>
/// How a workload fits the memory budget. The steps are cut into segments, and the snapshots of one segment are held at
/// a time. With several segments, each but the last is computed again from a checkpoint at its start.
/// </summary>
/// <param name="Steps">The steps in all.</param>
/// <param name="Stride">The steps between snapshots.</param>
/// <param name="Snapshots">The snapshots of a segment; none if no adjoint follows.</param>
/// <param name="Repeats">Whether the last segment needs a checkpoint too.</param>
internal sealed record StoragePlan(int Steps, int Stride, int Snapshots, bool Repeats)
{
    public int SegmentSteps { get; } = Snapshots == 0 ? Steps : Snapshots * Stride;

    public int Segments => ((Steps - 1) / SegmentSteps) + 1;

    /// <summary>The arrivals that are kept at each node in place of the snapshots, if any.</summary>
    public int Arrivals { get; init; }

    public WorkspaceSizes Sizes { get; init; }

    /// <summary>The shots that run at once.</summary>
    public int Shots { get; init; }

    public long Bytes { get; init; }

    public (int First, int End) StepsOf(int segment) =>
        (segment * SegmentSteps, Math.Min(Steps, (segment + 1) * SegmentSteps));
}
