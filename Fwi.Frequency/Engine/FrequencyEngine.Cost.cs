namespace Fwi.Frequency;

// What the engine's work will take, from its count of multiply-adds and the speed of one small factorisation.
public sealed partial class FrequencyEngine
{
    // The sweeps over all the factors for each shot. The way up mostly skips the parts without a source.
    private const double SweepsToModel = 1,
        SweepsForGradient = 3.5;

    /// <inheritdoc/>
    public Cost CostOfModelling(EarthModel model, CancellationToken cancellation) =>
        CostOf(model, Workload.Modelling, SweepsToModel, cancellation);

    /// <inheritdoc/>
    public Cost CostOfGradient(EarthModel model, CancellationToken cancellation) =>
        CostOf(model, Workload.Gradient, SweepsForGradient, cancellation);

    /// <inheritdoc/>
    public string DescribeGradient(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        IEnumerable<string> meshes = Levels(model, parameters)
            .Select(level => level.SchemeFor(model, parameters).Describe());
        string times = Terms == 1 ? "once" : $"{Terms} times";
        return $"Each frequency is factorised {times} for all the shots, on {string.Join(" or ", meshes)}.";
    }

    private Cost CostOf(EarthModel model, Workload work, double sweeps, CancellationToken cancellation)
    {
        FrequencyEngine[] levels = [.. Levels(model, [])];
        long bytes = levels.Sum(level => level.PlannedBytes(model, [], work));
        double products = levels.Sum(level =>
        {
            IScheme scheme = level.SchemeFor(model);
            return level.Work.Parts.Sum(part =>
            {
                var (toFactorize, entries) = scheme.WorkAt(part.Panel);
                return toFactorize + (sweeps * part.Count * entries);
            });
        });
        return new Cost(
            TimeSpan.FromSeconds(Terms * products / BackEnd.ProductsPerSecond(Grid.Rank, Threads, cancellation)),
            bytes
        );
    }

    /// <inheritdoc/>
    public override long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) =>
        Levels(model, parameters).Sum(engine => engine.PlannedBytes(model, parameters, Workload.Gradient));

    /// <inheritdoc/>
    public bool FitsMemory(EarthModel model, IReadOnlyList<double> frequencies) =>
        GridLevel.LeastBytes(At(frequencies, Damping), model) <= MemoryBudget;

    internal long PlannedBytes(EarthModel? model, IReadOnlyList<Parameter> parameters, Workload work) =>
        BackEnd.Bytes(this, SchemeFor(model, parameters), work);

    // The engines that do the work. Without a model, coarser grids are taken to be the coarsest that any could have.
    private IEnumerable<FrequencyEngine> Levels(EarthModel? model, IReadOnlyList<Parameter> parameters) =>
        model is not null ? GridLevel.Of(this, model, parameters).Select(level => level.Engine).DefaultIfEmpty(this)
        : !Coarsens ? [this]
        : [(FrequencyEngine)WithGrid(GridLevel.CoarserGrids(this).LastOrDefault(Grid))];
}
