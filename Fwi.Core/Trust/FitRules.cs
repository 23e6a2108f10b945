using static Fwi.VerdictRules;

namespace Fwi;

/// <summary>The findings on how well the final model explains the data, and on why it does not.</summary>
internal static class FitRules
{
    // Of the signal that the final model leaves unexplained.
    private const double MostLeftIfGood = 0.1,
        LeastLeftIfFailed = 0.4;

    // The final model must leave at most this share of what the starting model left unexplained.
    private const double MostOfStart = 0.5;

    // A starting model that leaves under this share unexplained is within the errors of any grid.
    private const double LeastToGain = 0.02;

    // The nearest traces hardly depend on the deeper model. If they keep this share of their signal, the physics is
    // wrong.
    private const double MostLeftNear = 0.25;

    // Unseen traces may be left with this many times what the inverted ones are.
    private const double MostOfSeen = 2;

    private const string WrongModel =
        "The nearest traces are explained, so the model is more likely at fault than the physics. "
        + "Try a better start, or lower frequencies.";

    private const string WrongPhysics =
            "Check the geometry and the free surface. If they are right, the data hold waves that were not modelled, "
            + "most often shear waves, for which set physics.waves = \"elastic\". "
            + "The automatic plan tests for point sources and attenuation.",
        WrongElasticPhysics =
            "Check the geometry, the free surface and the kinds of source and receiver. If they are right, the "
            + "ground may vary across the line, or the starting model's shallow vs may be far off.";

    public static Finding?[] Apply(TrustMeasures measures)
    {
        double after = measures.Judged.Left.Final,
            near = measures.Judged.Near().Left.Final;
        bool lacksPhysics = near > MostLeftNear && after > MostLeftIfGood;
        bool isExplained = lacksPhysics || measures.WasStopped;
        return
        [
            .. Fit(measures, isExplained ? "" : WrongModel),
            lacksPhysics
                ? new(
                    Verdict.Doubtful,
                    $"The model leaves {Percent(near)} even of the nearest traces, "
                        + "which hardly depend on its deeper part.",
                    measures.WasStopped ? ""
                        : measures.IsElastic ? WrongElasticPhysics
                        : WrongPhysics
                )
                : null,
            measures.WasStopped
                ? null
                : Gain(measures, isExplained ? "" : "Give it more iterations, or a better start."),
            measures.WasStopped ? null : Unseen(measures),
            GivenSource(measures),
        ];
    }

    private static Verdict Level(double left) =>
        left <= MostLeftIfGood ? Verdict.Good
        : left < LeastLeftIfFailed ? Verdict.Doubtful
        : Verdict.Failed;

    private static Finding[] Fit(TrustMeasures measures, string advice)
    {
        var (whole, judged) = (measures.Whole.Left, measures.Judged.Left);
        Verdict level = Level(judged.Final);
        advice = level == Verdict.Good ? "" : advice;
        string reason =
            $"The model leaves {Percent(whole.Final)} of the signal unexplained, "
            + $"and the start left {Percent(whole.Start)}."
            + (measures.Fits.Any(fit => fit.Noise == 0) ? " Noise that could not be measured counts as signal." : "");
        if (measures.Judged == measures.Whole)
            return [new(level, reason, advice)];
        return
        [
            new(
                level,
                $"Of the part of the data that was inverted, the model leaves {Percent(judged.Final)}, "
                    + $"and the start left {Percent(judged.Start)}.",
                advice
            ),
            new(
                Verdict.Good,
                $"{reason} That is of the whole records with their amplitudes, which the run did not try to fit."
            ),
        ];
    }

    // A model that fits no better than its starting model has only been moved by noise, or not at all.
    private static Finding? Gain(TrustMeasures measures, string advice)
    {
        var (before, after) = measures.Judged.Left;
        if (after > before && after > MostLeftIfGood)
            return new Finding(Verdict.Failed, "The model fits the data worse than the start did.", advice);

        // Noise would not help to predict traces that the inversion did not see.
        bool isBorneOut =
            measures.UnexplainedUnseen is var (unseenBefore, unseenAfter)
            && unseenBefore > LeastToGain
            && unseenAfter < MostOfStart * unseenBefore;
        if (before <= MostLeftIfGood && !isBorneOut)
        {
            return new Finding(
                Verdict.Doubtful,
                "The start already explained the data, so the update may hold more noise than news.",
                "Compare the two models, and keep the start unless the update looks like geology."
            );
        }

        return after <= MostOfStart * before
            ? null
            : new Finding(Verdict.Doubtful, "The run explains under half of what the start left.", advice);
    }

    private static Finding? Unseen(TrustMeasures measures)
    {
        if (measures.UnexplainedUnseen is not var (before, after))
            return null;
        double seen = measures.Judged.Only(trace => !measures.Unseen[trace]).Left.Final;
        string reason =
            $"Of the {measures.Unseen.Count(isUnseen => isUnseen)} traces that the inversion did not see, "
            + $"it leaves {Percent(after)} unexplained, and the start left {Percent(before)}.";
        return after <= MostLeftIfGood || (after < before && after <= MostOfSeen * seen)
            ? new Finding(Verdict.Good, reason)
            : new Finding(
                Verdict.Doubtful,
                reason,
                "The model suits the inverted traces alone. Smooth the updates more, or add a penalty."
            );
    }

    private static Finding? GivenSource(TrustMeasures measures) =>
        measures.LeftByGivenSource is double left
        && left > measures.Judged.Left.Final + (MostLeftIfGood / 2)
        && left > MostLeftIfGood
            ? new Finding(
                Level(left),
                $"With the source that the run was given, and not an estimated one, it leaves {Percent(left)}.",
                "Estimate the source, as its sign, delay or strength may be wrong."
            )
            : null;
}
