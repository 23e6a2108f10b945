namespace Fwi;

/// <summary>Where an inversion keeps its checkpoint. Fwi.IO's CheckpointFile keeps it on disk.</summary>
public interface ICheckpointStore
{
    /// <summary>Replaces the checkpoint. A failure must leave the last one whole.</summary>
    void Save(Checkpoint checkpoint);

    /// <summary>The last checkpoint, or null if there is none.</summary>
    Checkpoint? Load();
}

/// <summary>
/// All that an inversion needs to go on from a finished iteration, and a record of the inputs that led there.
/// </summary>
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

    /// <summary>
    /// The model from which the current stage started. Its preconditioner and penalties are built from it again.
    /// </summary>
    public EarthModel StageStart { get; }

    /// <summary>
    /// The model from which a workflow chose the current step, if that is not the start of the stage.
    /// </summary>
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
    /// <summary>
    /// The unknown fields at that state, if a parameterisation stands between them and the optimiser's point.
    /// </summary>
    public ReadOnlyMemory<double> MappedFields { get; init; }

    internal ReadOnlyMemory<double> Fields => MappedFields.IsEmpty ? State.Point : MappedFields;
}
