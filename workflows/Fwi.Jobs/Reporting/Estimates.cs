namespace Fwi.Jobs;

/// <summary>What a run will cost, told before it starts.</summary>
internal static class Estimates
{
    /// <summary>
    /// The gradients that a stage is worth. L-BFGS accepts most of its first trials. A Hessian product costs about as
    /// much as a gradient, and half the limit is typical.
    /// </summary>
    public static double Gradients(StagePlan plan)
    {
        double perIteration = plan.Optimizer switch
        {
            TruncatedNewton newton => 1.2 + (0.5 * newton.InnerIterations),
            SteepestDescent or ConjugateGradient => 1.7,
            _ => 1.15,
        };
        return (plan.Method?.Gradients(plan.Engine.Survey.Shots.Length) ?? 1) * (1 + (plan.Iterations * perIteration));
    }

    /// <summary>Null if the engine cannot tell.</summary>
    public static string? OfModelling(Engine engine, EarthModel model, CancellationToken cancellation) =>
        (engine as ITimedEngine)?.CostOfModelling(model, cancellation) is var (time, bytes)
            ? Describe(
                time,
                bytes,
                sizeof(double) * (engine.DataLength + ((1L + model.Parameters.Count) * model.Grid.Size))
            )
            : null;

    /// <summary>
    /// The first stage at each highest frequency is timed, and the others go by their amount of data. Null if the
    /// engine cannot tell.
    /// </summary>
    public static string? OfInversion(IReadOnlyList<StagePlan> plans, EarthModel start, CancellationToken cancellation)
    {
        if (plans is not [{ Engine: ITimedEngine } first, ..])
            return null;
        EarthModel model = first.Prepare(start);
        double seconds = plans
            .GroupBy(plan => plan.Frequencies.DefaultIfEmpty().Max())
            .Sum(alike =>
            {
                StagePlan timed = alike.First();
                TimeSpan gradient = ((ITimedEngine)timed.Fix(model).Engine).CostOfGradient(model, cancellation).Time;
                return gradient.TotalSeconds
                    * alike.Sum(plan => Gradients(plan) * plan.Engine.DataLength / timed.Engine.DataLength);
            });
        return Describe(TimeSpan.FromSeconds(seconds), plans.Max(plan => plan.Bytes), plans.Max(OtherBytes));

        long OtherBytes(StagePlan plan) =>
            ModelBytes(plan) + (sizeof(double) * 3 * plan.Engine.DataLength / plan.Engine.Cluster.Size);
    }

    /// <summary>Estimates the memory of the models, the optimiser's history and some twenty work vectors.</summary>
    public static long ModelBytes(StagePlan plan)
    {
        int history = plan.Optimizer is Lbfgs lbfgs ? 2 * Math.Min(lbfgs.History, plan.Iterations) : 2;
        return sizeof(double) * (9L + (plan.Parameters.Count * (20 + history))) * plan.Engine.Grid.Size;
    }

    private static string Describe(TimeSpan time, long wavefields, long rest) =>
        $"This will take about {Text.Duration(time)}, "
        + $"with {Text.Bytes(wavefields)} for wavefields and {Text.Bytes(rest)} for data and models.";
}
