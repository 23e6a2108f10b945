using static Fwi.Text;

namespace Fwi;

/// <summary>Turns an inversion's measurements into findings. docs/trust.md explains the limits.</summary>
internal static class VerdictRules
{
    // Of the traces that are cycle-skipped in the final model.
    private const double MostSkippedIfGood = 0.02,
        LeastSkippedIfFailed = 0.2;

    // If the highest frequency is under this multiple of the lowest, an error of a whole cycle cannot be seen.
    private const double NarrowestBand = 1.5;

    // Of the free cells.
    private const double MostOnBound = 0.02;

    // A starting model is far off if this share of the traces is cycle-skipped. Then at most the second share of the
    // free cells may lack illumination.
    private const double MostSkippedAtStart = 0.5,
        MostDarkAfterPoorStart = 0.25;

    // Of the update's energy.
    private const double MostIdle = 0.5;

    // Speckle counts if it has this share of the update's energy, and is this share of the velocity.
    private const double MostSpeckle = 0.04,
        LeastSpeckleChange = 0.02;

    // An edge is suspect if it has changed by this many times what the rest has, and by this share of its velocity.
    private const double MostEdgeRatio = 2,
        LeastEdgeChange = 0.03;

    private const string AgainstSkips =
        "Begin with lower frequencies, shorter offsets or more damping, or from a better start.";

    public static IEnumerable<Finding> Apply(TrustMeasures measures)
    {
        Finding? silent = WithoutSignal(measures.Bands, measures.Spectrum);
        bool hasSignal = measures.Fits.Any(fit =>
            fit.Frequency <= measures.Judged.Highest && measures.Spectrum.HasSignal(fit.Frequency) && fit.Noise < 1
        );
        if (!hasSignal)
            return
            [
                new(
                    Verdict.Failed,
                    silent?.Reason ?? "No frequency that was inverted has signal.",
                    silent?.Advice ?? ""
                ),
            ];
        Finding?[] findings =
        [
            measures.OtherTop,
            .. FitRules.Apply(measures),
            Skips(measures),
            Ambiguity(measures),
            Bounds(measures),
            Idling(measures),
            Speckle(measures),
            Edges(measures),
            silent,
            Darkness(measures),
            Faults(measures),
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

    /// <summary>Returns a finding if the starting model is cycle-skipped in the first stage.</summary>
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

    /// <summary>A share in words, with a decimal if it is small.</summary>
    public static string Percent(double share) =>
        share < 0.1 ? Invariant($"{100 * share:0.0} %") : Invariant($"{100 * share:0} %");

    private static Finding? Skips(TrustMeasures measures)
    {
        CycleSkips skips = measures.SkipsAfter;
        if (double.IsNaN(skips.Share))
            return null;
        string reason =
            $"{Percent(skips.Share)} of the traces are cycle-skipped, "
            + $"and {Percent(measures.SkipsBefore.Share)} were at the start."
            + Onset(skips);

        // Among few traces, some more than the limit can be cycle-skipped by chance.
        double chance = 2 * Math.Sqrt(MostSkippedIfGood / skips.Correlations.Count(double.IsFinite));
        return skips.Share <= MostSkippedIfGood + Math.Min(chance, 2 * MostSkippedIfGood)
            ? new Finding(Verdict.Good, reason)
            : new Finding(
                skips.Share < LeastSkippedIfFailed ? Verdict.Doubtful : Verdict.Failed,
                reason,
                measures.WasStopped ? "" : AgainstSkips
            );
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

    // Cells without illumination keep their starting values, which matters if the starting model was far off.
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

    private static Finding? Speckle(TrustMeasures measures) =>
        measures.Speckle.Share <= MostSpeckle || measures.Speckle.Rms <= LeastSpeckleChange
            ? null
            : new Finding(
                Verdict.Doubtful,
                "The update is speckled: "
                    + $"along x it swings by {Percent(measures.Speckle.Rms)} of the velocity within a wavelength.",
                "The inversion may be fitting noise or waves that it cannot model. "
                    + "Smooth the updates more, or add a penalty."
            );

    private static Finding? Edges(TrustMeasures measures) =>
        measures.EdgeChange is var (edge, inside) && edge > Math.Max(LeastEdgeChange, MostEdgeRatio * inside)
            ? new Finding(
                Verdict.Doubtful,
                $"The velocity has changed by {Percent(edge)} along an edge of the grid, "
                    + $"and by only {Percent(inside)} inside it.",
                "Waves may be coming from beyond the grid. Make it larger, or lower illumination.edges."
            )
            : null;

    private static Finding? Faults(TrustMeasures measures)
    {
        if (measures.Faults is not { } faults)
            return null;
        (int Count, string Kind)[] kinds =
        [
            (faults.Dead.Count, "dead"),
            (faults.Clipped.Count, "clipped"),
            (faults.Reversed.Count, "reversed"),
            (faults.Noisy.Count, "noisy"),
            (faults.Spiky.Count, "with spikes"),
        ];
        string[] found = [.. kinds.Where(kind => kind.Count > 0).Select(kind => $"{kind.Count} {kind.Kind}")];
        return found.Length == 0
            ? null
            : new Finding(
                Verdict.Good,
                $"Some traces are faulty: {string.Join(", ", found)}. They do not count against the model.",
                measures.WasConditioned ? "" : "Set conditioning = true, so that the inversion allows for them too."
            );
    }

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
