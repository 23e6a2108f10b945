using System.Text.Json.Nodes;

namespace Fwi.IO;

/// <summary>
/// A verdict and its measures as summary.json holds them. A number that could not be measured is null.
/// </summary>
internal static class TrustSummary
{
    // The spectrum of long traces has far more frequencies than a summary needs.
    private const int MostFrequencies = 200;

    /// <summary>Puts the verdict and its reasons first in a summary, and the measures last.</summary>
    public static void AddTo(JsonObject summary, Trust trust)
    {
        summary.Insert(0, "verdict", trust.Verdict.Word());
        summary.Insert(1, "reasons", Words(trust.Findings.Select(finding => finding.Reason)));
        summary.Insert(
            2,
            "advice",
            Words(trust.Findings.Select(finding => finding.Advice).Where(text => text.Length > 0).Distinct())
        );
        if (trust.Measures is not { } measures)
            return;
        summary["trust"] = new JsonObject
        {
            ["unexplained"] = new JsonArray([
                .. measures.Fits.Select(fit => new JsonObject
                {
                    ["frequency"] = fit.Frequency,
                    ["start"] = Number(fit.Start),
                    ["final"] = Number(fit.Final),
                    ["noise"] = Number(fit.Noise),
                    ["inverted"] = fit.WasInverted,
                }),
            ]),
            ["signal_unexplained"] = Shares(measures.Unexplained),
            ["unseen_unexplained"] = measures.UnexplainedUnseen is { } unseen ? Shares(unseen) : null,
            ["faults"] = measures.Faults is { } faults ? Faults(faults) : null,

            ["skipped_at_start"] = Skips(measures.SkipsBefore),
            ["skipped_at_end"] = Skips(measures.SkipsAfter),
            ["idle_share"] = measures.IdleShare,
            ["share_on_bound"] = measures.ShareOnBound,
            ["share_unconstrained"] = measures.ShareDark,
            ["spectrum"] = Spectrum(measures.Spectrum),
        };
    }

    private static JsonObject Shares((double Start, double Final) left) =>
        new() { ["start"] = left.Start, ["final"] = left.Final };

    private static JsonObject Faults(RecordingFaults faults) =>
        new()
        {
            ["dead"] = faults.Dead.Count,
            ["clipped"] = faults.Clipped.Count,
            ["reversed"] = faults.Reversed.Count,
            ["noisy"] = faults.Noisy.Count,
            ["spiky"] = faults.Spiky.Count,
            ["shot_gains"] = Numbers(faults.Crew.ShotGains),
            ["shot_delays"] = Numbers(faults.Crew.ShotDelays),
        };

    private static JsonObject Skips(CycleSkips skips) =>
        new()
        {
            ["share"] = Number(skips.Share),
            ["by_shot"] = Numbers(skips.ByShot()),
            ["distances"] = Numbers(skips.ByDistance().Select(bin => bin.Distance)),
            ["by_distance"] = Numbers(skips.ByDistance().Select(bin => bin.Share)),
        };

    private static JsonObject Spectrum(SignalSpectrum spectrum)
    {
        int step = 1 + ((spectrum.Frequencies.Count - 1) / MostFrequencies);
        return new JsonObject
        {
            ["band"] = Numbers(spectrum.Band is var (low, high) ? [low, high] : []),
            ["frequencies"] = Thinned(spectrum.Frequencies),
            ["power"] = Thinned(spectrum.Power),
            ["noise"] = Thinned(spectrum.Noise),
        };

        JsonArray Thinned(IEnumerable<double> values) => Numbers(values.Where((_, i) => i % step == 0));
    }

    private static JsonValue? Number(double value) => double.IsFinite(value) ? JsonValue.Create(value) : null;

    private static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(Number)];

    private static JsonArray Words(IEnumerable<string> texts) => [.. texts.Select(text => JsonValue.Create(text))];
}
