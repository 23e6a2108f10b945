namespace Fwi.Time;

/// <summary>
/// The memory in which one shot at a time runs. It is reused, as first touching it costs as much as a propagation.
/// </summary>
internal sealed class Workspace<T>(StoragePlan plan) : IDisposable
    where T : unmanaged
{
    public StoragePlan Plan => plan;

    public Block<T> Forward { get; } = new(plan.Sizes.Forward);

    /// <summary>The Born wavefield, and then the adjoint.</summary>
    public Block<T> Second { get; } = new(plan.Sizes.Second);

    public Block<T> Recorded { get; } = new(plan.Sizes.Recorded);

    /// <summary>The Born wavefield's recording, and then the adjoint's source.</summary>
    public Block<T> Signal { get; } = new(plan.Sizes.Signal);

    /// <summary>The snapshot of a step that scatters and is not kept, or that arrivals are taken from.</summary>
    public Block<T> Scratch { get; } = new(plan.Sizes.Scratch);

    public Block<T> Sums { get; } = new(plan.Sizes.Sums);

    /// <summary>The snapshots, or the arrivals.</summary>
    public Block<T> Snapshots { get; } = new(plan.Sizes.Snapshots);

    public Block<T> Checkpoints { get; } = new(plan.Sizes.Checkpoints);

    public void Dispose()
    {
        foreach (
            Block<T> block in (Block<T>[])[Forward, Second, Recorded, Signal, Scratch, Sums, Snapshots, Checkpoints]
        )
            block.Dispose();
    }
}
