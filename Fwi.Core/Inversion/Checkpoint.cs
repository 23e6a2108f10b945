namespace Fwi;

/// <summary>Where an inversion keeps its checkpoint. Fwi.IO's CheckpointFile keeps it on disk.</summary>
public interface ICheckpointStore
{
    /// <summary>Replaces the checkpoint. A failure must leave the last one whole.</summary>
    void Save(Checkpoint checkpoint);

    /// <summary>The last checkpoint, or null if there is none.</summary>
    Checkpoint? Load();
}

/// <summary>All that an inversion needs to resume after an iteration, with a record of its inputs.</summary>
public sealed class Checkpoint
{
    /// <summary>Creates a checkpoint from its parts, as a store does when it loads one.</summary>
    public Checkpoint(
        IReadOnlyList<Fact> inputs,
        IReadOnlyList<StageResult> finished,
        EarthModel stageStart,
        StageProgress? current
    ) => (Inputs, Finished, StageStart, Current) = (inputs, finished, stageStart, current);

    /// <summary>The best model so far.</summary>
    public EarthModel Model =>
        Current is null ? StageStart : StageStart.WithVector(Current.Fields.Span, Current.Parameters);

    /// <summary>The stages that have ended.</summary>
    public IReadOnlyList<StageResult> Finished { get; }

    /// <summary>The iterations done in the stage after those.</summary>
    public int Iteration => Current?.State.Iteration ?? 0;

    /// <summary>The inputs that decided the result.</summary>
    public IReadOnlyList<Fact> Inputs { get; }

    /// <summary>The current stage's starting model, from which its preconditioner and penalties are rebuilt.</summary>
    public EarthModel StageStart { get; }

    /// <summary>The model that the workflow saw when it chose this step, if not the stage's starting model.</summary>
    public EarthModel? Unprepared { get; init; }

    /// <summary>The stage under way, if any.</summary>
    public StageProgress? Current { get; }

    /// <summary>Whether the last stage has ended.</summary>
    public bool IsComplete { get; init; }

    /// <summary>The warnings so far.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The time spent so far.</summary>
    public TimeSpan Elapsed { get; init; }
}

/// <summary>A stage under way.</summary>
/// <param name="Parameters">Its unknowns.</param>
/// <param name="State">The optimiser's state.</param>
/// <param name="SoFar">Its record up to that state.</param>
/// <param name="Behaviour">
/// What its misfit, penalties and preconditioner gave at its start, which shows a change in any of them.
/// </param>
public sealed record StageProgress(
    IReadOnlyList<Parameter> Parameters,
    OptimizerState State,
    StageResult SoFar,
    IReadOnlyList<Fact> Behaviour
)
{
    /// <summary>The unknown fields at that state, if the stage has a parameterisation; otherwise empty.</summary>
    public ReadOnlyMemory<double> MappedFields { get; init; }

    internal ReadOnlyMemory<double> Fields => MappedFields.IsEmpty ? State.Point : MappedFields;
}
