using static Fwi.Text;

namespace Fwi;

/// <summary>Turns an earth model into data, and back. Everything else in the library is written against this.</summary>
/// <remarks>An engine only describes the experiment: it holds no large memory and may be shared between threads.</remarks>
public abstract class Engine
{
    private const int LeastPml = 8;
    private const double SafeSampling = 4, LeastSampling = 3;

    private bool _freeSurface;

    private protected Engine(Grid grid, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(survey);
        if (survey.IsShare)
            throw new ArgumentException("An engine takes the whole survey, not one rank's share of it.");
        survey.RequireInside(grid);
        (Grid, Survey) = (grid, survey);
    }

    /// <summary>The grid of the models. Absorbing layers lie outside it.</summary>
    public Grid Grid { get; }

    /// <summary>The sources and receivers.</summary>
    public Survey Survey { get; private set; }

    /// <summary>Whether the grid's first row is a surface of zero pressure. Otherwise the top absorbs, like the other sides.</summary>
    public bool FreeSurface { get => _freeSurface; init => _freeSurface = value; }

    /// <summary>The thickness of the absorbing layers, in cells.</summary>
    public int PmlCells
    {
        get;
        init => field = value is >= LeastPml and <= 1000
            ? value
            : throw new ArgumentException($"The absorbing layer must be {LeastPml} to 1000 cells thick, not {value}.");
    } = 16;

    /// <summary>How the sources radiate.</summary>
    public PointKind SourceKind { get; init; }

    /// <summary>What the receivers sense.</summary>
    public PointKind ReceiverKind { get; init; }

    /// <summary>The ranks that share the frequencies and shots. Each gets the whole of every result, which differs from one rank's only by rounding.</summary>
    public Cluster Cluster { get; init; } = Cluster.Alone;

    /// <summary>The threads to use: all the processor's by default, or a rank's share of them. Results do not depend on it.</summary>
    public int Threads
    {
        get => field > 0 ? field : Cluster.Threads;
        init => field = Workers.Checked(value);
    }

    /// <summary>
    /// The bytes that factors, wavefields and work arrays may take: half of the machine's memory by default, or a rank's
    /// share of that. Data and models are not counted. Less memory means less at once.
    /// </summary>
    public long MemoryBudget
    {
        get => field > 0 ? field : Cluster.MemoryBudget;
        init => field = value > 0 ? value : throw new ArgumentException(Invariant($"The memory budget must be positive, not {value}."));
    }

    /// <summary>The numbers in the whole data.</summary>
    internal abstract long DataLength { get; }

    /// <summary>The stages of an inversion for which the user gave none.</summary>
    internal abstract IReadOnlyList<Stage> DefaultStages { get; }

    /// <summary>The highest frequency that the grid must hold, in Hz.</summary>
    internal abstract double HighestFrequency { get; }

    /// <summary>The parameters that it has derivatives for.</summary>
    internal abstract IReadOnlyList<Parameter> Differentiable { get; }

    /// <summary>The share of the data's energy that rounding leaves as a misfit. Data stored in single precision leave about 1e-15.</summary>
    internal virtual double RoundingMisfit => 1e-14;

    /// <summary>The wavelet of all the shots, or of each; none if it works with spectra.</summary>
    internal virtual IReadOnlyList<Wavelet> Wavelets => [];

    /// <summary>Whether its gradients are only near the misfit's.</summary>
    internal virtual bool HasApproximateGradient => false;

    /// <summary>Models the data, reporting the share that is done.</summary>
    public abstract SeismicData Simulate(EarthModel model, IProgress<double>? progress = null, CancellationToken cancellation = default);

    /// <summary>Refuses a model that the engine cannot take, and returns warnings about one that it can.</summary>
    /// <exception cref="ArgumentException">The model or the engine's settings cannot give right results.</exception>
    public abstract IReadOnlyList<string> Validate(EarthModel model);

    /// <summary>The memory that a gradient by some parameters takes, within the budget; by vp if none is named.</summary>
    /// <remarks>The time engine's depends on the model. Without one it gives the least that any model needs.</remarks>
    /// <exception cref="ArgumentException">The budget is too small.</exception>
    public abstract long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters);

    /// <summary>The derivative of the data by some parameters (the Born operator) at a model; by vp if none is named.</summary>
    public Jacobian Jacobian(EarthModel model, params IReadOnlyList<Parameter> parameters) =>
        new(this, model, CheckedParameters(model, parameters));

    /// <summary>This engine for some shots, by their indices.</summary>
    public virtual Engine SelectShots(IEnumerable<int> shots)
    {
        var copy = (Engine)MemberwiseClone();
        copy.Survey = Survey.SelectShots(shots);
        return copy;
    }

    /// <summary>This engine with a free surface in place of an absorbing top, or the other way round.</summary>
    internal Engine WithOtherTop()
    {
        var copy = (Engine)MemberwiseClone();
        copy._freeSurface = !_freeSurface;
        return copy;
    }

    /// <summary>The settings that decide the results, as checkpoints record them.</summary>
    internal virtual IEnumerable<Fact> Facts() =>
    [
        new("the grid", string.Join(" by ", Grid.Axes.Select(axis => Invariant($"{axis.Count} x {axis.Spacing} m from {axis.Origin}")))),
        Fact.OfValues("the sources", [.. Survey.Shots.SelectMany(shot => (double[])[shot.Source.X, shot.Source.Y, shot.Source.Z, shot.Receivers.Length])]),
        Fact.OfValues("the receivers", [.. Survey.Shots.SelectMany(shot => shot.Receivers).SelectMany(point => (double[])[point.X, point.Y, point.Z])]),
        new("the top", FreeSurface ? "a free surface" : "absorbing"),
        Fact.Of("the absorbing layer", $"{PmlCells} cells"),
        Fact.Of("the kinds of source and receiver", $"{SourceKind} and {ReceiverKind}"),
    ];

    /// <summary>Warnings about fitting its data in this way.</summary>
    internal virtual IEnumerable<string> WarningsOf(DataFit fit, EarthModel model) => [];

    /// <summary>The engine at work, ready for models near this one.</summary>
    internal abstract ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters);

    /// <summary>Data of zeros in this engine's layout.</summary>
    internal abstract SeismicData NewData();

    /// <summary>Models the data in a model that has been checked already.</summary>
    internal SeismicData Model(EarthModel model, IProgress<double>? progress, CancellationToken cancellation)
    {
        using ISimulation simulation = Start(model, []);
        SeismicData data = NewData();
        simulation.Simulate(model, data.Storage, progress, cancellation);
        return data;
    }

    /// <summary>This engine, fixed for every model within some bounds, which it may tighten.</summary>
    internal virtual Engine Within(EarthModel start, CellBounds bounds) => this;

    /// <summary>This engine with the wavelets that fit the data best, if it estimates them beforehand.</summary>
    internal virtual (Engine Engine, IReadOnlyList<SampledWavelet> Wavelets) WithEstimatedSource(
        EarthModel model, SeismicData observed, DataFit fit, CancellationToken cancellation) => (this, []);

    /// <summary>This engine with another wavelet for all its shots, if it has wavelets.</summary>
    internal virtual Engine WithWavelet(Wavelet wavelet) => this;

    /// <summary>This engine, limited to the part of the data that a stage uses.</summary>
    internal abstract Engine ForStage(Stage stage);

    /// <summary>The part of the observed data that this engine models, and that this rank needs.</summary>
    internal abstract SeismicData Match(SeismicData observed);

    /// <summary>The user's data as this engine models them, and what is then left for the fit to do to both.</summary>
    internal virtual (SeismicData Data, DataFit Fit) Observe(SeismicData observed, DataFit fit) =>
        (Match(observed), fit);

    /// <summary>The whole survey's spectra in a model, as a transform would make them from the observed data's layout.</summary>
    internal abstract FrequencyData ModelSpectra(
        EarthModel model,
        SeismicData observed,
        IReadOnlyList<double> frequencies,
        SpectralTransform transform,
        CancellationToken cancellation);

    /// <summary>The Laplace constant with which it models, in 1/s.</summary>
    internal virtual double OwnDamping => 0;

    /// <summary>This engine, modelling data in the layout of some that it has matched.</summary>
    internal virtual Engine Holding(SeismicData matched) => this;

    internal Parameter[] CheckedParameters(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(parameters);
        model.Vp.RequireGrid(Grid, "The model");
        if (parameters.Distinct().Count() < parameters.Count)
            throw new ArgumentException("A parameter is listed twice.");
        if (parameters.Contains(Parameter.Density) && parameters.Contains(Parameter.Impedance))
            throw new ArgumentException("The impedance stands in for the density, so only one of them can be an unknown.");
        foreach (Parameter parameter in parameters)
        {
            if (!Differentiable.Contains(parameter))
            {
                throw new ArgumentException(
                    $"This engine has no gradient for {parameter.Key()}, only for {string.Join(", ", Differentiable.Select(p => p.Key()))}.");
            }

            _ = model[parameter];
        }

        return parameters.Count == 0 ? [Parameter.Vp] : [.. parameters];
    }

    /// <summary>Refuses points that a free surface silences and a grid too coarse for a frequency, and warns of one that is nearly so.</summary>
    private protected List<string> CheckSampling(EarthModel model)
    {
        CheckedParameters(model, []);
        if (FreeSurface)
        {
            Survey.Require((point, isSource) =>
                (isSource ? SourceKind : ReceiverKind) == PointKind.Monopole && point.Z - Grid.Z.Origin < 1e-6 * Grid.Z.Spacing
                    ? "lies on the free surface, where the pressure is zero. Put it below; a fraction of a cell is enough."
                    : null);
        }

        double highest = HighestFrequency, slowest = model.Vp.Min, spacing = Grid.Axes.Max(axis => axis.Spacing), sampling = slowest / (highest * spacing);
        string message = Invariant($"At {highest:G6} Hz the slowest velocity, {slowest:G6} m/s, has {Math.Floor(100 * sampling) / 100} points per wavelength ")
            + Invariant($"on the {spacing:G6} m grid. The highest safe frequency is {slowest / (SafeSampling * spacing):G4} Hz; for more, use a finer grid.");
        if (sampling < LeastSampling)
            throw new ArgumentException(model.Vp.Max < 20 ? $"{message} The velocities look like km/s, and must be m/s." : message);
        return sampling < SafeSampling ? [message] : [];
    }
}
