namespace Fwi;

/// <summary>Fits a model to observed data, stage by stage, with any engine.</summary>
/// <remarks>By default it inverts for vp by least squares and L-BFGS with illumination compensation.</remarks>
public sealed partial record Inversion
{
    /// <summary>The most iterations in a stage, unless another number is set.</summary>
    public const int DefaultIterations = 25;

    /// <summary>Creates an inversion of data that were recorded with the engine's survey.</summary>
    public Inversion(Engine engine, SeismicData observed)
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentNullException.ThrowIfNull(observed);
        (Engine, Observed) = (engine, observed);
    }

    /// <summary>The engine.</summary>
    public Engine Engine { get; private init; }

    /// <summary>The data to fit. Given traces, the frequency engine makes each stage's spectra from them.</summary>
    public SeismicData Observed { get; private init; }

    /// <summary>
    /// The stages, in order. By default spectra are inverted one frequency a stage from the lowest up, and traces in
    /// three widening bands, or in the fit's band if it has one. With a <see cref="Workflow"/> there are none.
    /// </summary>
    public IReadOnlyList<Stage> Stages
    {
        get =>
            field
            ?? (
                Workflow is not null ? []
                : Fit.Band is null ? Engine.DefaultStages
                : [new Stage()]
            );
        init;
    }

    /// <summary>What chooses the stages as the inversion goes, in place of a list of them.</summary>
    public IWorkflow? Workflow { get; init; }

    /// <summary>
    /// The indices of the shots to use, such as <see cref="Survey.EveryNthShot"/> and <see cref="Survey.RandomShots"/>
    /// give; all if null.
    /// </summary>
    public IReadOnlyList<int>? Shots { get; init; }

    /// <summary>
    /// Changes the model before a stage starts, as <see cref="Gardner.Apply"/> does. Frozen cells keep their values.
    /// </summary>
    public Func<EarthModel, EarthModel>? Prepare { get; init; }

    /// <summary>The most iterations in a stage: 25 by default.</summary>
    public int Iterations { get; init; } = DefaultIterations;

    /// <summary>A stage ends early once its objective has fallen to this share of its first value.</summary>
    public double Tolerance { get; init; }

    /// <summary>
    /// A stage has converged, and ends, once its last three iterations have lowered its objective by less than this
    /// share of its first value each, on average. Unlike <see cref="Tolerance"/> it needs no guess at the noise.
    /// </summary>
    public double LeastDecrease { get; init; }

    /// <summary>The parameters to invert for, with their bounds.</summary>
    public IReadOnlyList<Unknown> Unknowns
    {
        get => field ?? [new(Engine.Physics.Velocity)];
        init;
    }

    /// <summary>A field that is not zero in the cells that must keep their values, such as the water.</summary>
    public Field? Frozen { get; init; }

    /// <summary>How modelled and observed data are compared.</summary>
    public DataFit Fit { get; init; } = new();

    /// <summary>The terms that are added to the misfit.</summary>
    public IReadOnlyList<Penalty> Penalties { get; init; } = [];

    /// <summary>The optimiser, which starts afresh in each stage.</summary>
    public Optimizer Optimizer { get; init; } = new Lbfgs();

    /// <summary>The compensation for uneven illumination.</summary>
    public Illumination Illumination { get; init; } = new();

    /// <summary>A smoother or other operator that shapes the updates.</summary>
    public IPreconditioner? Preconditioner { get; init; }

    /// <summary>The optimiser's unknowns, such as slowness or B-splines. By default they are the cell values.</summary>
    /// <remarks>Bounds, frozen cells and penalties still apply to the model's fields.</remarks>
    public IParameterization? Parameterization { get; init; }

    /// <summary>Called on every rank's inversion thread, at each stage's start and after each iteration.</summary>
    public Action<Iteration>? Observer { get; init; }

    /// <summary>
    /// Where to save a checkpoint after every iteration, if anywhere. In a cluster rank 0 saves it, and every rank
    /// loads it.
    /// </summary>
    public ICheckpointStore? Checkpoints { get; init; }

    /// <summary>Checks every stage against a starting model, without modelling, and returns the warnings.</summary>
    /// <remarks>A workflow's stages are not known yet. Each is checked when it is chosen.</remarks>
    /// <exception cref="ArgumentException">A setting or an input cannot give right results.</exception>
    public IReadOnlyList<string> Validate(EarthModel start) => Plan(start).Warnings;

    /// <summary>Runs the stages.</summary>
    /// <exception cref="ArgumentException">A setting or an input cannot give right results.</exception>
    /// <exception cref="InversionCancelledException">
    /// It was cancelled; the exception holds the best model so far.
    /// </exception>
    public InversionResult Run(
        EarthModel start,
        IProgress<InversionProgress>? progress = null,
        CancellationToken cancellation = default
    ) => NewRun(start, null).Run(progress, cancellation);

    /// <summary>
    /// Goes on from the checkpoint in <see cref="Checkpoints"/>, or from the start if there is none, and ends bit for
    /// bit where an unbroken run on this kind of processor would. It takes the same starting model as the first run;
    /// the threads may differ. So may the number of ranks, which changes the rounding.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// An input has changed since the checkpoint; the message says which.
    /// </exception>
    /// <exception cref="InversionCancelledException">
    /// It was cancelled; the exception holds the best model so far.
    /// </exception>
    public InversionResult Resume(
        EarthModel start,
        IProgress<InversionProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ICheckpointStore store = Checkpoints
            ?? throw new InvalidOperationException("An inversion without Checkpoints cannot be resumed.");
        Checkpoint? resumed = store.Load();
        if (resumed is null)
            return Run(start, progress, cancellation);
        Inversion asWritten = Workflow?.Resuming(this, resumed.Inputs) ?? this;
        return asWritten
            .WithEngine(asWritten.Engine.Resuming(resumed.Inputs))
            .NewRun(start, resumed)
            .Run(progress, cancellation);
    }

    /// <summary>Returns a copy with another engine for the same survey.</summary>
    public Inversion WithEngine(Engine engine) =>
        this with
        {
            Engine = engine ?? throw new ArgumentNullException(nameof(engine)),
        };

    /// <summary>
    /// One shot's observed and modelled traces in a model, through the last stage's band, window, weights and
    /// balancing. If that stage estimates the source, it is estimated from this shot.
    /// </summary>
    public (TimeData Observed, TimeData Modelled) Compare(
        EarthModel model,
        int shot,
        CancellationToken cancellation = default
    )
    {
        if (!ComparesTraces)
            throw new InvalidOperationException("Only traces in time can be compared shot by shot.");
        Stage last = LastStage;
        DataFit fit = FitOf(last).SelectShots(Engine.Survey, [shot]);
        if (last.Method is { EstimatesWavelet: true })
            fit = fit with { SourceEstimation = SourceEstimation.EachShot };
        Engine engine = Engine.ForStage(last with { Fit = fit }).SelectShots([shot]);
        SeismicData recorded = Observed is StreamedTraces streamed
            ? streamed.SelectShots([shot]).Load()
            : Observed.SelectShots([shot]);
        (SeismicData observed, fit) = fit.Bind(engine.Match(recorded).Collect(), []);
        engine.CheckedParameters(model, []);
        if (fit.SourceEstimation != SourceEstimation.None && engine is ITraceEngine traces)
        {
            DataFit ownSource = fit with { SourceEstimation = SourceEstimation.EachShot };
            engine = traces.WithEstimatedSource(model, observed, ownSource, cancellation).Engine;
        }
        SeismicData modelled = engine.Model(model, null, cancellation);
        var comparison = new DataComparison(observed, fit);
        if (fit.BalanceAmplitudes)
            comparison.Balance(modelled.SelectShots([0]));
        comparison.Calibrate(modelled.Copy);
        comparison.Weighted(new ShotRange(0, 0, 1), modelled.Values).CopyTo(modelled.Values);
        comparison.Observed(new ShotRange(0, 0, 1)).CopyTo(observed.Values);
        return ((TimeData)observed, (TimeData)modelled);
    }

    /// <summary>Whether its misfit is one of traces in time.</summary>
    internal bool ComparesTraces => Observed.SampleTimes is not null && Engine is ITraceEngine;

    /// <summary>The last of the listed stages. For a workflow the inversion's own settings stand in for it.</summary>
    internal Stage LastStage => Stages is [.., var last] ? last : new Stage();

    /// <summary>How a stage compares the data, with its own band and damping.</summary>
    public DataFit FitOf(Stage stage)
    {
        DataFit fit = stage.Fit ?? Fit;
        return fit with { Band = stage.Band ?? fit.Band, Damping = stage.Damping ?? fit.Damping };
    }

    /// <summary>Returns a stage with its final penalties and preparation: its own, the inversion's, or both.</summary>
    internal Stage Joined(Stage stage) =>
        stage with
        {
            Penalties = stage.AddsPenalties ? [.. Penalties, .. stage.Penalties ?? []] : stage.Penalties ?? Penalties,
            Prepare =
                stage is { AddsPrepare: true, Prepare: { } own } && Prepare is { } users
                    ? model => users(own(model))
                    : stage.Prepare ?? Prepare,
            AddsPenalties = false,
            AddsPrepare = false,
        };

    /// <summary>A workflow's stage, which never replaces the user's penalties or preparation.</summary>
    internal Stage Chosen(Stage stage) => Joined(stage with { AddsPenalties = true, AddsPrepare = true });

    /// <summary>This inversion with other data.</summary>
    internal Inversion WithObserved(SeismicData observed) => this with { Observed = observed };

    private InversionRun NewRun(EarthModel start, Checkpoint? resumed)
    {
        var (plans, warnings) = Plan(start);
        return new InversionRun(this, [.. plans], start, warnings, resumed);
    }

    /// <summary>Resolves and checks every listed stage against a starting model, without modelling anything.</summary>
    /// <exception cref="ArgumentException">A setting or an input cannot give right results.</exception>
    public InversionPlan Plan(EarthModel start)
    {
        ArgumentNullException.ThrowIfNull(start);
        if (Workflow is null && Stages.Count == 0)
            throw new ArgumentException("An inversion needs at least one stage.");
        if (Workflow is not null && Stages.Count > 0)
            throw new ArgumentException("An inversion takes a list of stages or a workflow, not both.");
        start.Vp.RequireGrid(Engine.Grid, "The model");
        StagePlan[] plans = [.. Stages.Select((stage, index) => new StagePlan(this, stage, index, start))];
        return new InversionPlan(
            [.. plans],
            [.. DeadTraceWarning(), .. WarningLog.LastOfEachKind(plans.SelectMany(plan => plan.Warnings))]
        );
    }

    private IEnumerable<string> DeadTraceWarning()
    {
        SeismicData seen = (Observed as StreamedTraces)?.Sample ?? Observed;
        Survey survey = seen.Survey;
        double traces = survey.Holders.Sum(Enumerable.Range(0, survey.TraceCount).Count(trace => !seen.IsLive(trace)));
        int shots = seen.LiveShots().Count(live => !live);
        return traces == 0
            ? []
            :
            [
                $"{traces} of {survey.Whole.TraceCount} {(seen == Observed ? "" : "sampled ")}traces are all "
                    + $"zero and get no weight (whole shots among them: {shots}).",
            ];
    }
}
