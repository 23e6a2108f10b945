using MathNet.Numerics.Statistics;
using static Fwi.Text;

namespace Fwi.Tomography;

/// <summary>Judges a model by its traveltime residuals, in units of the picks' uncertainties.</summary>
internal static class TraveltimeVerdict
{
    // Half of all normal errors are under this many standard deviations.
    private const double MedianOfNormal = 0.6745;

    // The largest typical residual, in uncertainties, for a good verdict and for a doubtful one.
    private const double Fitted = 2,
        Unfitted = 5;

    // A residual over Outlier uncertainties marks a wrong pick. MostOutliers is the fraction of those that is allowed.
    private const double Outlier = 5,
        MostOutliers = 0.05;

    // Without weights, each pick's uncertainty is taken to be this fraction of the median time.
    private const double UsualUncertainty = 0.01;

    public static Finding[] Of(double[] picked, double[] modelled, IReadOnlyList<double>? weights)
    {
        int[] used = [.. Enumerable.Range(0, picked.Length).Where(i => picked[i] != 0 && weights?[i] != 0)];
        double usual = 1 / (UsualUncertainty * used.Select(i => picked[i]).Median()),
            rms = used.Select(i => modelled[i] - picked[i]).RootMeanSquare();
        double[] sizes = [.. used.Select(i => Math.Abs(modelled[i] - picked[i]) * (weights?[i] ?? usual))];
        double typical = sizes.Median() / MedianOfNormal,
            outliers = (double)sizes.Count(size => size > Outlier) / sizes.Length;
        string reason =
            Invariant($"The model misses the picks by {Seconds(rms)} RMS, ")
            + Invariant($"and typically by {typical:0.0} times their uncertainty.");
        const string Advice =
            "Check the picks, their time zero, the geometry and the relief. Then try a finer or deeper grid.";
        Finding fit =
            typical <= Fitted
                ? new(Verdict.Good, reason)
                : new(typical <= Unfitted ? Verdict.Doubtful : Verdict.Failed, reason, Advice);
        return typical <= Fitted && outliers > MostOutliers
            ?
            [
                fit,
                new(
                    Verdict.Doubtful,
                    Invariant($"{100 * outliers:0} % of the picks are missed by over {Outlier} uncertainties."),
                    "Look for picks on a later cycle, or a shot with a wrong position or time zero."
                ),
            ]
            : [fit];
    }
}
