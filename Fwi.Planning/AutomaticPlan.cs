using Fwi.Frequency;
using Fwi.Regularization;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// An inversion for vp that needs no settings, with either engine. It climbs from the lowest frequencies that have
/// signal in overlapping groups, and stops each stage at the noise, which also sets the weight of its prior. If the
/// start is cycle-skipped, it first inverts short offsets and widens them as the fit allows.
/// </summary>
/// <remarks>
/// Once the model holds a salt body, it floods that. A start that is far off, or lacks its salt, needs picks: see
/// <see cref="SurveyAnalysis.WithPicks"/>. <see cref="Trust"/> tells when it has failed.
/// </remarks>
public sealed class AutomaticPlan : IWorkflow
{
    // The engines refuse a model with under three nodes a wavelength, so the plan ends a little before that.
    private const double FewestNodes = 3.3;

    // The most by which the highest frequency grows from stage to stage. A stage in time costs more, and has a whole
    // band.
    private const double StepOfSpectra = 1.25,
        StepOfBands = 1.45;

    private readonly Engine _engine;
    private readonly PlanOptions _options;
    private readonly StageRules _rules;
    private readonly Widening _widening;
    private readonly IReadOnlyList<IReadOnlyList<double>> _groups;
    private readonly OpeningTrials _trials;
    private readonly SaltRules? _salt;
    private PlannedStage? _opening;

    /// <summary>
    /// Makes the plan. It models the data in the start once or twice, to choose the density and the source.
    /// </summary>
    /// <param name="engine">
    /// An engine with the analysis's frequencies or wavelet, or with any that the user prefers.
    /// </param>
    /// <param name="analysis">The analysis of the data and the start.</param>
    /// <param name="options">What the user decides instead.</param>
    /// <param name="cancellation">Cancels it.</param>
    public AutomaticPlan(
        Engine engine,
        SurveyAnalysis analysis,
        PlanOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentNullException.ThrowIfNull(analysis);
        (_engine, Analysis, _options) = (engine, analysis, options ?? new PlanOptions());
        _rules = new StageRules(engine, analysis);
        _widening = new Widening(_rules, analysis.Spectrum);
        _groups = _options.Groups ?? ChooseGroups();
        if (_groups.Count == 0 || _groups.Any(group => group.Count == 0))
            throw new ArgumentException("A plan needs at least one group, and each group at least one frequency.");

        if (_options.Groups is null && (_options.LooksForSalt ?? SaltRules.AreNeeded(analysis)))
            _salt = new SaltRules(analysis, _groups.Count);

        // The second group has more signal than the first, and waves that are still long.
        int trial = Math.Min(1, _groups.Count - 1);
        PlannedStage tried = _rules.Plain(trial, _groups[trial], usesGardner: false, SourceEstimation.AllShots);
        DataFit fit = FitOf(StageOf(tried)) with { SourceEstimation = SourceEstimation.AllShots };
        _trials = new OpeningTrials(engine, analysis, tried.Frequencies, fit, cancellation);

        // Inversion.Compare shows the data through the inversion's own fit, so that is the last stage's.
        Inversion = new Inversion(engine, analysis.Data)
        {
            Workflow = this,
            Fit = FitOf(StageOf(Plain(_groups.Count - 1))),
        };
    }

    /// <summary>What it found before modelling anything.</summary>
    public SurveyAnalysis Analysis { get; }

    /// <summary>
    /// The inversion that follows this plan. Add checkpoints or penalties to it, and run it from the start.
    /// </summary>
    public Inversion Inversion { get; }

    /// <summary>The choices that hold for all the stages, each with its reason.</summary>
    public IReadOnlyList<Choice> Choices =>
        [
            .. Analysis.Choices,
            .. _trials.Choices,
            .. _rules.Choices,
            new(
                "stopping",
                "at the noise, or when the iterations are used",
                "To fit the data further would fit their noise."
            ),
        ];

    /// <inheritdoc/>
    public string Description =>
        $"the automatic plan, version 1, in groups up to {string.Join(", ", _groups.Select(g => Show(g.Max())))} Hz";

    /// <summary>
    /// The stages as far as they can be known beforehand. If the first has only the near traces, others will follow it
    /// as the fit allows. The later ones lack their share of noise and their prior.
    /// </summary>
    public IReadOnlyList<PlannedStage> Forecast(CancellationToken cancellation = default)
    {
        PlannedStage first = Opening(cancellation);
        int next = first.Weights.Max is null ? 1 : 0;
        return
        [
            first,
            .. Enumerable.Range(next, _groups.Count - next).Select((group, i) => Plain(group) with { Index = i + 1 }),
        ];
    }

    /// <summary>The stage that is run for one of the plan's, with the user's changes.</summary>
    public Stage StageOf(PlannedStage planned)
    {
        ArgumentNullException.ThrowIfNull(planned);
        var stage = new Stage
        {
            Frequencies = _rules.InTime ? null : planned.Frequencies,
            Band = planned.Band is [var a, var b, var c, var d] ? new Butterworth(a, b, c, d) : null,
            Damping = planned.Damping,
            NoiseShare = planned.NoiseShare,
            Iterations = planned.Iterations,
            Unknowns = [new Unknown(Parameter.Vp, Analysis.Bounds.Min, Analysis.Bounds.Max)],
            Frozen = Analysis.Water,
            Prepare = Preparation(planned),
            Fit = new DataFit
            {
                TraceWeights = planned.Weights.For(_engine.Survey),
                SourceEstimation = planned.SourceEstimation,
                EndTaper = planned.EndTaper,
                BalanceFrequencies = !_rules.InTime,
            },
            Illumination = planned.Illumination,
            Penalties = planned.Prior?.Penalties(Analysis.Start.Vp),
            Preconditioner = new AilSmoother(_engine.Grid, planned.Along, planned.Across) { Threads = _engine.Threads },
        };
        return _options.Adjust?.Invoke(planned, stage) ?? stage;
    }

    /// <inheritdoc/>
    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(state);
        PlannedStage? planned = state.Finished.Count == 0 ? Opening(cancellation) : After(state, cancellation);
        if (planned is null)
            return null;
        int widenings = planned.Weights.Max is null ? 0 : 1 + _widening.StagesAfter(planned);
        return new WorkflowStep(StageOf(planned))
        {
            Reason = planned.Reason,
            Memo = planned.ToMemo(),
            StagesLeft = widenings + ((planned.SaltClimb == 1 ? 2 : 1) * _groups.Count) - 1 - planned.Group,
        };
    }

    private static DataFit FitOf(Stage stage)
    {
        DataFit fit = stage.Fit ?? new DataFit();
        return fit with { Band = stage.Band ?? fit.Band, Damping = stage.Damping ?? fit.Damping };
    }

    private Func<EarthModel, EarthModel>? Preparation(PlannedStage planned)
    {
        Func<EarthModel, EarthModel>? density = planned.UsesGardner
            ? new Gardner { Keep = Analysis.Water }.Apply
            : null;
        if (planned.FloodThickness is not double thickness)
            return density;
        var salt = new SaltBody(thickness);
        return model => density?.Invoke(salt.Flood(model)) ?? salt.Flood(model);
    }

    // Of spectra, only those in the band. An engine's frequencies for traces are the analysis's, or the user's own.
    private double[][] ChooseGroups()
    {
        var (low, high) = Analysis.Band;
        if (_engine is not FrequencyEngine { Frequencies: var frequencies })
            return FrequencyLadder.Groups(FrequencyLadder.Rungs(low, high), ratio: StepOfBands);
        double[] usable =
            Analysis.Data is TimeData
                ? [.. frequencies]
                : [.. frequencies.Where(f => f <= high && Analysis.Spectrum.HasSignal(f))];
        return usable.Length > 0 ? FrequencyLadder.Groups(usable, ratio: StepOfSpectra) : [];
    }

    private PlannedStage Plain(int group) =>
        _rules.Plain(group, _groups[group], _trials.UsesGardner, _trials.SourceEstimation);

    private PlannedStage Opening(CancellationToken cancellation)
    {
        if (_opening is not null)
            return _opening;
        PlannedStage plain = Plain(0);
        SpectralFit fit = Measure(plain, Analysis.Start, cancellation);
        PlannedStage? narrowed = _options.Groups is null ? _widening.Begin(plain, fit) : null;
        return _opening = WithNoise(
            narrowed ?? plain,
            (plain, fit),
            new WorkflowState(Analysis.Start, []),
            cancellation
        );
    }

    private PlannedStage? After(WorkflowState state, CancellationToken cancellation)
    {
        PlannedStage[] done = [.. state.Finished.Select(PlannedStage.Of)];
        EarthModel model = state.Model;
        bool isWidening = done[^1].Weights.Max is not null;
        var (climb, group) = isWidening ? (0, 0) : _salt?.After(done[^1], model) ?? (0, done[^1].Group + 1);
        if (group == _groups.Count || model.Vp.Min < FewestNodes * Analysis.Spacing * _groups[group].Max())
            return null;
        PlannedStage plain = Plain(group) with { Index = done.Length };
        plain = _salt?.In(climb, plain) ?? plain;
        SpectralFit fit = Measure(plain, model, cancellation);
        PlannedStage? wider = isWidening ? _widening.Continue(plain, done, fit) : null;
        return WithNoise(wider ?? plain, (plain, fit), state, cancellation);
    }

    private SpectralFit Measure(PlannedStage planned, EarthModel model, CancellationToken cancellation)
    {
        Stage stage = StageOf(planned);
        EarthModel prepared = stage.Prepare?.Invoke(model) ?? model;
        IReadOnlyList<double> frequencies = stage.Frequencies ?? planned.Frequencies;
        return SpectralFit.Measure(_engine, Analysis.Data, prepared, frequencies, FitOf(stage), cancellation);
    }

    // A stage with its share of noise, and the prior that goes with it. The plain stage's fit serves unless the damping
    // differs.
    private PlannedStage WithNoise(
        PlannedStage planned,
        (PlannedStage Stage, SpectralFit Fit) plain,
        WorkflowState state,
        CancellationToken cancellation
    )
    {
        DataFit how = FitOf(StageOf(planned));
        SpectralFit fit =
            planned.Damping == plain.Stage.Damping
                ? plain.Fit.With(how.TraceWeights)
                : Measure(planned, state.Model, cancellation);

        // In time, a frequency of the group stands for a part of the band that is as wide as it is high.
        double Weight(int f) =>
            how.BalanceFrequencies
                ? 1
                : fit.Energy(f)
                    * (how.Band is { } band ? fit.Frequencies[f] * Math.Pow(band.Amplitude(fit.Frequencies[f]), 2) : 1);
        int[] all = [.. Enumerable.Range(0, fit.Frequencies.Count)];
        double share = all.Sum(f => Weight(f) * fit.NoiseShare(f, Analysis.Spectrum)) / all.Sum(Weight);
        share = share > 0 ? Math.Min(0.99, share) : 0;

        // A stage that only widens the offsets must move the model as far as it can, for the next to be safe.
        bool stopsAtNoise = how.Misfit is L2Misfit && !how.BalanceAmplitudes && planned.Weights.Max is null;
        PlannedPrior prior = _rules.Prior(planned, share, traces: fit.Weights.Count(weight => weight > 0), state);
        return planned with
        {
            NoiseShare = stopsAtNoise ? Round(share) : 0,
            Prior = prior with { IsOfModel = planned.SaltClimb > 0 },
        };
    }
}
