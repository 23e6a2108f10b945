using static Fwi.Text;

namespace Fwi;

/// <summary>Turns an earth model into data, and back. Everything else in the library is written against this.</summary>
/// <remarks>An engine only describes the experiment: it holds no large memory and may be shared between threads.</remarks>
public abstract class Engine
{
    private protected Engine(Grid grid, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(survey);
        survey.RequireInside(grid);
        (Grid, Survey) = (grid, survey);
    }

    /// <summary>Half of the memory that this machine or container offers.</summary>
    public static long DefaultMemoryBudget => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    /// <summary>The grid of the models. Absorbing layers lie outside it.</summary>
    public Grid Grid { get; }

    /// <summary>The sources and receivers.</summary>
    public Survey Survey { get; }

    /// <summary>The threads to use: all the processor's by default. Results do not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = Workers.Checked(value);
    } = Environment.ProcessorCount;

    /// <summary>
    /// The bytes that factors, wavefields and work arrays may take: half of the machine's memory by default. Data and
    /// models are not counted. Less memory means less at once, and the same results.
    /// </summary>
    public long MemoryBudget
    {
        get;
        init => field = value > 0 ? value : throw new ArgumentException(Invariant($"The memory budget must be positive, not {value}."));
    } = DefaultMemoryBudget;

    /// <summary>The length of the data vector.</summary>
    internal abstract int DataLength { get; }

    /// <summary>The stages of an inversion for which the user gave none.</summary>
    internal abstract IReadOnlyList<Stage> DefaultStages { get; }

    /// <summary>Models the data, reporting the share that is done.</summary>
    public abstract SeismicData Simulate(EarthModel model, IProgress<double>? progress = null, CancellationToken cancellation = default);

    /// <summary>Refuses a model that the engine cannot take, and returns warnings about one that it can.</summary>
    /// <exception cref="ArgumentException">The model or the engine's settings cannot give right results.</exception>
    public abstract IReadOnlyList<string> Validate(EarthModel model);

    /// <summary>The memory that a gradient takes, within the budget.</summary>
    /// <exception cref="ArgumentException">The budget is too small.</exception>
    public abstract long EstimateBytes();

    /// <summary>The derivative of the data by some parameters (the Born operator) at a model; by vp if none is named.</summary>
    public Jacobian Jacobian(EarthModel model, params IReadOnlyList<Parameter> parameters) =>
        new(this, model, CheckedParameters(model, parameters));

    /// <summary>The settings that decide the results, as checkpoints record them.</summary>
    internal virtual IEnumerable<Fact> Facts() =>
    [
        new("the grid", string.Join(" by ", Grid.Axes.Select(axis => Invariant($"{axis.Count} x {axis.Spacing} m from {axis.Origin}")))),
        Fact.OfValues("the sources", [.. Survey.Shots.SelectMany(shot => (double[])[shot.Source.X, shot.Source.Y, shot.Source.Z, shot.Receivers.Length])]),
        Fact.OfValues("the receivers", [.. Survey.Shots.SelectMany(shot => shot.Receivers).SelectMany(point => (double[])[point.X, point.Y, point.Z])]),
    ];

    internal abstract ISimulation Start(IReadOnlyList<Parameter> parameters);

    /// <summary>This engine, limited to the part of the data that a stage uses.</summary>
    internal abstract Engine ForStage(Stage stage);

    /// <summary>The part of the observed data that this engine models, in its layout.</summary>
    internal abstract SeismicData Match(SeismicData observed);

    internal Parameter[] CheckedParameters(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(parameters);
        model.Vp.RequireGrid(Grid, "The model");
        if (parameters.Distinct().Count() < parameters.Count)
            throw new ArgumentException("A parameter is listed twice.");
        foreach (Parameter parameter in parameters)
            _ = model[parameter];
        return parameters.Count == 0 ? [Parameter.Vp] : [.. parameters];
    }
}
