using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The comparisons that experiments' reports share, each on one colour scale.</summary>
internal static class Figures
{
    /// <summary>
    /// The true model, the start and every run, then their spectra, two profiles and the convergence.
    /// </summary>
    public static Report AddComparison(
        this Report report,
        Charts charts,
        InversionSetting setting,
        IReadOnlyList<Run> runs,
        params double[] profiles
    )
    {
        Field truth = setting.Truth,
            start = setting.Start.Vp;
        var scale = ColorScale.Spanning(Parameter.Vp, truth);
        (string Name, Field Field)[] results = [.. runs.Select(run => (run.Name, run.Vp))];
        return report
            .Pictures(
                Picture.Section(truth, "True", scale),
                Picture.Section(start, "Start, with the sources", scale, setting.Engine.Survey)
            )
            .Pictures(
                runs.Select(run =>
                    Picture.Section(run.Vp, Invariant($"{run.Name}: RMS error {run.Error:0} m/s"), scale)
                )
            )
            .Paragraph("Wavenumber spectra of the change from the start:")
            .Pictures(
                Picture.Spectra(
                    results
                        .Prepend((Name: "true", Field: truth))
                        .Select(named => (named.Name, named.Field.Combine(start, (a, b) => a - b))),
                    "m/s"
                )
            )
            .Pictures(
                profiles.Select(x => charts.Profile(Parameter.Vp, x, [("true", truth), ("start", start), .. results]))
            )
            .Pictures(charts.Convergence(runs.Select(run => (run.Name, run.Result))));
    }

    /// <summary>
    /// Gradients and their spectra. Each is scaled to an RMS of one, and drawn with the sign of the update.
    /// </summary>
    public static Report AddGradients(this Report report, IEnumerable<(string Name, Field Field)> gradients)
    {
        (string Name, Field Field)[] scaled =
        [
            .. gradients.Select(named =>
            {
                double rms = named.Field.RmsDifference(Field.Constant(named.Field.Grid, 0));
                return (named.Name, named.Field.Map(value => -value / rms));
            }),
        ];
        var scale = ColorScale.AboutZero("update / its RMS", [.. scaled.Select(named => named.Field)]);
        return report
            .Pictures(scaled.Select(named => Picture.Section(named.Field, named.Name, scale)))
            .Pictures(Picture.Spectra(scaled, "RMS"));
    }
}
