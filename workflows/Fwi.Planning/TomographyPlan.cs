using Fwi.Regularization;
using Fwi.Tomography;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// First-arrival tomography that needs no settings. It takes Gauss-Newton steps on the logarithm of the velocity, with
/// a smoother and a penalty on roughness that shrink from stage to stage, and stops once the picks are fitted to their
/// uncertainty. So it ends near the smoothest change of the starting model that explains them.
/// </summary>
public sealed record TomographyPlan : IWorkflow
{
    // The first smoothing length is this share of the longest distance, and each further one this share of the last.
    private const double FirstLength = 0.25,
        Shrinking = 0.6;

    // Diving rays run several times as far as they dive, so they resolve depth that much better.
    private const double Flatness = 4;

    private const int IterationsInStage = 5,
        InnerIterations = 15;

    // A stage that leaves more than this share of its misfit has found all that the picks can tell.
    private const double Stalled = 0.95;

    // Wrong picks keep the misfit above that of noise. So the plan also ends once half of the residuals are under this
    // share of their uncertainty, as they would be for noise a fifth weaker than stated.
    private const double Fitted = 0.54;

    // No velocity goes beyond these factors on the starting model's least, and on its greatest or that of the picks'
    // layers.
    private const double Slower = 0.5,
        Faster = 2;

    // An update is at half its strength where the rays have this share of their mean density.
    private const double FewRays = 0.2;

    // The first stage's weight of the roughness for each pick, beside a misfit in units of their variance, and the
    // factor on it from stage to stage.
    private const double FirstRoughness = 0.5,
        Relaxing = 0.4;

    // A starting model is uniform if its velocities are within this ratio.
    private const double Uniform = 1.1;

    private readonly Field _start;

    // The picks' layers, if they replace a uniform starting model.
    private readonly Field? _layers;
    private readonly EarthModel _given;
    private readonly Field? _water;
    private readonly Unknown _vp;
    private readonly double[] _lengths;
    private readonly double _flatness;

    /// <summary>Makes the plan.</summary>
    /// <param name="engine">An engine for the picks' survey.</param>
    /// <param name="picks">The picks.</param>
    /// <param name="start">
    /// The start, such as a <see cref="LayeredStart"/>. Any sea in it is frozen. In a uniform one no ray dives, so the
    /// picks' layers replace it if they fit far better.
    /// </param>
    public TomographyPlan(TraveltimeEngine engine, FirstBreaks picks, EarthModel start)
        : this(engine, picks, start, keepsStart: false) { }

    private TomographyPlan(TraveltimeEngine engine, FirstBreaks picks, EarthModel start, bool keepsStart)
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentNullException.ThrowIfNull(picks);
        ArgumentNullException.ThrowIfNull(start);
        (Engine, Picks, Uncertainties) = (engine, picks, picks.Uncertainties());
        Field ground = engine.Surface?.Fill(start.Vp) ?? start.Vp,
            layers = LayeredStart.Fit(picks, engine.Grid, engine.Surface);
        if (
            !keepsStart
            && ground.Max < Uniform * ground.Min
            && TypicalResidual(start.With(Parameter.Vp, layers), default) < TypicalResidual(start, default) / 2
        )
            _layers = ground = layers;
        (_given, _start) = (start, _layers ?? start.Vp);
        _water = engine.Surface is null ? WaterLayer.Around(picks.Survey, ground) : null;
        _vp = new Unknown(
            Parameter.Vp,
            Round((_water is null ? Slower : 0.9) * ground.Min),
            Round(Faster * Math.Max(ground.Max, layers.Max))
        );

        // Between wells, or around a body, rays run every way.
        double longest = picks.Survey.Distances().Max(),
            tallest = picks.Picks.Max(pick => Math.Abs(pick.Receiver.Z - pick.Source.Z));
        _flatness = tallest > longest / 2 ? 1 : Flatness;
        double[] gaps = [.. picks.Survey.Shots.SelectMany(ReceiverOrder.Gaps).Order()];
        double cells = Math.Max(engine.Grid.X.Spacing, _flatness * engine.Grid.Z.Spacing / 2),
            shortest = Math.Max(cells, gaps.ElementAtOrDefault(gaps.Length / 10));
        List<double> lengths = [Math.Max(FirstLength * longest, shortest)];
        while (Shrinking * lengths[^1] >= shortest)
            lengths.Add(Shrinking * lengths[^1]);
        _lengths = [.. lengths.Select(Round)];
    }

    /// <summary>The engine.</summary>
    public TraveltimeEngine Engine { get; }

    /// <summary>The picks.</summary>
    public FirstBreaks Picks { get; }

    /// <summary>The uncertainty of each pick in seconds: by default its own, or else the picks' scatter.</summary>
    public IReadOnlyList<double> Uncertainties
    {
        get;
        init =>
            field =
                value.Count == Picks.Picks.Length
                && value.All(each => each > 0)
                && 2 * value.Zip(Picks.Picks).Count(pair => pair.First < pair.Second.Time / 3) >= value.Count
                    ? value
                    : throw new ArgumentException(
                        "Each pick needs a positive uncertainty in seconds, and most must be well under their times."
                    );
    }

    /// <summary>Changes each stage, given its index and the stage that the plan would run.</summary>
    public Func<int, Stage, Stage>? Adjust { get; init; }

    /// <summary>The inversion that follows this plan. Add checkpoints or penalties to it, and run it.</summary>
    public Inversion Inversion => new(Engine, Picks.Times()) { Workflow = this, Fit = Fit };

    /// <inheritdoc/>
    public string Description =>
        $"tomography, version 1, with smoothing from {Show(_lengths[0])} to {Show(_lengths[^1])} m"
        + (_layers is null ? "" : ", from the picks' layers");

    private DataFit Fit =>
        new() { Misfit = new PickMisfit(), TraceWeights = [.. Uncertainties.Select(each => 1 / each)] };

    /// <inheritdoc/>
    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(state);
        int index = state.Finished.Count;
        bool hasStalled = index > 2 && state.Finished.TakeLast(2).All(s => s.Misfits[^1] > Stalled * s.Misfits[0]);
        if (index == _lengths.Length || hasStalled || state.Finished is [.., { Stop: StopReason.NoiseReached }])
            return null;
        if (index > 0 && TypicalResidual(state.Model, cancellation) < Fitted)
            return null;
        var (along, across) = (_lengths[index], Round(_lengths[index] / _flatness));
        double silence = Picks.Picks.Zip(Uncertainties, (pick, sigma) => PickMisfit.Cost(pick.Time / sigma)).Sum();
        var stage = new Stage
        {
            Prepare = index == 0 && _layers is { } layers ? model => model.With(Parameter.Vp, layers) : null,
            Fit = Fit,
            NoiseShare = Math.Min(0.99, PickMisfit.CostOfNoise * Picks.Picks.Length / silence),
            Iterations = IterationsInStage,
            Unknowns = [_vp],
            Frozen = _water,
            Optimizer = new TruncatedNewton { InnerIterations = InnerIterations },
            Parameterization = Pointwise.LogVelocity,
            Illumination = Illumination.None,
            Penalties =
            [
                new(
                    new LogRoughness(_start, Engine.Surface?.Air(Engine.Grid) ?? _water, along, across),
                    FirstRoughness * Picks.Picks.Length * Math.Pow(Relaxing, index)
                ),
            ],
            Preconditioner = new StagePreconditioner((model, _) => Shaping(model, along, across, cancellation)),
        };
        return new WorkflowStep(Adjust?.Invoke(index, stage) ?? stage)
        {
            Reason =
                $"Smoothing of {Show(along)} m along the surface, and {Show(across)} m in depth."
                + (
                    stage.Prepare is null
                        ? ""
                        : " It starts from layers that fit the picks, as rays do not dive in a uniform model."
                ),
            StagesLeft = _lengths.Length - 1 - index,
        };
    }

    /// <inheritdoc/>
    Inversion IWorkflow.Resuming(Inversion inversion, IReadOnlyList<Fact> recorded) =>
        _layers is null || recorded.Any(fact => fact.Words == Description)
            ? inversion
            : inversion with
            {
                Workflow = new TomographyPlan(Engine, Picks, _given, keepsStart: true)
                {
                    Uncertainties = Uncertainties,
                    Adjust = Adjust,
                },
            };

    private double TypicalResidual(EarthModel model, CancellationToken cancellation)
    {
        double[] times = Engine.Simulate(model, null, cancellation).Storage;
        return times
            .Select((time, i) => Math.Abs(time - Picks.Picks[i].Time) / Uncertainties[i])
            .Order()
            .ElementAt(times.Length / 2);
    }

    // Smooths the relative change of the velocity, since soil may be ten times as slow as the rock under it. The
    // change fades where rays are few, or the smoothing would carry it on down into rock that no pick has seen.
    private ILinearOperator Shaping(EarthModel model, double along, double across, CancellationToken cancellation)
    {
        var blur = new GaussianSmoother(model.Grid, along / 2, across / 4) { Threads = Engine.Threads };
        var rays = Field.Own(model.Grid, blur.Times(Engine.Coverage(model, cancellation).Values));
        var (few, mean) = (FewRays * rays.Mean, model.Vp.Mean);
        ILinearOperator smoother = new AilSmoother(model.Grid, along, across) { Threads = Engine.Threads },
            scale = Operators.Diagonal(
                model
                    .Vp.Combine(rays, (vp, length) =>
                        vp / mean * Math.Sqrt((Math.Max(0, length) + (1e-3 * few)) / (length + few))
                    )
                    .Values
            );
        return scale * smoother * scale;
    }
}
