using System.Diagnostics;

namespace Fwi;

/// <summary>
/// Tells the user where an inversion stands. An iteration's work is taken as proportional to the size of its data. The
/// stages that a workflow has yet to choose are taken to be like the one at hand.
/// </summary>
internal sealed class ProgressReporter(StagePlan[] listed, IProgress<InversionProgress>? progress)
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _done,
        _fraction;

    public void Report(
        StagePlan plan,
        OptimizerState state,
        double firstMisfit,
        EarthModel model,
        IReadOnlyList<string> warnings
    )
    {
        int stageCount = plan.Step is { } step
            ? plan.Index + 1 + plan.PartsLeft + (Math.Max(0, step.StagesLeft) * step.Parts.Count)
            : listed.Length;
        double[] work = plan.Step is null ? [.. listed.Select(Work)] : [.. Enumerable.Repeat(Work(plan), stageCount)];
        double leftInStage = (double)(plan.Iterations - state.Iteration) * plan.Engine.DataLength;
        double left = leftInStage + work.Skip(plan.Index + 1).Sum();
        _done += plan.Engine.DataLength;

        // A workflow that adds stages holds the bar still, and does not move it back.
        _fraction = Math.Max(_fraction, 1 - (left / work.Sum()));
        progress?.Report(
            new InversionProgress
            {
                Stage = plan.Index,
                StageCount = stageCount,
                Iteration = state.Iteration,
                IterationLimit = plan.Iterations,
                Misfit = state.Value,
                FirstMisfit = firstMisfit,
                Model = model,
                Warnings = warnings,
                Fraction = _fraction,
                Remaining = TimeSpan.FromSeconds(Math.Min(_clock.Elapsed.TotalSeconds * left / _done, 1e10)),
            }
        );
    }

    private static double Work(StagePlan plan) => (plan.Iterations + 1.0) * plan.Engine.DataLength;
}
