using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// What the plan does differently for elastic waves. On land the records are mostly surface waves, which feel vs. At
/// sea they are mostly P waves.
/// </summary>
internal static class ElasticRules
{
    /// <summary>
    /// The Q with which an inversion on land begins. A poor starting model would pass for too low a one.
    /// </summary>
    public const double UsualSoilQ = 30;

    // The elements are wrong within about this many of the longest S wavelengths from a source, or this many cells.
    private const double NearWavelengths = 0.5,
        MostNearCells = 10;

    // vp / vs varies less than either velocity does.
    private const double RatioScale = 0.5;

    // Surface waves fade fast with depth, so updates are boosted down to this share of the strongest illumination.
    private const double FaintestOnLand = 0.003;

    // The signal over the noise at a clear frequency, and the most noise in a stage that sharpens the layers.
    private const double Clear = 10,
        MostNoiseToSharpen = 0.03;

    public static IEnumerable<Choice> Choices(SurveyAnalysis analysis) =>
        [
            analysis.HasSurfaceWaves
                ? new(
                    "unknowns",
                    "the logarithms of vs and of vp / vs",
                    "Records on land are mostly surface waves, which feel vs."
                )
                : new("unknowns", "the logarithms of vp and of vp / vs", "Records at sea are mostly P waves."),
        ];

    /// <summary>
    /// An engine with the user's kinds. Otherwise a source on dry ground is a vertical force, and any other an
    /// explosion. A receiver in the water is a hydrophone, and any other a vertical geophone.
    /// </summary>
    public static Engine WithKnownKinds(Engine engine, SurveyAnalysis analysis, PlanOptions options)
    {
        double cell = engine.Grid.Z.Spacing;
        bool IsWet(Position point) => analysis.Water?.Nearest(point with { Z = point.Z - cell }) > 0;
        bool IsOnGround(Position point) =>
            !IsWet(point)
            && (engine.FreeSurface || engine.Surface is not null)
            && (engine.Surface?.DepthOf(point) ?? point.Z - engine.Grid.Z.Origin) < cell;
        static bool Most(IEnumerable<Position> points, Func<Position, bool> are) =>
            points.Average(point => are(point) ? 1 : 0) > 0.5;
        bool isStruck = Most(engine.Survey.Shots.Select(shot => shot.Source), IsOnGround),
            isAfloat = Most(engine.Survey.Shots.SelectMany(shot => shot.Receivers), IsWet);
        return engine.WithKinds(
            options.SourceKind ?? engine.Settings.SourceKind ?? (isStruck ? PointKind.AlongZ : PointKind.Monopole),
            options.ReceiverKind ?? engine.Settings.ReceiverKind ?? (isAfloat ? PointKind.Monopole : PointKind.AlongZ)
        );
    }

    /// <summary>
    /// Returns the depth down to which a stage's prior on land sharpens the layers: half of the longest clear
    /// wavelength. A noisy stage's prior is so strong that it would flatten them instead, so for that it is null.
    /// </summary>
    public static double? SharpenedDepth(double noiseShare, SurveyAnalysis analysis)
    {
        double lowest = analysis.Frequencies.FirstOrDefault(
            f => analysis.Spectrum.SignalToNoise(f) >= Clear,
            analysis.Band.High
        );
        return noiseShare < MostNoiseToSharpen ? Round(analysis.MeanVelocity / lowest / 2) : null;
    }

    /// <summary>A plain stage, turned to elastic waves.</summary>
    public static PlannedStage In(PlannedStage plain, SurveyAnalysis analysis, double mostNear)
    {
        double longest = analysis.Physics.Slowest(analysis.Start) / plain.Frequencies.Min(),
            near = Math.Min(NearWavelengths * longest, MostNearCells * analysis.Spacing);
        return plain with
        {
            Velocities = new(analysis.HasSurfaceWaves, RatioScale),
            Weights = plain.Weights with { Min = Math.Max(plain.Weights.Min, Round(Math.Min(near, mostNear))) },
            Illumination = analysis.HasSurfaceWaves
                ? plain.Illumination with
                {
                    Damping = FaintestOnLand,
                }
                : plain.Illumination,
        };
    }
}
