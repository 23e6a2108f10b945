using System.Diagnostics;
using Fwi.IO;

namespace Fwi.Experiments;

/// <summary>
/// Keeps a run's checkpoint on disk twice a minute, and at its end. Many runs take a tenth of a second an iteration,
/// and to write each would add to the times that they report.
/// </summary>
internal sealed class OccasionalCheckpoints(string directory, string run) : ICheckpointStore
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(30);

    private readonly CheckpointFile _file = new(Path.Combine(directory, "checkpoints", run.Replace(' ', '-') + ".fwi"));
    private readonly Stopwatch _sinceLast = Stopwatch.StartNew();

    public void Save(Checkpoint checkpoint)
    {
        if (!checkpoint.IsComplete && _sinceLast.Elapsed < Interval)
            return;
        _file.Save(checkpoint);
        _sinceLast.Restart();
    }

    public Checkpoint? Load() => _file.Load();
}
