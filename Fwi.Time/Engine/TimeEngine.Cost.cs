using static Fwi.Text;

namespace Fwi.Time;

// The memory and the time that the engine's work will take.
public sealed partial class TimeEngine
{
    /// <inheritdoc/>
    public override long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) =>
        Plan(model, parameters).Bytes;

    /// <summary>
    /// About how long it would take on this machine to model every shot, and to find their gradient. It times a few
    /// steps, in about a second, and scales them by the storage's usual cost.
    /// </summary>
    public (TimeSpan Modelling, TimeSpan Gradient) EstimateTime(
        EarthModel model,
        CancellationToken cancellation = default
    )
    {
        StoragePlan plan = Plan(model, []);
        TimeSpan modelling = EstimateModelling(model, cancellation);
        return (modelling, modelling * (2.4 + (plan.Stride == 1 ? 0.5 : 0) + (plan.Segments > 1 ? 1 : 0)));
    }

    /// <summary>The seconds in a step, and the number of steps, with which it would run a model.</summary>
    public (double Step, int Count) Steps(EarthModel model)
    {
        CheckedParameters(model, []);
        var scheme = Discretize(model);
        return (scheme.Step, scheme.Clock.Steps);
    }

    /// <inheritdoc/>
    public Cost CostOfModelling(EarthModel model, CancellationToken cancellation) =>
        new(EstimateModelling(model, cancellation), Plan(model, [], default).Bytes);

    /// <inheritdoc/>
    public Cost CostOfGradient(EarthModel model, CancellationToken cancellation) =>
        new(EstimateTime(model, cancellation).Gradient, Plan(model, []).Bytes);

    /// <inheritdoc/>
    public string DescribeGradient(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        var (step, count) = Steps(model);
        StoragePlan storage = Plan(model, parameters);
        string kept =
            storage.Arrivals > 0
                ? $"{storage.Arrivals} arrivals are kept at each node"
                : $"One in {storage.Stride} is kept, {(storage.Segments > 1 ? "through checkpoints" : "in memory")}";
        return Invariant($"Steps: {count} of {Seconds(step)}. {kept}.");
    }

    /// <summary>How a gradient would keep its wavefield.</summary>
    internal StoragePlan Plan(EarthModel? model, IReadOnlyList<Parameter> parameters)
    {
        RequireGradient(parameters);
        return Plan(model, parameters, new ShotWork(Returns: true));
    }

    internal StoragePlan Plan(EarthModel? model, IReadOnlyList<Parameter> parameters, ShotWork work)
    {
        Components parts = model is null
            ? new(Grid.Rank, false, false, false) { IsElastic = IsElastic }
            : PartsOf(model, CheckedParameters(model, parameters));
        return StorageBudget.Plan(this, Lattice, model is null ? null : Discretize(model).Clock, parts, work);
    }

    internal TimeSpan EstimateModelling(EarthModel model, CancellationToken cancellation)
    {
        using var simulation = new TimeSimulation(this, model, CheckedParameters(model, []));
        return simulation.EstimateModelling(model, cancellation);
    }
}
