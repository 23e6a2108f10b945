namespace Fwi;

/// <summary>Composes the ways of making stages.</summary>
public static class Workflows
{
    /// <summary>
    /// Returns a workflow that turns each stage of another into several, as source encoding, fresh draws of shots and
    /// the cycles of a joint inversion do.
    /// </summary>
    /// <param name="workflow">The workflow that chooses the stages, such as the automatic plan.</param>
    /// <param name="description">What the split is, with its settings. A run is resumed only if this is
    /// unchanged.</param>
    /// <param name="split">Is given a stage and the index of its step, and returns the stages to run in its
    /// place.</param>
    public static IWorkflow Split(
        this IWorkflow workflow,
        string description,
        Func<Stage, int, IEnumerable<Stage>> split
    ) => new Splitting(workflow, description, split);

    private sealed class Splitting(IWorkflow inner, string description, Func<Stage, int, IEnumerable<Stage>> split)
        : IWorkflow
    {
        public string Description => $"{inner.Description}, with {description}";

        public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
            inner.Next(state, cancellation) is { } step
                ? step with
                {
                    Parts = [.. step.Parts.SelectMany(part => split(part, state.Finished.Count))],
                }
                : null;
    }
}
