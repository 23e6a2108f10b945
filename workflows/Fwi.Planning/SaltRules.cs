using Fwi.Regularization;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// What the plan does once it has met salt. It floods the body with one velocity and climbs through its frequencies
/// again, and then does both once more. Total variation then acts on the model itself, which favours a uniform body
/// with sharp edges.
/// </summary>
/// <remarks>
/// Flooding stops where the velocity has fallen halfway to that of the sediments around. The inversion seldom removes
/// salt that is put below the true base, but it does deepen a base that is too shallow.
/// </remarks>
internal sealed class SaltRules(SurveyAnalysis analysis, int groups)
{
    // A body is at least this share of the longest wave in salt thick.
    private const double SaltVelocity = 4500,
        ThicknessInWavelengths = 0.25;

    private const double HighestFrequency = 50;

    private readonly SaltBody _finder = FinderFor(analysis);

    public static SaltBody FinderFor(SurveyAnalysis analysis) =>
        new(Round(ThicknessInWavelengths * SaltVelocity / analysis.Band.Low));

    /// <summary>Salt is sought only in rock, and with waves as long as those of a survey for such bodies.</summary>
    public static bool CanHold(SurveyAnalysis analysis) =>
        analysis.IsAcoustic && analysis.IsRock && analysis.Band.Low <= HighestFrequency;

    /// <summary>A body that the user has put in the starting model is better refined than flooded.</summary>
    public static bool AreNeeded(SurveyAnalysis analysis) =>
        analysis.StartsFromPicks || FinderFor(analysis).Find(analysis.Start.Vp) is null;

    /// <summary>Returns the pass and the frequency group that follow a stage with all offsets.</summary>
    public (int Climb, int Group) After(PlannedStage last, EarthModel model) =>
        last.SaltClimb == 0 && _finder.Find(model.Vp) is not null ? (1, 0)
        : last.SaltClimb == 1 && last.Group == groups - 1 ? (2, 0)
        : (last.SaltClimb, last.Group + 1);

    /// <summary>A plain stage as it is run in one of the climbs.</summary>
    public PlannedStage In(int climb, PlannedStage plain) =>
        climb == 0 || plain.Group > 0
            ? plain with
            {
                SaltClimb = climb,
            }
            : plain with
            {
                SaltClimb = climb,
                FloodThickness = _finder.Thickness,
                Reason =
                    climb == 1
                        ? "The model holds a salt body. So it is flooded, and the frequencies start again."
                        : "The salt is flooded within its new outline, and the frequencies start once more.",
            };
}
