using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>Decides whether a tomography of the picks is a better starting model than the user's.</summary>
/// <remarks>
/// In layered media rays follow thin fast beds, and give a model that is too fast for long waves. If the starting model
/// is only partly cycle-skipped, widening the offsets does better. So the tomography is used only if the starting model
/// is too far off for that, lacks a salt body, or gives bounds that exclude the picks.
/// </remarks>
internal static class PickedStart
{
    // A starting model is cycle-skipped if it misses this share of the picks by over half a period.
    private const double SkippedShare = 0.02;

    // Widening needs the nearest fifth of the traces to be mostly right.
    private const double NearShare = 0.2,
        MostNearSkipped = 0.1;

    // A starting model that misses the picks by under this multiple of their uncertainty is as good as a tomography.
    private const double MostOfNoise = 1.25;

    /// <summary>Returns the tomography's velocities, or null to keep the starting model, with the reason.</summary>
    public static (Field? Vp, Choice Choice) Choose(
        SurveyAnalysis analysis,
        TomographyPlan plan,
        bool prefersTomography,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        EarthModel start = analysis.Start;
        double half = 0.5 / analysis.Band.Low;
        double[] before = Residuals(start),
            distances = plan.Picks.Survey.Distances();
        double Skipped(IEnumerable<double> residuals) => residuals.Average(r => Math.Abs(r) > half ? 1.0 : 0);
        double near = Skipped(
            before
                .Zip(distances)
                .OrderBy(pair => pair.Second)
                .Take(1 + (int)(NearShare * before.Length))
                .Select(pair => pair.First)
        );
        string missed =
            $"The start misses the picks by {Text.Seconds(Rms(before))} RMS, and {Percent(Skipped(before))} of them "
            + $"by over half the longest period, {Text.Seconds(half)}.";
        // A straight ray's velocity lies between the earth's least and greatest, so the bounds must hold it.
        double[] apparent =
        [
            .. distances
                .Zip(plan.Picks.Picks, (distance, pick) => distance / pick.Time)
                .Where(speed => speed > 0)
                .Order(),
        ];
        bool isOutOfBounds =
            apparent[apparent.Length / 10] < analysis.Bounds.Min
            || apparent[9 * apparent.Length / 10] > analysis.Bounds.Max;
        prefersTomography |= isOutOfBounds;
        missed += isOutOfBounds ? " The picks' velocities lie outside the bounds that it would give." : "";
        if (
            prefersTomography
                ? Rms(before) < MostOfNoise * Rms([.. plan.Uncertainties])
                : Skipped(before) < SkippedShare
        )
            return (null, new("start", "as given", missed));

        // Files hold float32, so a run from the written model is the same.
        Field found = plan.Inversion.Run(start, new Fractions(progress), cancellation).Model.Vp.Map(vp => (float)vp);

        // The engines take the air from the ground under it, and so does a job that reads the written model.
        found = plan.Engine.Surface?.Fill(found) ?? found;
        var salt = SaltRules.FinderFor(analysis);
        bool findsSalt = SaltRules.CanHold(analysis) && salt.Find(found) is not null && salt.Find(start.Vp) is null;
        if (!prefersTomography && !findsSalt && Rms(before) < half && near < MostNearSkipped)
            return (
                null,
                new(
                    "start",
                    "as given",
                    $"{missed} Their tomography finds no salt, and widening the offsets mends such a start better."
                )
            );
        double after = Rms(Residuals(start.With(Parameter.Vp, found)));
        string reason =
            $"{missed} The tomography misses them by {Text.Seconds(after)}{(findsSalt ? ", and finds salt" : "")}.";
        return (found, new("start", "a tomography of the picks", reason));

        double[] Residuals(EarthModel model) =>
            [
                .. plan
                    .Engine.Simulate(model, null, cancellation)
                    .Storage.Zip(plan.Picks.Picks, (time, pick) => time - pick.Time),
            ];
    }

    private static double Rms(double[] values) => Math.Sqrt(values.Average(value => value * value));

    private sealed class Fractions(IProgress<double>? progress) : IProgress<InversionProgress>
    {
        public void Report(InversionProgress value) => progress?.Report(value.Fraction);
    }
}
