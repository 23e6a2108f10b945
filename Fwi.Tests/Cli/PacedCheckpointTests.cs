namespace Fwi.Tests;

public class PacedCheckpointTests
{
    private const int Large = 100_000;

    private readonly Store _store = new();
    private readonly Clock _clock = new();
    private readonly PacedCheckpoints _paced;

    public PacedCheckpointTests() => _paced = new(_store, _clock);

    [Fact]
    public void ALargeOneIsWrittenAtMostEveryFiveSecondsAndTheLastIsNotLost()
    {
        Checkpoint[] all = [.. Enumerable.Range(0, 8).Select(_ => During(Large))];
        foreach (Checkpoint checkpoint in all)
        {
            _paced.Save(checkpoint);
            _clock.Seconds += 2;
        }

        Assert.Equal([all[0], all[3], all[6]], _store.Saved);
        _paced.Flush();
        _paced.Flush();
        Assert.Equal([all[0], all[3], all[6], all[7]], _store.Saved);
    }

    [Fact]
    public void SmallOnesAndThoseBetweenStagesAreAlwaysWritten()
    {
        Checkpoint[] all = [During(10), During(10), During(Large), new([], [], SeaLine.Start, null)];
        Array.ForEach(all, _paced.Save);
        _paced.Flush();
        Assert.Equal([all[0], all[1], all[3]], _store.Saved);
    }

    private static Checkpoint During(int unknowns)
    {
        var state = new OptimizerState(new double[unknowns], 0, new double[unknowns]);
        var stage = new StageResult
        {
            Frequencies = [],
            Misfits = [],
            Evaluations = 0,
            Stop = default,
            Elapsed = default,
        };
        return new([], [], SeaLine.Start, new StageProgress([Parameter.Vp], state, stage, []));
    }

    private sealed class Store : ICheckpointStore
    {
        public List<Checkpoint> Saved { get; } = [];

        public void Save(Checkpoint checkpoint) => Saved.Add(checkpoint);

        public Checkpoint? Load() => Saved.LastOrDefault();
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
