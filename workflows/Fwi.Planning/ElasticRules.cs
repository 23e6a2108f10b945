using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>The two velocities that an elastic stage inverts for, as <see cref="VelocityRatio"/> takes them.</summary>
/// <param name="LeadsWithVs">Whether vs is the first unknown, and vp the one that follows it.</param>
/// <param name="RatioScale">How freely vp / vs moves, beside the first velocity.</param>
public sealed record PlannedVelocities(bool LeadsWithVs, double RatioScale)
{
    /// <summary>The velocity that follows.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public Parameter Follower => LeadsWithVs ? Parameter.Vp : Parameter.Vs;

    /// <summary>Returns the prior on the velocity that follows: the first one's, for equal relative changes.</summary>
    public PlannedPrior? PriorOfFollower(PlannedPrior? prior, EarthModel start)
    {
        ArgumentNullException.ThrowIfNull(start);
        Field vs = start[Parameter.Vs];
        double ratio = start.Vp.Combine(vs, (vp, shear) => shear > 0 ? vp : 0).Mean / vs.Mean,
            size = LeadsWithVs ? ratio : 1 / ratio,
            share = Knob.Of("PF", 0.5) / size;
        return prior is null ? null : prior with { Variation = Round(share * prior.Variation), Layering = Round(share * prior.Layering), Threshold = Round(size * prior.Threshold) };
    }
}

/// <summary>
/// What the plan does differently for elastic waves. On land the records are mostly surface waves, which feel vs. At sea
/// they are mostly P waves.
/// </summary>
internal static class ElasticRules
{
    /// <summary>The Q with which an inversion on land begins. A poor starting model would pass for too low a one.</summary>
    public const double UsualSoilQ = 30;

    // The elements are wrong within about this many of the longest S wavelengths from a source, or this many cells.
    private const double NearWavelengths = 0.5,
        MostNearCells = 10;

    public static IEnumerable<Choice> Choices(SurveyAnalysis analysis) =>
        [
            analysis.Lead == Parameter.Vs
                ? new("unknowns", "the logarithms of vs and of vp / vs", "Records on land are mostly surface waves, which feel vs.")
                : new("unknowns", "the logarithms of vp and of vp / vs", "Records at sea are mostly P waves."),
        ];

    /// <summary>
    /// An engine with the user's kinds. Otherwise a source on dry ground is a vertical force, and any other an explosion.
    /// A receiver in the water is a hydrophone, and any other a vertical geophone.
    /// </summary>
    public static Engine WithKnownKinds(Engine engine, SurveyAnalysis analysis, PlanOptions options)
    {
        double cell = engine.Grid.Z.Spacing;
        bool IsWet(Position point) => analysis.Water?.Nearest(point with { Z = point.Z - cell }) > 0;
        bool IsOnGround(Position point) =>
            !IsWet(point) && (engine.FreeSurface || engine.Surface is not null)
            && (engine.Surface?.DepthOf(point) ?? point.Z - engine.Grid.Z.Origin) < cell;
        static bool Most(IEnumerable<Position> points, Func<Position, bool> are) => points.Average(point => are(point) ? 1 : 0) > 0.5;
        bool isStruck = Most(engine.Survey.Shots.Select(shot => shot.Source), IsOnGround),
            isAfloat = Most(engine.Survey.Shots.SelectMany(shot => shot.Receivers), IsWet);
        return engine.WithKinds(
            options.SourceKind ?? engine.Settings.SourceKind ?? (isStruck ? PointKind.AlongZ : PointKind.Monopole),
            options.ReceiverKind ?? engine.Settings.ReceiverKind ?? (isAfloat ? PointKind.Monopole : PointKind.AlongZ)
        );
    }

    /// <summary>A plain stage, turned to elastic waves.</summary>
    public static PlannedStage In(PlannedStage plain, SurveyAnalysis analysis, double mostNear)
    {
        bool isLand = analysis.Lead == Parameter.Vs;
        double near = Math.Min(
            NearWavelengths * analysis.Physics.Slowest(analysis.Start) / plain.Frequencies.Min(),
            MostNearCells * analysis.Spacing
        );
        return plain with
        {
            Velocities = new(isLand, Knob.Of("RS", 0.5)),
            Weights = plain.Weights with { Min = Math.Max(plain.Weights.Min, Round(Math.Min(near, mostNear))), Power = plain.Weights.Power + Knob.Of("WP", 0) },
            Along = Round(plain.Along * Knob.Of("AL", 1)),
            Across = Round(plain.Across * Knob.Of("AC", 1)),
            Iterations = (int)Knob.Of("IT", plain.Iterations),
            Illumination = plain.Illumination with { Damping = Knob.Of("ID", 0.01), Power = Knob.Of("IP", 1) },
        };
    }
}
