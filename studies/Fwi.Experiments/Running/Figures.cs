using Fwi.Plots;

namespace Fwi.Experiments;

/// <summary>The comparisons that experiments' reports share, each on one colour scale.</summary>
internal static class Figures
{
    /// <summary>The true model, the start and every run in one picture; of a volume, the middle sections.</summary>
    public static Picture Overview(string title, Field truth, Field start, IEnumerable<Run> runs)
    {
        var scale = ColorScale.Spanning(Parameter.Vp, truth);
        (string Name, Field Vp)[] models = [("start", start), .. runs.Select(run => (run.Name, run.Vp))];
        IEnumerable<Picture> sections = models
            .Select(model =>
                (Title: Invariant($"{model.Name}: RMS error {model.Vp.RmsDifference(truth):0} m/s"), model.Vp)
            )
            .Prepend((Title: "true", Vp: truth))
            .Select(model => Picture.Slices(model.Vp, model.Title, scale)[0]);
        return Picture.Tile(title, columns: 2, sections);
    }

    /// <summary>A row for each run, with its error and its cost.</summary>
    public static Report AddRuns(this Report report, IEnumerable<Run> runs, double startError) =>
        report
            .Heading("Runs")
            .Paragraph(Invariant($"The start's RMS error is {startError:0.0} m/s."))
            .RunTable(
                runs,
                ("RMS error (m/s)", run => $"{run.Error:0.0}"),
                ("Share of the start's", run => $"{run.Error / startError:0.000}"),
                ("Iterations", run => $"{run.Iterations}"),
                ("Time (s)", run => $"{run.Result.Elapsed.TotalSeconds:0.0}"),
                ("Per gradient (s)", run => $"{run.SecondsPerGradient:0.00}"),
                ("Verdict", run => $"{run.Result.Trust?.Verdict.Word()}")
            );

    /// <summary>A table with a row for each run: its name, and then these columns.</summary>
    public static Report RunTable(
        this Report report,
        IEnumerable<Run> runs,
        params (string Heading, Func<Run, FormattableString> Cell)[] columns
    ) =>
        report.Table(
            ["Run", .. columns.Select(column => column.Heading)],
            runs.Select(run => columns.Select(column => Invariant(column.Cell(run))).Prepend(run.Name))
        );

    /// <summary>Each run's model, with its error in the title.</summary>
    public static IEnumerable<Picture> Sections(this IEnumerable<Run> runs, ColorScale scale) =>
        runs.Select(run => Picture.Section(run.Vp, Invariant($"{run.Name}: RMS error {run.Error:0} m/s"), scale));

    /// <summary>Profiles of all an experiment's models, at these shares of the line's length.</summary>
    public static IEnumerable<Picture> Profiles(this ExperimentRecord record, params double[] shares) =>
        shares.Select(share =>
            record.Charts.Profile(Parameter.Vp, Math.Round(share * record.Truth.Grid.X.End), record.Models)
        );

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
            .Pictures(runs.Sections(scale))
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
