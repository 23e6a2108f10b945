using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// The remedy for a cycle-skipped start. The lowest frequencies are inverted on the near traces alone, with smooth
/// updates, and each further stage takes in the traces that the model now predicts well enough.
/// </summary>
internal sealed class Widening(StageRules rules, SignalSpectrum spectrum, int version)
{
    // The first stage has at least this share of the traces, and of the longest distance.
    private const double FewestTraces = 0.2;

    // The first stage's factors on the usual smoothing lengths, and on the damping if even the near traces are
    // cycle-skipped.
    private const double MoreSmoothing = 2.5,
        MoreDamping = 3;

    // The reach grows by at least the first factor, so that the widening ends, and by at most the second.
    private double LeastGrowth => rules.InTime ? 1.3 : 1.15;

    private double MostGrowth => rules.InTime ? 1.7 : 1.35;

    // A rounded reach times a growth often lies halfway between two rounded values. The first version left that to
    // chance.
    private double TieBreak => version == 1 ? 1 : 1 + 1e-9;

    private double Farthest => rules.Distances[^1];

    /// <summary>Returns the first stage, given the starting model's fit; null if it is not cycle-skipped.</summary>
    public PlannedStage? Begin(PlannedStage plain, SpectralFit start)
    {
        double least = Math.Max(rules.Distances[(int)(FewestTraces * rules.Distances.Length)], FewestTraces * Farthest);
        CycleSkips skips = Skips(start, least);
        double fitted = skips.Onset ?? Farthest;
        if (fitted >= Farthest || least >= Farthest)
            return null;
        double reach = Math.Max(least, fitted / MostGrowth);
        string reason =
            $"The start is cycle-skipped on {Percent(skips.Share)} of the traces, "
            + (fitted > least ? $"from {Show(fitted)} m on. " : "even the near ones. ");
        return Within(plain, reach, first: reach, isDamped: fitted <= least) with
        {
            Reason =
                reason
                + (fitted > least ? "So this has the near ones alone." : "So this damps them, and has no others."),
        };
    }

    /// <summary>Returns the next widening stage, given the current fit; null once all traces are included.</summary>
    public PlannedStage? Continue(PlannedStage plain, IReadOnlyList<PlannedStage> done, SpectralFit now)
    {
        double first = done[0].Weights.Max ?? Farthest,
            last = done[^1].Weights.Max ?? Farthest;
        double fitted = Skips(now, last).Onset ?? Farthest;
        double reach = Math.Clamp(fitted, LeastGrowth * last, MostGrowth * last);
        if (reach >= 1.1 * Farthest)
            return null;
        return Within(plain, reach, first, isDamped: done[0].Damping != plain.Damping) with
        {
            Reason =
                fitted >= Farthest
                    ? "No offset is cycle-skipped now, so they are widened as fast as is safe."
                    : $"The model now predicts the traces out to {Show(fitted)} m.",
        };
    }

    /// <summary>About how many of these stages will follow one.</summary>
    public int StagesAfter(PlannedStage stage) =>
        stage.Weights.Max is double reach
            ? (int)Math.Max(0, Math.Log(1.1 * Farthest / reach) / Math.Log(Math.Sqrt(LeastGrowth * MostGrowth)))
            : 0;

    // The source is estimated from the traces within a reach, as cycle-skipped ones would spoil it.
    private CycleSkips Skips(SpectralFit fit, double reach)
    {
        const double Negligible = 1e-4;
        double[] distances = fit.Observed.Survey.Distances();
        double[] weights = [.. fit.Weights.Zip(distances, (weight, d) => d <= reach ? weight : Negligible * weight)];
        return new CycleSkips(fit.With(weights), spectrum);
    }

    // The smoothing and any extra damping start high, and come down to the plain stage's as the reach grows.
    private PlannedStage Within(PlannedStage plain, double reach, double first, bool isDamped)
    {
        double left = Math.Clamp(Math.Log(Farthest / reach) / Math.Log(Farthest / first), 0, 1);
        double damping = Math.Max(plain.Damping ?? 0, rules.UsualDamping) * Math.Pow(MoreDamping, left);
        return plain with
        {
            Weights = plain.Weights with { Max = Round(TieBreak * reach) },
            Along = Round(plain.Along * Math.Pow(MoreSmoothing, left)),
            Across = Round(plain.Across * Math.Pow(MoreSmoothing, left)),
            Damping = isDamped && damping > 0 && rules.UsualDamping > 0 ? Round(damping) : plain.Damping,
            Iterations = rules.InTime ? 8 : 12,
        };
    }
}
