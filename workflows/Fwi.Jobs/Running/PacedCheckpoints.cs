namespace Fwi.Jobs;

/// <summary>
/// Passes checkpoints on to a store, but leaves out a large one that follows another closely. With the optimiser's
/// history, writing one can take longer than an iteration. Those between stages are never left out.
/// </summary>
internal sealed class PacedCheckpoints(ICheckpointStore store, TimeProvider clock) : ICheckpointStore
{
    // An optimiser's state of more bytes than this is written no more often than once in the interval.
    private const long LargeState = 1 << 20;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private long? _lastWritten;
    private Checkpoint? _leftOut;

    public void Save(Checkpoint checkpoint)
    {
        _leftOut = checkpoint;
        bool isRecent = _lastWritten is long last && clock.GetElapsedTime(last) < Interval;
        if (!isRecent || StateBytes(checkpoint) <= LargeState)
            Flush();
    }

    public Checkpoint? Load() => _leftOut ?? store.Load();

    /// <summary>Writes the latest checkpoint, if it was left out.</summary>
    public void Flush()
    {
        if (_leftOut is not { } latest)
            return;
        _leftOut = null;
        store.Save(latest);
        _lastWritten = clock.GetTimestamp();
    }

    private static long StateBytes(Checkpoint checkpoint) =>
        checkpoint.Current?.State is { } state
            ? sizeof(double) * ((2L * state.Point.Length) + state.History.Sum(vector => (long)vector.Length))
            : 0;
}
