using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Turns the measures of an inversion into findings. docs/trust.md lists the limits, and how they were set.
/// </summary>
internal static class VerdictRules
{
    // Of the signal that the final model leaves unexplained.
    private const double MostLeftIfGood = 0.1,
        LeastLeftIfFailed = 0.4;

    // Of the traces that are cycle-skipped in the final model.
    private const double MostSkippedIfGood = 0.02,
        LeastSkippedIfFailed = 0.2;

    // The highest frequency over the lowest, under which a skip of one cycle cannot be seen.
    private const double NarrowestBand = 1.5;

    // Of the free cells.
    private const double MostOnBound = 0.02;

    // A start is far off if this share of the traces is skipped. Then only so many of the free cells may be unlit.
    private const double MostSkippedAtStart = 0.5,
        MostDarkAfterPoorStart = 0.25;

    // Of the update's energy.
    private const double MostIdle = 0.5;

    // The final model must leave at most this share of what the start left of the signal.
    private const double MostOfStart = 0.5;

    private const string Remedies =
        "Check the geometry and the free surface. Then try a better start, or lower frequencies.";

    private const string AgainstSkips =
        "Begin with lower frequencies, shorter offsets or more damping, or from a better start.";

    public static IEnumerable<Finding> Apply(TrustMeasures measures)
    {
        // Frequencies between the inverted ones count too, but those above them would ask for detail that was not
        // sought.
        double top = measures.Fits.LastOrDefault(fit => fit.WasInverted)?.Frequency ?? double.PositiveInfinity;
        FrequencyFit[] fits =
        [
            .. measures.Fits.Where(fit => fit.Frequency <= top && measures.Spectrum.HasSignal(fit.Frequency)),
        ];
        Finding? silent = WithoutSignal(measures.Bands, measures.Spectrum);
        Finding?[] findings = fits.Any(fit => fit.Noise < 1)
            ?
            [
                measures.OtherTop,
                Fit(measures, fits),
                Gain(fits),
                Skips(measures),
                Ambiguity(measures),
                Bounds(measures),
                Idling(measures),
                silent,
                Darkness(measures),
            ]
            :
            [
                (silent ?? new(Verdict.Failed, "No frequency that was inverted has signal.")) with
                {
                    Verdict = Verdict.Failed,
                },
            ];
        return findings.OfType<Finding>();
    }

    /// <summary>The finding that some stages invert frequencies with no signal, if they do.</summary>
    public static Finding? WithoutSignal(IReadOnlyList<StageBand> bands, SignalSpectrum spectrum)
    {
        string advice = spectrum.Band is var (low, high)
            ? $"Keep to the signal's band, from {Rough(low)} to {Rough(high)} Hz."
            : "Check the data, and their time zero.";
        double[] listed = [.. bands.SelectMany(band => band.Listed).Distinct().Where(spectrum.IsOnlyNoise).Order()];
        if (listed.Length > 0)
            return new Finding(
                Verdict.Doubtful,
                $"The data have no signal at {List(listed)} Hz, so a stage there fits noise.",
                advice
            );
        StageBand? empty = bands.FirstOrDefault(band =>
            band.Listed.Count == 0 && band.Sample(spectrum, double.MaxValue, 2).Length == 0
        );
        return empty is null
            ? null
            : new Finding(
                Verdict.Doubtful,
                $"The data have no signal from {Rough(empty.Low)} to {Rough(empty.High)} Hz, "
                    + "so a stage there fits noise.",
                advice
            );
    }

    /// <summary>The finding that a start is cycle-skipped in the first stage, if it is.</summary>
    public static Finding? SkippedStart(CycleSkips skips) =>
        skips.Share >= LeastSkippedIfFailed || skips.Onset is not null
            ? new(
                Verdict.Doubtful,
                $"The start is cycle-skipped on {Percent(skips.Share)} of the first stage's traces.{Onset(skips)}",
                AgainstSkips
            )
            : null;

    private static string Onset(CycleSkips skips) =>
        skips.Onset is double onset ? $" Skipping sets in at {Rough(onset)} m from the source." : "";

    /// <summary>What a model leaves unexplained beyond the noise, as a share of the signal.</summary>
    private static double SignalLeft(IEnumerable<FrequencyFit> fits, Func<FrequencyFit, double> unexplained) =>
        Math.Max(0, fits.Sum(fit => unexplained(fit) - fit.Noise) / fits.Sum(fit => 1 - fit.Noise));

    private static string Percent(double share) =>
        share < 0.1 ? Invariant($"{100 * share:0.0} %") : Invariant($"{100 * share:0} %");

    private static Finding Fit(TrustMeasures measures, FrequencyFit[] fits)
    {
        double left = SignalLeft(fits, fit => fit.Final);
        string reason =
            $"The model leaves {Percent(left)} of the signal unexplained, and the start left "
            + $"{Percent(SignalLeft(fits, fit => fit.Start))}."
            + (fits.Any(fit => fit.Noise == 0) ? " Noise that could not be measured counts as signal." : "");
        if (left <= MostLeftIfGood)
            return new Finding(Verdict.Good, reason);
        return new Finding(
            left < LeastLeftIfFailed ? Verdict.Doubtful : Verdict.Failed,
            reason,
            measures.EstimatesSource
                ? Remedies
                : $"Estimate the source, as its sign, delay or strength may be wrong. {Remedies}"
        );
    }

    // A model that fits no better than its start has only been moved by noise, or not at all.
    private static Finding? Gain(FrequencyFit[] fits)
    {
        double before = SignalLeft(fits, fit => fit.Start),
            after = SignalLeft(fits, fit => fit.Final);
        if (after > before && after > MostLeftIfGood)
            return new Finding(Verdict.Failed, "The model fits the data worse than the start did.", Remedies);
        if (before <= MostLeftIfGood)
        {
            return new Finding(
                Verdict.Doubtful,
                "The start already explained the data, so the update may hold more noise than news.",
                "Compare the two models, and keep the start unless the update looks like geology."
            );
        }

        return after <= MostOfStart * before
            ? null
            : new Finding(
                Verdict.Doubtful,
                "The run explains under half of what the start left.",
                "Give it more iterations, or a better start."
            );
    }

    private static Finding? Skips(TrustMeasures measures)
    {
        CycleSkips skips = measures.SkipsAfter;
        if (double.IsNaN(skips.Share))
            return null;
        string reason =
            $"{Percent(skips.Share)} of the traces are cycle-skipped, "
            + $"and {Percent(measures.SkipsBefore.Share)} were at the start."
            + Onset(skips);
        return skips.Share <= MostSkippedIfGood
            ? new Finding(Verdict.Good, reason)
            : new Finding(skips.Share < LeastSkippedIfFailed ? Verdict.Doubtful : Verdict.Failed, reason, AgainstSkips);
    }

    // Over a narrow band, a wave that is a whole cycle late fits as well as one that is on time.
    private static Finding? Ambiguity(TrustMeasures measures)
    {
        double[] tested = [.. measures.Fits.Select(fit => fit.Frequency).Where(measures.Spectrum.HasSignal)];
        return measures.SkipsBefore.Share >= LeastSkippedIfFailed && tested.Max() < NarrowestBand * tested.Min()
            ? new Finding(
                Verdict.Doubtful,
                "The start was cycle-skipped, and the band is too narrow to show whether the result still is.",
                AgainstSkips
            )
            : null;
    }

    private static Finding? Bounds(TrustMeasures measures) =>
        measures.ShareOnBound <= MostOnBound
            ? null
            : new Finding(
                Verdict.Doubtful,
                $"{Percent(measures.ShareOnBound)} of the free cells lie on a bound.",
                "Widen the bounds if the rock can lie beyond them. If it cannot, the update has run away."
            );

    // Cells that no wave lights keep the start, which is no comfort once the data have shown it to be far off.
    private static Finding? Darkness(TrustMeasures measures) =>
        measures.ShareDark < 0.01 ? null
        : measures.SkipsBefore.Share > MostSkippedAtStart && measures.ShareDark > MostDarkAfterPoorStart
            ? new Finding(
                Verdict.Doubtful,
                "The start was far off, and the data hardly feel "
                    + $"{Percent(measures.ShareDark)} of the free cells, which still hold it.",
                "Do not interpret the grey parts of the model in the report, or the rock near them. "
                    + "Look for a better start."
            )
        : new Finding(
            Verdict.Good,
            $"The data hardly feel {Percent(measures.ShareDark)} of the free cells, so no verdict covers those.",
            "Do not interpret the grey parts of the model in the report."
        );

    private static Finding? Idling(TrustMeasures measures) =>
        measures.IdleShare <= MostIdle
            ? null
            : new Finding(
                Verdict.Doubtful,
                $"{Percent(measures.IdleShare)} of the update was made "
                    + "while the misfit hardly fell, so it may be fitted noise.",
                "Stop sooner, leave out the noisiest frequencies, or add smoothing or a penalty."
            );
}
