using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// Recognises data that acoustic waves cannot explain. The misfit of such data falls while the model is ruined, so it
/// cannot tell. The first arrivals can, since they are P waves in any earth. A stage that fits them clearly worse has
/// been putting other waves into the velocities.
/// </summary>
internal sealed class MissingPhysics(SurveyAnalysis analysis) : IResultCheck
{
    // The window, in the stage's shortest periods.
    private const double LeadPeriods = 1,
        LengthPeriods = 3;

    // A stage must keep this share of what was explained of the first arrivals. A smaller loss than the second is
    // chance.
    private const double LeastKept = 0.8,
        LeastLoss = 0.05;

    /// <summary>The objection to a stage that has gone from one model to another, if there is one.</summary>
    public static string? Objection(
        PlannedStage planned,
        double sourceDelay,
        (EarthModel Before, EarthModel Found) models,
        Func<PlannedStage, EarthModel, SpectralFit> measure
    )
    {
        double period = 1 / planned.Frequencies.Max();
        var window = new PlannedWindow(Round(LeadPeriods * period), Round(LengthPeriods * period))
        {
            Delay = sourceDelay,
        };
        PlannedStage early = EarlyRules.Windowed(planned, window) with { FloodThickness = null };
        double now = 1 - measure(early with { UsesGardner = false }, models.Found).MeanUnexplained();

        // No model explains more than all, so a stage that explains this much has kept enough.
        if (now >= LeastKept)
            return null;
        double was = 1 - measure(early, models.Before).MeanUnexplained();
        return now < LeastKept * was && was - now > LeastLoss
            ? $"It was undone, as it explained only {Percent(now)} of the first arrivals, in place of {Percent(was)}."
            : null;
    }

    /// <inheritdoc/>
    public IEnumerable<Finding> Judge(EarthModel start, InversionResult result, CancellationToken cancellation)
    {
        StageResult last = result.Stages[^1];
        if (last.Stop != StopReason.Undone || PlannedStage.Of(last).Early is not null)
            return [];
        int kept = result.Stages.Count(stage => stage.Stop != StopReason.Undone);
        string model = kept == 0 ? "the starting model" : $"the model of stage {kept}",
            cause = analysis.IsSeismic ? "They are most likely shear waves." : "";
        return
        [
            new(
                kept == 0 ? Verdict.Failed : Verdict.Doubtful,
                $"The plan stopped and kept {model}. To fit the later arrivals it had to spoil the first ones, "
                    + $"so the data hold waves that an acoustic model lacks. {cause}".TrimEnd(),
                "Check the geometry and the free surface. If they are right, no acoustic inversion suits these data. "
                    + "In 2D, set physics.waves = \"elastic\". A tomography of their first breaks suits them too."
            ),
        ];
    }
}
