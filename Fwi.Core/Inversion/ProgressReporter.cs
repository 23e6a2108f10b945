using System.Diagnostics;

namespace Fwi;

/// <summary>Tells the user where an inversion stands. An iteration's work is taken as proportional to the size of its data.</summary>
internal sealed class ProgressReporter(StagePlan[] plans, IProgress<InversionProgress>? progress)
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _done;

    public void Report(StagePlan plan, OptimizerState state, double firstMisfit, EarthModel model, IReadOnlyList<string> warnings)
    {
        _done += plan.Engine.DataLength;
        double left = ((double)(plan.Iterations - state.Iteration) * plan.Engine.DataLength) + plans.Skip(plan.Index + 1).Sum(Work);
        progress?.Report(new InversionProgress
        {
            Stage = plan.Index,
            StageCount = plans.Length,
            Iteration = state.Iteration,
            IterationLimit = plan.Iterations,
            Misfit = state.Value,
            FirstMisfit = firstMisfit,
            Model = model,
            Warnings = warnings,
            Fraction = 1 - (left / plans.Sum(Work)),
            Remaining = TimeSpan.FromSeconds(Math.Min(_clock.Elapsed.TotalSeconds * left / _done, 1e10)),
        });
    }

    private static double Work(StagePlan plan) => (plan.Iterations + 1.0) * plan.Engine.DataLength;
}
