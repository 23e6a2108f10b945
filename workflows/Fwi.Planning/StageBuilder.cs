using Fwi.Regularization;
using Fwi.Tomography;

namespace Fwi.Planning;

/// <summary>Turns the plan's stages into ones that can be run, and measures how a model fits their data.</summary>
internal sealed class StageBuilder(Engine engine, SurveyAnalysis analysis, PlanOptions options)
{
    public PickConstraint? Picks => options.Picks ?? analysis.Picks;

    /// <summary>The time of each trace's first arrival: its pick, or else its time in the starting model.</summary>
    public double[] Arrivals => field ??= FirstArrivalTimes.Of(engine, analysis.Start, Picks?.Picks);

    public FirstPulse Pulse => field ??= new(analysis, Arrivals, analysis.IsOnLand(engine));

    /// <summary>A stage's fit, with the stage's own band and damping.</summary>
    public static DataFit FitOf(Stage stage)
    {
        DataFit fit = stage.Fit ?? new DataFit();
        return fit with { Band = stage.Band ?? fit.Band, Damping = stage.Damping ?? fit.Damping };
    }

    public Stage Build(PlannedStage planned) => Step(planned).Stage;

    public WorkflowStep Step(PlannedStage planned) => options.Translate?.Invoke(planned) ?? new(Translate(planned));

    /// <summary>The data of a stage beside those of a model, once the stage has prepared that.</summary>
    public SpectralFit Measure(Engine modeller, PlannedStage planned, EarthModel model, CancellationToken cancellation)
    {
        Stage stage = Build(planned);
        EarthModel prepared = stage.Prepare?.Invoke(model) ?? model;
        IReadOnlyList<double> frequencies = stage.Frequencies ?? planned.Frequencies;
        return SpectralFit.Measure(modeller, analysis.Data, prepared, frequencies, FitOf(stage), cancellation);
    }

    private Stage Translate(PlannedStage planned)
    {
        bool inTime = engine is not ISpectralEngine;
        SeaFloor? floor = planned.FitsSeaFloor && analysis.Water is { } water ? new(water) : null;
        double highest = planned.HighestVp ?? analysis.Bounds.Max;
        List<Unknown> unknowns = [new(analysis.Lead, analysis.Bounds.Min, highest)];
        IReadOnlyList<Penalty>? prior = planned.Prior?.Penalties(analysis.Lead, analysis.Velocity, engine.Surface);
        if (planned.Velocities is { } both)
        {
            var (min, max) = analysis.BoundsOfFollower(highest);
            unknowns.Add(new(both.Follower, min, max) { Scale = both.RatioScale });
            prior = both.PriorOfFollower(planned.Prior, analysis.Start) is { } own
                ? [.. prior ?? [], .. own.Penalties(both.Follower, analysis.Start[both.Follower], engine.Surface)]
                : prior;
        }

        var stage = new Stage
        {
            Frequencies = inTime ? null : planned.Frequencies,
            Band = planned.Band is [var a, var b, var c, var d] ? new Butterworth(a, b, c, d) : null,
            Damping = planned.Damping,
            NoiseShare = planned.NoiseShare,
            Iterations = planned.Iterations,

            Unknowns = floor is null ? unknowns : [.. unknowns, floor.Density],
            Frozen = analysis.Water,
            Prepare = Preparation(planned, floor),
            Fit = new DataFit
            {
                Misfit = planned.Early is { GainReach: var reach } ? new LocalGainMisfit(reach) : new L2Misfit(),
                TraceWeights = options.EncodesShots ? null : planned.Weights.For(engine.Survey),
                SourceEstimation = planned.SourceEstimation,
                Window = options.Mute,
                EndTaper = planned.EndTaper,
                BalanceFrequencies = !inTime,
                Operators = [.. Operators(planned).OfType<DataOperator>()],
            },
            Illumination = planned.Illumination,
            Parameterization =
                planned.Velocities is not null ? new VelocityRatio()
                : planned.Early is null ? null
                : Pointwise.LogVelocity,
            Penalties =
                planned.PickWeight > 0 && Picks is not null
                    ? [.. prior ?? [], Picks.Penalty(planned.PickWeight)]
                    : prior,
            Preconditioner = new AilSmoother(engine.Grid, planned.Along, planned.Across) { Threads = engine.Threads },
        };
        return options.Adjust?.Invoke(planned, stage) ?? stage;
    }

    private DataOperator?[] Operators(PlannedStage planned) =>
        [
            planned.IsConditioned ? new TraceRepair() : null,
            planned.IsConditioned ? new NoiseWeights() : null,
            planned.MutePeriod is double period ? new FrontMute(Arrivals, period) : null,
            planned.Early is { } early
                ? new EarlyArrivals(Arrivals.Select(time => time + early.Delay), early.Lead, early.Length)
                : null,
            planned.HeldOut > 0 ? new HeldOutTraces(engine.Survey, planned.HeldOut) : null,
            planned.IsConditioned ? new Calibration() : null,
        ];

    // Once the sea floor's density has been fitted, Gardner's law leaves it alone.
    private Func<EarthModel, EarthModel>? Preparation(PlannedStage planned, SeaFloor? floor)
    {
        List<Func<EarthModel, EarthModel>> steps = [];
        if (planned.FloodThickness is double thickness)
            steps.Add(new SaltBody(thickness).Flood);
        if (planned.UsesGardner)
            steps.Add(
                new Gardner { Keep = floor is not null && planned.Index > 0 ? floor.WithWater : analysis.Water }.Apply
            );
        if (planned.Q is double q)
            steps.Add(new UniformAttenuation(q) { Except = analysis.Water }.Apply);
        return steps.Count == 0 ? null : model => steps.Aggregate(model, (earth, step) => step(earth));
    }
}
