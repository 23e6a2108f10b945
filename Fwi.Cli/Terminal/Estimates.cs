using Fwi.Time;

namespace Fwi.Cli;

/// <summary>What a run will cost, told before it starts.</summary>
internal static class Estimates
{
    /// <summary>
    /// The gradients that a stage is worth. L-BFGS accepts most of its first trials. A Hessian product costs about as much as a gradient,
    /// and half the limit is typical.
    /// </summary>
    public static double Gradients(StagePlan plan) =>
        (plan.Method?.Gradients(plan.Engine.Survey.Shots.Length) ?? 1)
        * (
            1
            + (
                plan.Iterations
                * plan.Optimizer switch
                {
                    TruncatedNewton newton => 1.2 + (0.5 * newton.InnerIterations),
                    SteepestDescent or ConjugateGradient => 1.7,
                    _ => 1.15,
                }));

    public static string OfModelling(TimeEngine engine, EarthModel model, CancellationToken cancellation) =>
        Describe(
            engine.EstimateModelling(model, cancellation),
            engine.Plan(model, [], default).Bytes,
            8 * (engine.DataLength + ((1L + model.Parameters.Count) * model.Grid.Size)));

    /// <summary>For the time engine. Its first stage is timed, and the others go by their shots.</summary>
    public static string OfInversion(StagePlan[] plans, EarthModel start, CancellationToken cancellation)
    {
        EarthModel model = plans[0].Prepare(start);
        var engine = (TimeEngine)plans[0].Engine.Within(model, new CellBounds(plans[0], model));
        TimeSpan shot = engine.EstimateTime(model, cancellation).Gradient / engine.Survey.Shots.Length;

        // Three copies of the data and of the model, the optimiser's history, and some twenty vectors of the search and the priors.
        long rest = plans.Max(plan => (24 * plan.Engine.DataLength / plan.Engine.Cluster.Size) + (8L * start.Grid.Size * ((3 * start.Parameters.Count)
            + (plan.Parameters.Length * (20 + (plan.Optimizer is Lbfgs lbfgs ? 2 * Math.Min(lbfgs.History, plan.Iterations) : 2))))));
        return Describe(shot * plans.Sum(plan => plan.Engine.Survey.Shots.Length * Gradients(plan)), plans.Max(plan => plan.Bytes), rest);
    }

    private static string Describe(TimeSpan time, long wavefields, long rest) =>
        $"This will take about {Terminal.Duration(time)}, with {Text.Bytes(wavefields)} for wavefields and {Text.Bytes(rest)} for data and models.";
}
