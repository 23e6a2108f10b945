using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// An inversion for vp that needs no settings, with either engine. It inverts overlapping groups of frequencies, from
/// the lowest that has signal. Each stage stops at the noise level, which also sets the weight of its prior. If the
/// starting model is cycle-skipped, it begins with short offsets and widens them as the fit allows.
/// </summary>
/// <remarks>
/// If a salt body appears, the plan floods it. A starting model that is far off, or lacks its salt, needs picks: see
/// <see cref="SurveyAnalysis.WithPicks"/>. <see cref="Trust"/> tells when the plan has failed.
/// </remarks>
public sealed class AutomaticPlan : IWorkflow
{
    // The engines refuse a model with under three nodes a wavelength, so the plan ends a little before that.
    private const double FewestNodes = 3.3;

    private const int Version = 2;

    private readonly Engine _givenEngine;
    private readonly PlanOptions _options;
    private readonly int _version;
    private readonly Assumptions _assumed;
    private readonly Widening _widening;
    private readonly SaltRules? _salt;
    private PlannedStage? _opening;

    /// <summary>Makes the plan, modelling the data in the starting model a few times to test its assumptions.</summary>
    /// <param name="engine">
    /// An engine with the analysis's frequencies or wavelet, or with any that the user prefers.
    /// </param>
    /// <param name="analysis">The analysis of the data and the starting model.</param>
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
        if (engine.Physics != analysis.Physics)
            throw new ArgumentException(
                $"The engine has {engine.Physics.Name} waves, so analyse with SurveyAnalysis.For."
            );
        (_givenEngine, Analysis, _options) = (engine, analysis, options ?? new PlanOptions());
        _version = VersionOf(_options.Resumed);
        _assumed = new Assumptions(engine, analysis, _options, _version, cancellation);
        _widening = new Widening(_assumed.Rules, analysis.Spectrum, _version);
        bool canHoldSalt = _version == 1 || (SaltRules.CanHold(analysis) && _assumed.Early is null);
        if (_options.Groups is null && canHoldSalt && (_options.LooksForSalt ?? SaltRules.AreNeeded(analysis)))
            _salt = new SaltRules(analysis, Groups.Count);

        // Inversion.Compare shows the data through the inversion's own fit, so that is the last stage's.
        Inversion = new Inversion(_assumed.Engine, analysis.Data)
        {
            Workflow = this,
            Fit = StageBuilder.FitOf(StageOf(_assumed.Plain(Groups.Count - 1))),
            Checks =
            [
                new MissingPhysics(analysis),
                .. _assumed.Builder.Picks is { } picks ? [picks] : (IResultCheck[])[],
            ],
        };
    }

    /// <summary>What it found before modelling anything.</summary>
    public SurveyAnalysis Analysis { get; }

    /// <summary>The inversion that follows this plan. Add checkpoints or penalties to it, and run it.</summary>
    public Inversion Inversion { get; }

    /// <summary>The choices that hold for all the stages, each with its reason.</summary>
    public IReadOnlyList<Choice> Choices =>
        [
            .. Analysis.Choices,
            .. _assumed.Choices,
            _assumed.Early is null
                ? new(
                    "stopping",
                    "at the noise, or when the iterations are used",
                    "To fit the data further would fit their noise."
                )
                : new("stopping", "when the iterations are used", "The prior keeps the noise out of the model."),
        ];

    /// <inheritdoc/>
    public string Description =>
        $"the automatic plan, version {_version}, "
        + $"in groups up to {string.Join(", ", Groups.Select(g => Show(g.Max())))} Hz";

    private IReadOnlyList<IReadOnlyList<double>> Groups => _assumed.Groups;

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
            .. Enumerable
                .Range(next, Groups.Count - next)
                .Select((group, i) => _assumed.Plain(group) with { Index = i + 1 }),
        ];
    }

    /// <summary>The stage that is run for one of the plan's, with the user's changes.</summary>
    public Stage StageOf(PlannedStage planned)
    {
        ArgumentNullException.ThrowIfNull(planned);
        return _assumed.Builder.Build(planned);
    }

    /// <inheritdoc/>
    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(state);
        PlannedStage? planned = state.Finished.Count == 0 ? Opening(cancellation) : After(state, cancellation);
        if (planned is null)
            return null;
        int widenings = planned.Weights.Max is null ? 0 : 1 + _widening.StagesAfter(planned);
        return _assumed.Builder.Step(planned) with
        {
            Reason = planned.Reason,
            Memo = planned.ToMemo(),
            Review =
                _assumed.AreRecordings && Analysis.IsAcoustic && _options.Groups is null
                    ? (found, token) => Review(planned, state.Model, found, token)
                    : null,
            StagesLeft = widenings + ((planned.SaltClimb == 1 ? 2 : 1) * Groups.Count) - 1 - planned.Group,
        };
    }

    /// <inheritdoc/>
    Inversion IWorkflow.Resuming(Inversion inversion, IReadOnlyList<Fact> recorded)
    {
        if (VersionOf(recorded) == _version)
            return inversion;

        // Jobs that were planned by version 1 had the engine's usual absorbing layers.
        Engine usual = _givenEngine.With(_givenEngine.Settings with { PmlCells = null });
        bool hadUsual = recorded.Contains(Fact.Of("the absorbing layer", $"{usual.PmlCells} cells"));
        var earlier = new AutomaticPlan(
            hadUsual ? usual : _givenEngine,
            Analysis,
            _options with
            {
                Resumed = recorded,
            }
        );
        return inversion.WithEngine(earlier._assumed.Engine) with { Workflow = earlier, Fit = earlier.Inversion.Fit };
    }

    private static int VersionOf(IReadOnlyList<Fact>? recorded) =>
        recorded?.Any(fact => fact.Words.StartsWith("the automatic plan, version 1,", StringComparison.Ordinal)) == true
            ? 1
            : Version;

    private string? Review(PlannedStage planned, EarthModel before, EarthModel found, CancellationToken cancellation) =>
        _assumed.Early is { } early
            ? early.Review(found, cancellation)
            : MissingPhysics.Objection(planned, _assumed.Builder.Pulse.Delay, (before, found), (stage, model) =>
                Measure(stage, model, cancellation)
            );

    private PlannedStage Opening(CancellationToken cancellation)
    {
        if (_opening is not null)
            return _opening;
        PlannedStage plain = _assumed.Plain(0);
        if (Analysis.HasSurfaceWaves && _assumed.MayAttenuate)
            plain = plain with { Q = ElasticRules.UsualSoilQ };
        SpectralFit fit = Measure(plain, Analysis.Start, cancellation);

        // A window that follows the picks cannot be cycle-skipped.
        bool canSkip = _options.Groups is null && plain.PickWeight == 0 && !_options.EncodesShots;
        PlannedStage? narrowed = canSkip ? _widening.Begin(plain, fit) : null;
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
        Field velocity = model[Analysis.Lead];
        bool isWidening = done[^1].Weights.Max is not null,
            wasUndone = state.Finished[^1].Stop == StopReason.Undone;
        if (wasUndone && _assumed.Early is null)
            return null;
        var (climb, group) =
            isWidening || wasUndone ? (0, done[^1].Group) : _salt?.After(done[^1], model) ?? (0, done[^1].Group + 1);
        if (
            group == Groups.Count
            || Analysis.SlowestShare * velocity.Min < FewestNodes * Analysis.Spacing * Groups[group].Max()
        )
            return null;
        PlannedStage? plain = _assumed.Plain(group) with { Index = done.Length };
        plain = _salt?.In(climb, plain) ?? plain;

        if (_assumed.AreRecordings)
            plain = plain with { HighestVp = RecordingRules.HighestVp(done[^1].HighestVp, velocity, Analysis) };
        if (_assumed.Early is not null)
            plain = EarlyRules.After(done[^1], wasUndone, plain);
        if (plain is null)
            return null;
        SpectralFit? fit = null;
        if (_assumed.MayAttenuate && isWidening)
            plain = plain with { Q = done[^1].Q };
        else if (_assumed.MayAttenuate)
            (plain, fit) = WithAttenuation(plain, done[^1].Q, model, cancellation);
        fit ??= Measure(plain, model, cancellation);
        PlannedStage? wider = isWidening ? _widening.Continue(plain, done, fit) : null;
        return WithNoise(wider ?? plain, (plain, fit), state, cancellation);
    }

    private (PlannedStage Stage, SpectralFit Fit) WithAttenuation(
        PlannedStage plain,
        double? last,
        EarthModel model,
        CancellationToken cancellation
    )
    {
        List<(double? Q, SpectralFit Fit)> tried = [];
        double? best = AttenuationTrial.Best(last, q =>
        {
            tried.Add((q, Measure(plain with { Q = q }, model, cancellation)));
            return tried[^1].Fit.MeanUnexplained();
        });
        string reason =
            best is double found && found != last
                ? $"{plain.Reason} A Q of {Show(found)} now explains the data best."
                : plain.Reason;
        return (plain with { Q = best, Reason = reason }, tried.First(trial => trial.Q == best).Fit);
    }

    private SpectralFit Measure(PlannedStage planned, EarthModel model, CancellationToken cancellation) =>
        _assumed.Builder.Measure(_assumed.Engine, planned, model, cancellation);

    // A stage with its share of noise, and the prior that goes with it. The plain stage's fit serves unless the damping
    // differs.
    private PlannedStage WithNoise(
        PlannedStage planned,
        (PlannedStage Stage, SpectralFit Fit) plain,
        WorkflowState state,
        CancellationToken cancellation
    )
    {
        DataFit how = StageBuilder.FitOf(StageOf(planned));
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

        // The fit may be of a sample of the traces.
        int traces = (int)(
            (long)fit.Weights.Count(weight => weight > 0) * _givenEngine.Survey.TraceCount / fit.Weights.Count
        );
        PlannedPrior prior = _assumed.Rules.Prior(planned, share, traces, state);
        bool sharpens = Analysis.HasSurfaceWaves && !_options.TrustsStartingLayers;
        return planned with
        {
            NoiseShare = stopsAtNoise ? Round(share) : 0,
            Prior = prior with
            {
                IsOfModel = planned.SaltClimb > 0,
                FlatAbove = sharpens ? ElasticRules.SharpenedDepth(share, Analysis) : null,
            },
        };
    }
}
