using static Fwi.Text;

namespace Fwi.Tomography;

/// <summary>
/// Constrains a waveform inversion with first-break picks. As a <see cref="Penalty"/> it adds their misfit to the
/// objective, and as one of <see cref="Inversion.Checks"/> it tests the result against them.
/// </summary>
/// <param name="engine">An engine for the picks' survey.</param>
/// <param name="picks">The picks.</param>
public sealed class PickConstraint(TraveltimeEngine engine, FirstBreaks picks) : IResultCheck
{
    // Limits of a good and a doubtful verdict on: final RMS residual / max(starting model's RMS residual, pick noise).
    private const double Tolerated = 1.5,
        Contradicted = 4;

    private readonly double[] _uncertainties = picks.Uncertainties();

    /// <summary>The RMS of the picks' uncertainties, in seconds.</summary>
    public double Noise => Rms(_uncertainties);

    /// <summary>
    /// Returns a penalty on vp: the mean <see cref="PickMisfit"/> of the residuals, each divided by its uncertainty.
    /// The weight is relative to <see cref="StageResult.MisfitOfSilence"/>, the misfit of all-zero modelled waveforms.
    /// </summary>
    public Penalty Penalty(double weight)
    {
        var fit = new DataFit
        {
            Misfit = new PickMisfit(),
            TraceWeights = [.. _uncertainties.Select(each => 1 / each)],
        };
        return new(model => new WaveformObjective(engine, picks.Times(), model, null, fit), weight / picks.Picks.Length)
        {
            ScalesWithData = true,
        };
    }

    /// <summary>Returns the RMS difference between a model's first arrivals and the picks, in seconds.</summary>
    public double Residual(EarthModel model, CancellationToken cancellation = default) =>
        Rms(engine.Model(model, null, cancellation).Storage.Zip(picks.Picks, (time, pick) => time - pick.Time));

    /// <summary>The picks.</summary>
    public FirstBreaks Picks => picks;

    /// <inheritdoc/>
    public IEnumerable<Finding> Judge(EarthModel start, InversionResult result, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(result);
        double before = Residual(start, cancellation),
            after = Residual(result.Model, cancellation),
            ratio = after / Math.Max(before, Noise);
        string reason =
            $"The model misses the picks by {Seconds(after)} RMS, " + $"and the starting model by {Seconds(before)}.";
        return
        [
            ratio <= Tolerated
                ? new(Verdict.Good, reason)
                : new(
                    ratio < Contradicted ? Verdict.Doubtful : Verdict.Failed,
                    reason,
                    "Keep the picks in the objective with picks_weight, or invert the early arrivals alone."
                ),
        ];
    }

    private static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Average(value => value * value));
}
