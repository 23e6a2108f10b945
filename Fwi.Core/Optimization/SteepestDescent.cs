namespace Fwi;

/// <summary>Preconditioned steepest descent. Each search first tries the step that would repeat the last one's first-order decrease.</summary>
public sealed class SteepestDescent : Optimizer
{
    internal override string Settings => "steepest descent";

    private protected override Proposal Propose(OptimizationProblem problem, OptimizerState state, FreeUnknowns free, CancellationToken cancellation) =>
        LastSearch.Continue(state, free, free.Downhill());

    private protected override IReadOnlyList<ReadOnlyMemory<double>> Remember(OptimizerState before, OptimizerState after, double[] direction) =>
        LastSearch.History(before, direction);
}
