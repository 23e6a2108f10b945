using System.Diagnostics;

namespace Fwi.Experiments;

/// <summary>The time and the velocity error after each iteration, taken from checkpoints that it does not keep.</summary>
internal sealed class CostLog(Field truth) : ICheckpointStore
{
    private Stopwatch? _clock;

    public List<double> Seconds { get; } = [];

    public List<double> Errors { get; } = [];

    public void Save(Checkpoint checkpoint)
    {
        Seconds.Add((_clock ??= Stopwatch.StartNew()).Elapsed.TotalSeconds);
        Errors.Add(checkpoint.Model.Vp.RmsDifference(truth));
    }

    public Checkpoint? Load() => null;
}
