namespace Fwi;

/// <summary>
/// Chooses each stage of an inversion from the results so far. Set it as <see cref="Inversion.Workflow"/>, and it is
/// checkpointed, resumed and spread over ranks like a list of stages.
/// </summary>
/// <remarks>
/// Every rank asks for each stage, and a resumed run asks again for the stage that it was in. So the answer must depend
/// only on the state and on the workflow's own fixed settings. Whatever it must remember goes in a step's memo.
/// </remarks>
public interface IWorkflow
{
    /// <summary>Its name and the settings that decide its stages. A run resumes only if this is unchanged.</summary>
    string Description { get; }

    /// <summary>The next stage, or null to end the inversion.</summary>
    WorkflowStep? Next(WorkflowState state, CancellationToken cancellation);

    /// <summary>
    /// Returns the inversion with which to resume from a checkpoint that recorded these facts. If the workflow's rules
    /// have changed since then, it returns one with the old rules.
    /// </summary>
    Inversion Resuming(Inversion inversion, IReadOnlyList<Fact> recorded) => inversion;
}

/// <summary>Where an inversion stands between two stages.</summary>
/// <param name="Model">The model that the last stage left, or the starting model.</param>
/// <param name="Finished">The stages that have ended.</param>
public sealed record WorkflowState(EarthModel Model, IReadOnlyList<StageResult> Finished);

/// <summary>A workflow's choice of the next stage.</summary>
/// <param name="Stage">
/// The stage. A setting that it leaves out is the inversion's. The inversion's penalties and preparation are added to
/// its own.
/// </param>
public sealed record WorkflowStep(Stage Stage)
{
    /// <summary>
    /// The stages that carry it out, such as the draws of encoded shots; by default the stage alone. The workflow is
    /// later shown only the last one's result, and the review covers them all.
    /// </summary>
    public IReadOnlyList<Stage> Parts
    {
        get => field ?? [Stage];
        init => field = value is [_, ..] ? value : throw new ArgumentException("A step needs at least one stage.");
    }

    /// <summary>Why it was chosen, for the user.</summary>
    public string Reason { get; init; } = "";

    /// <summary>Any text that the workflow needs later. It comes back as <see cref="StageResult.Memo"/>.</summary>
    public string Memo { get; init; } = "";

    /// <summary>
    /// Looks at the model that the stage has found. If it returns an objection, the model from before the stage is
    /// kept, the stage ends as <see cref="StopReason.Undone"/>, and the objection is added to its reason.
    /// </summary>
    public Func<EarthModel, CancellationToken, string?>? Review { get; init; }

    /// <summary>About how many stages will follow this one. Only the display of progress uses it.</summary>
    public int StagesLeft { get; init; }

    /// <summary>Returns this step with a change to its stage and to each of its parts.</summary>
    internal WorkflowStep Changed(Func<Stage, Stage> change) =>
        this with
        {
            Stage = change(Stage),
            Parts = [.. Parts.Select(change)],
        };
}
