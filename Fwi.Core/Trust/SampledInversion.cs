namespace Fwi;

/// <summary>Narrows an inversion of <see cref="StreamedTraces"/> to their sample, on which it can be tested.</summary>
internal sealed class SampledInversion(Survey survey, IReadOnlyList<int> shots, IWorkflow? workflow) : IWorkflow
{
    public string Description => workflow?.Description ?? "";

    /// <summary>The inversion of the sample; any other inversion as it is.</summary>
    public static Inversion Of(Inversion inversion)
    {
        if (inversion.Observed is not StreamedTraces streamed)
            return inversion;
        var narrowing = new SampledInversion(inversion.Engine.Survey, streamed.SampledShots, inversion.Workflow);
        return inversion
            .WithEngine(inversion.Engine.SelectShots(streamed.SampledShots))
            .WithObserved(streamed.Sample) with
        {
            Stages = [.. inversion.Stages.Select(narrowing.Narrowed)],
            Workflow = inversion.Workflow is null ? null : narrowing,
            Fit = inversion.Fit.SelectShots(inversion.Engine.Survey, streamed.SampledShots),
            Shots = narrowing.Among(inversion.Shots),
        };
    }

    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
        workflow?.Next(state, cancellation)?.Changed(Narrowed);

    private Stage Narrowed(Stage stage) =>
        stage with
        {
            Fit = stage.Fit?.SelectShots(survey, shots),
            Shots = Among(stage.Shots),
        };

    // If none of a stage's shots is in the sample, the whole sample stands for them.
    private int[]? Among(IReadOnlyList<int>? used) =>
        Enumerable.Range(0, shots.Count).Where(own => used?.Contains(shots[own]) == true).ToArray() is [_, ..] some
            ? some
            : null;
}
