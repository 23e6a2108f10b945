using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>What the plan adds to a stage of traces, since a crew recorded them in a real earth.</summary>
internal static class RecordingRules
{
    private const double HeldOut = 0.05;

    // A point source's waves spread by half a power of the distance more than a line's.
    private const double FurtherSpreading = 0.5;

    // If this share of the cells lie on the upper bound, it is raised by this factor.
    private const double MostOnBound = 0.005,
        Loosening = 1.25;

    public static IEnumerable<Choice> Choices =>
        [
            new(
                "conditioning",
                "repair, weights from the noise, and calibration",
                "Spikes, bad channels, gains and trigger errors must not be put into the model."
            ),
            new(
                "attenuation",
                "one Q for all the rock, if the data call for it",
                "Before each later stage, the plan tries which Q explains the data best."
            ),
            new("held out", $"{Percent(HeldOut)} of the traces", "The verdict tests the model on them."),
        ];

    /// <summary>The upper bound after a stage that had this one. It rises if the model presses against it.</summary>
    public static double? HighestVp(double? last, Field vp, SurveyAnalysis analysis)
    {
        double bound = last ?? analysis.Bounds.Max;
        bool isPressed = vp.Map(value => value >= 0.99 * bound ? 1 : 0).Mean > MostOnBound;
        return isPressed && analysis.IsRock && bound < SurveyAnalysis.FastestRock
            ? Round(Math.Min(Loosening * bound, SurveyAnalysis.FastestRock))
            : last;
    }

    public static PlannedStage In(PlannedStage plain, Engine engine, SurveyAnalysis analysis) =>
        plain with
        {
            IsConditioned = true,
            HeldOut = HeldOut,
            MutePeriod = engine is ISpectralEngine ? Round(1 / analysis.Band.Low) : null,
            FitsSeaFloor =
                plain.UsesGardner && analysis.Water is not null && engine.Differentiable.Contains(Parameter.Density),
            Weights = engine is ISpectralEngine { Spreading: Spreading.Point }
                ? plain.Weights with
                {
                    Power = plain.Weights.Power + FurtherSpreading,
                }
                : plain.Weights,
        };
}
