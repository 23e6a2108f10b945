using static Fwi.Text;

namespace Fwi;

/// <summary>Turns an earth model into data, and back. Everything else in the library is written against this.</summary>
/// <remarks>
/// An engine only describes the experiment: it holds no large memory and may be shared between threads. Your own needs
/// three members: <see cref="NewData"/>, <see cref="Differentiable"/> and <see cref="Start"/>. It may add
/// <see cref="IModelLimits"/>, <see cref="ITimedEngine"/>, <see cref="IWavefieldEngine"/>, and
/// <see cref="ISpectralEngine"/> or <see cref="ITraceEngine"/>.
/// </remarks>
public abstract partial class Engine
{
    private EngineSettings _settings = new();

    /// <summary>Creates an engine for models on a grid, and a survey that lies within it.</summary>
    protected Engine(Grid grid, Survey survey)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(survey);
        (Grid, Survey) = (grid, Checked(survey, grid));
    }

    /// <summary>The grid of the models. Absorbing layers lie outside it.</summary>
    public Grid Grid { get; private set; }

    /// <summary>The sources and receivers.</summary>
    public Survey Survey { get; private set; }

    /// <summary>The settings that every engine has. Set it before any of the properties that it holds.</summary>
    public EngineSettings Settings
    {
        get => _settings;
        init => _settings = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>The parameters that it has derivatives for.</summary>
    public abstract IReadOnlyList<Parameter> Differentiable { get; }

    /// <summary>The numbers in the whole data.</summary>
    public virtual long DataLength => NewData().Values.Length;

    /// <summary>
    /// The misfit that rounding alone causes, as a fraction of the data's energy. It is about 1e-15 for data stored in
    /// single precision.
    /// </summary>
    public virtual double RoundingMisfit => 1e-14;

    /// <summary>Whether its gradients are only approximations to those of the misfit.</summary>
    public virtual bool HasApproximateGradient => false;

    /// <summary>Whether it honours a <see cref="Surface"/>.</summary>
    protected virtual bool ModelsRelief => false;

    /// <summary>The thickness of the absorbing layers, unless it is set.</summary>
    protected virtual int DefaultPmlCells => 16;

    /// <summary>Data of zeros in this engine's layout.</summary>
    public abstract SeismicData NewData();

    /// <summary>Starts a <see cref="Simulation"/> for models near this one, with these parameters unknown.</summary>
    public abstract ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters);

    /// <summary>Models the data, reporting the share that is done.</summary>
    public virtual SeismicData Simulate(
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Validate(model);
        return Model(model, progress, cancellation);
    }

    /// <summary>Refuses a model that the engine cannot take, and returns warnings about one that it can.</summary>
    /// <exception cref="ArgumentException">The model or the engine's settings cannot give right results.</exception>
    public virtual IReadOnlyList<string> Validate(EarthModel model)
    {
        CheckedParameters(model, []);
        return [];
    }

    /// <summary>Estimates the bytes that a gradient takes within the budget. The parameters default to vp.</summary>
    /// <remarks>The time engine's depends on the model. Without one it gives the least that any model needs.</remarks>
    /// <exception cref="ArgumentException">The budget is too small.</exception>
    public virtual long EstimateBytes(EarthModel? model = null, params IReadOnlyList<Parameter> parameters) =>
        3 * sizeof(double) * DataLength;

    /// <summary>Returns the Jacobian (the Born operator) at a model. The parameters default to vp.</summary>
    public Jacobian Jacobian(EarthModel model, params IReadOnlyList<Parameter> parameters) =>
        new(this, model, CheckedParameters(model, parameters));

    /// <summary>Returns a copy for some of the shots, given by their indices.</summary>
    public virtual Engine SelectShots(IEnumerable<int> shots)
    {
        var copy = (Engine)MemberwiseClone();
        copy.Survey = Survey.SelectShots(shots);
        return copy;
    }

    /// <summary>Returns a copy for another survey.</summary>
    public virtual Engine WithSurvey(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        var copy = (Engine)MemberwiseClone();
        copy.Survey = Checked(survey, Grid);
        return copy;
    }

    /// <summary>Returns a copy with other kinds of source and receiver.</summary>
    public Engine WithKinds(PointKind source, PointKind receiver) =>
        With(Settings with { SourceKind = source, ReceiverKind = receiver });

    /// <summary>Returns a copy with other settings.</summary>
    public Engine With(EngineSettings settings)
    {
        var copy = (Engine)MemberwiseClone();
        copy._settings = settings ?? throw new ArgumentNullException(nameof(settings));
        return copy;
    }

    /// <summary>Returns a copy for models on another grid.</summary>
    protected Engine WithGrid(Grid grid)
    {
        var copy = (Engine)MemberwiseClone();
        (copy.Grid, copy.Survey) = (grid, Checked(Survey, grid));
        return copy;
    }

    /// <summary>Returns the position and the component of each of a shot's sources.</summary>
    public IEnumerable<Channel> SourcesOf(Shot shot) =>
        shot.Sources.Select(source => new Channel(source.Position, source.Kind ?? SourceKind));

    /// <summary>Returns the position and the component of each of a shot's receivers.</summary>
    public IEnumerable<Channel> ReceiversOf(Shot shot) =>
        shot.Receivers.Select((position, r) => new Channel(position, shot.KindOf(r) ?? ReceiverKind));

    /// <summary>Returns the components that its sources and receivers have, each once.</summary>
    public IReadOnlyList<PointKind> KindsInUse() =>
        [
            .. Survey
                .Shots.SelectMany(shot =>
                    (shot.ReceiverKinds.IsEmpty ? [ReceiverKind] : shot.ReceiverKinds).Concat(
                        SourcesOf(shot).Select(source => source.Kind)
                    )
                )
                .Distinct(),
        ];

    /// <summary>Returns whether a point lies on a free surface, where the pressure is zero.</summary>
    public bool IsOnFreeSurface(Position point) =>
        (FreeSurface || Surface is not null)
        && (Surface?.DepthOf(point) ?? point.Z - Grid.Z.Origin) < 1e-6 * Grid.Z.Spacing;

    /// <summary>Returns the settings that decide its results. They must not change when a run is resumed.</summary>
    public virtual IEnumerable<Fact> Facts()
    {
        double[] kinds =
        [
            .. Survey
                .Shots.SelectMany(shot =>
                    shot.Sources.Select(source => source.Kind).OfType<PointKind>().Concat(shot.ReceiverKinds)
                )
                .Select(kind => 1.0 + (int)kind),
        ];
        IEnumerable<WeightedSource> weighted = Survey.HasWeightedSources
            ? Survey.Shots.SelectMany(shot => shot.Sources)
            : [];
        return
        [
            new(
                "the grid",
                string.Join(
                    " by ",
                    Grid.Axes.Select(axis => Invariant($"{axis.Count} x {axis.Spacing} m from {axis.Origin}"))
                )
            ),
            Fact.OfValues(
                "the sources",
                [.. Survey.Shots.SelectMany(shot => Numbers(shot.Source).Append(shot.Receivers.Length))]
            ),
            Fact.OfValues(
                "the simultaneous sources",
                [.. weighted.SelectMany(source => Numbers(source.Position).Append(source.Weight))]
            ),
            Fact.OfValues("the receivers", [.. Survey.Shots.SelectMany(shot => shot.Receivers).SelectMany(Numbers)]),
            new("the top", FreeSurface ? "a free surface" : "absorbing"),
            Fact.OfValues("the relief", [.. (Surface?.Points ?? []).SelectMany(Numbers)]),
            Fact.Of("the absorbing layer", $"{PmlCells} cells"),
            Fact.Of("the kinds of source and receiver", $"{SourceKind} and {ReceiverKind}"),
            new("the physics", Physics.Name),
            Fact.OfValues("the components", kinds),
        ];

        static double[] Numbers(Position point) => [point.X, point.Y, point.Z];
    }

    /// <summary>
    /// Returns the engine with which to resume from a checkpoint that recorded these facts. If the default scheme has
    /// changed since the checkpoint was written, the copy uses the old one.
    /// </summary>
    public virtual Engine Resuming(IReadOnlyList<Fact> recorded) => this;

    /// <summary>Warnings about fitting its data in this way.</summary>
    public virtual IEnumerable<string> WarningsOf(DataFit fit, EarthModel model) => [];

    /// <summary>Models the data in a model that has been checked already.</summary>
    public SeismicData Model(EarthModel model, IProgress<double>? progress, CancellationToken cancellation)
    {
        using ISimulation simulation = Start(model, []);
        SeismicData data = NewData();
        simulation.Simulate(model, data.Storage, progress, cancellation);
        return data;
    }

    /// <summary>Returns its most accurate version, for the dot-product and Taylor tests on some parameters.</summary>
    /// <exception cref="ArgumentException">That would not fit its memory budget.</exception>
    public virtual Engine ForChecks(EarthModel model, IReadOnlyList<Parameter> parameters) => this;

    /// <summary>The part of the observed data that this engine models, and that this rank needs.</summary>
    public virtual SeismicData Match(SeismicData observed)
    {
        ArgumentNullException.ThrowIfNull(observed);
        SamplingCheck.RequireSameChannels(this, observed.Survey);
        SeismicData own = NewData();
        if (own is FrequencyData wanted && observed is FrequencyData spectra)
            observed = spectra.Frequencies.SequenceEqual(wanted.Frequencies)
                ? spectra
                : spectra.SelectFrequencies(wanted.Frequencies);
        return (own.Panels, own.ValuesPerTrace) == (observed.Panels, observed.ValuesPerTrace)
            ? observed.Collect()
            : throw new ArgumentException(
                $"The data have {observed.Panels * observed.ValuesPerTrace} values for each trace, "
                    + $"and the engine models {own.Panels * own.ValuesPerTrace}."
            );
    }

    /// <summary>Converts observed data to this engine's layout. Returns them with the rest of the fit.</summary>
    public virtual (SeismicData Data, DataFit Fit) Observe(SeismicData observed, DataFit fit)
    {
        ArgumentNullException.ThrowIfNull(observed);
        ArgumentNullException.ThrowIfNull(fit);
        SamplingCheck.RequireSameChannels(this, observed.Survey);
        if (this is not ISpectralEngine spectral)
            return fit.Bind(Match(observed), []);
        if (observed is not TimeData traces)
            return fit.Bind(Match(observed), spectral.Frequencies);

        // The mute, the taper and the damping act on the traces, before those become spectra.
        var transform = new SpectralTransform
        {
            Window = fit.Window,
            EndTaper = fit.EndTaper,
            Damping = spectral.Damping,
        };
        (observed, fit) = (fit with { Damping = spectral.Damping }).Bind(traces, spectral.Frequencies);
        FrequencyData spectra = transform.Apply(traces.Survey, ((TimeData)observed).Records, spectral.Frequencies);
        return (Match(spectra), fit with { Window = null, EndTaper = 0, Damping = null });
    }

    /// <summary>Returns an engine whose data have the layout of matched data, which may be one rank's share.</summary>
    public virtual Engine Holding(SeismicData matched) => this;

    /// <summary>Checks a model and some parameters, and returns those; the velocity if none is given.</summary>
    public Parameter[] CheckedParameters(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(parameters);
        model.Vp.RequireGrid(Grid, "The model");
        SamplingCheck.RequireSurfaceFits(this, ModelsRelief);
        Physics.Validate(model);
        if (parameters.Distinct().Count() < parameters.Count)
            throw new ArgumentException("A parameter is listed twice.");
        if (parameters.Contains(Parameter.Density) && parameters.Contains(Parameter.Impedance))
            throw new ArgumentException(
                "The impedance stands in for the density, so only one of them can be an unknown."
            );
        foreach (Parameter parameter in parameters)
        {
            if (!Differentiable.Contains(parameter))
            {
                throw new ArgumentException(
                    $"This engine has no gradient for {parameter.Key()}, "
                        + $"only for {string.Join(", ", Differentiable.Select(p => p.Key()))}."
                );
            }

            _ = model[parameter];
        }

        return parameters.Count == 0 ? [Physics.Velocity] : [.. parameters];
    }

    /// <summary>
    /// Refuses pressure points on a free surface, and a grid that is too coarse for the highest frequency. Returns a
    /// warning if the grid is nearly too coarse.
    /// </summary>
    protected IReadOnlyList<string> CheckSampling(EarthModel model, double highest)
    {
        CheckedParameters(model, []);
        SamplingCheck.RequireAudiblePoints(this);
        return SamplingCheck.Warnings(Physics, Surface?.Fill(model) ?? model, highest);
    }

    private static Survey Checked(Survey survey, Grid grid)
    {
        if (survey.IsShare)
            throw new ArgumentException("An engine takes the whole survey, not one rank's share of it.");
        survey.RequireInside(grid);
        return survey;
    }
}
