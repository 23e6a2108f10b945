using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The claims and the pictures of the two salt experiments.</summary>
internal sealed class SaltReport(ExperimentRecord record)
{
    private const string Paper =
        "After Kalita, Ghazali, Xin, Dzulkefli and Alkhalifah, "
        + "Regularized full-waveform inversion for large 3-D salt bodies. ";

    // The paper draws the salt as what is faster than this.
    private const double Recovered = 4000;

    private readonly Field _salt = record.Truth.Map(SaltStarts.IsSalt);

    public string Finish(string title, string setting, Survey survey)
    {
        AddClaims();
        var scale = ColorScale.Spanning(Parameter.Vp, record.Truth);
        Position[] body =
        [
            .. Enumerable.Range(0, _salt.Grid.Size).Where(i => _salt.Values[i] > 0).Select(_salt.Grid.PositionOf),
        ];
        Position centre = new(
            Math.Round(body.Average(p => p.X)),
            Math.Round(body.Average(p => p.Z)),
            Math.Round(body.Average(p => p.Y))
        );
        double FalseSalt(Field vp) =>
            vp.Combine(record.Truth, (v, real) => v > Recovered && real <= Recovered ? 1 : 0).Mean;
        return record.Finish(
            record
                .BeginReport(title, Paper + setting)
                .Heading("The salt")
                .Paragraph(Invariant($"The cells over {Recovered} m/s, as shares of the true body."))
                .RunTable(
                    record.Runs,
                    ("Recovered (%)", run => $"{100 * Share(run.Vp):0}"),
                    ("Outside it (%)", run => $"{100 * FalseSalt(run.Vp) / _salt.Mean:0}")
                )
                .Heading("Models")
                .Pictures(
                    record.Models.SelectMany(model =>
                        Picture.Slices(model.Field, model.Name, scale, centre, model.Name == "start" ? survey : null)
                    )
                )
                .Pictures(record.Charts.Profile(Parameter.Vp, centre.X, record.Models, centre.Y))
                .Pictures(record.Charts.Convergence(record.Runs.Select(run => (run.Name, run.Result))))
        );
    }

    private void AddClaims()
    {
        record.ClaimLowerError("Flooding with total variation beats plain inversion.", "flooded", "plain");
        record.ClaimImproves("It improves on a start that has no salt.", "flooded");
        ClaimMost("It recovers most of the salt.", "flooded");
        if (record.Has("plain"))
        {
            double share = Share(record["plain"].Vp);
            record.Claim("Plain inversion does not.", $"{100 * share:0} % of it is.", share < 0.5);
        }

        ClaimMost("Flooding does if the start has the true sediments.", "known-sediments");
        ClaimMost("Flooding does with the frequency engine and every shot.", "frequency");
        ClaimMost("Beyond the paper: so it does from a tomography of first breaks.", "picked-frequency");
        record.ClaimImproves("Beyond the paper: first breaks and the automatic plan improve on the start.", "planned");
        record.ClaimLowerError("They beat plain inversion.", "planned", "plain");
        ClaimMost("They recover most of the salt.", "planned");
        record.ClaimLowerError(
            "With few shots the AIL filter improves the model in 3D too, which its thesis leaves as future work.",
            "sparse-ail",
            "sparse"
        );
    }

    private void ClaimMost(string statement, string run)
    {
        if (!record.Has(run))
            return;
        double share = Share(record[run].Vp);
        record.Claim(statement, $"{100 * share:0} % of the body is over {Recovered} m/s in {run}.", share > 0.5);
    }

    private double Share(Field vp) => vp.Combine(_salt, (v, salt) => v > Recovered ? salt : 0).Mean / _salt.Mean;
}
