using System.Diagnostics;

namespace Fwi.Experiments;

/// <summary>
/// The time and the velocity error after each iteration, taken from checkpoints that it does not keep.
/// </summary>
internal sealed class CostLog(Field truth, Field start) : ICheckpointStore
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    public List<double> Seconds { get; } = [0];

    public List<double> Errors { get; } = [start.RmsDifference(truth)];

    public void Save(Checkpoint checkpoint)
    {
        Seconds.Add(_clock.Elapsed.TotalSeconds);
        Errors.Add(checkpoint.Model.Vp.RmsDifference(truth));
    }

    public Checkpoint? Load() => null;
}
