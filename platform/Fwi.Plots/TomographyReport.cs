using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>The report of a tomography: the verdict, the models, the residuals and the rays' coverage.</summary>
/// <param name="Picks">The picks.</param>
/// <param name="Start">The starting velocities.</param>
/// <param name="Result">The inversion's result.</param>
public sealed record TomographyReport(FirstBreaks Picks, Field Start, InversionResult Result)
{
    // A cell counts as not reached if its ray length is below this fraction of the 90th percentile of covered cells.
    private const double Unreached = 1e-3;

    private const int MostPoints = 20_000;

    /// <summary>The modelled time of each pick in the starting model, in seconds.</summary>
    public required IReadOnlyList<double> Before { get; init; }

    /// <summary>The modelled time of each pick in the final model, in seconds.</summary>
    public required IReadOnlyList<double> After { get; init; }

    /// <summary>The metres of ray in each cell of the result.</summary>
    public required Field Coverage { get; init; }

    /// <summary>The topography, above which pictures are blank.</summary>
    public Relief? Surface { get; init; }

    /// <summary>The true velocities, if they are known.</summary>
    public Field? Truth { get; init; }

    /// <summary>Returns the RMS difference between the given times and the picks, in seconds.</summary>
    public double RmsResidual(IReadOnlyList<double> times) => Math.Sqrt(Residuals(times).Average(r => r * r));

    /// <summary>Creates the report.</summary>
    public Report Create(string title)
    {
        var charts = new Charts();
        Report report = new Report(title)
            .AddVerdict(Result)
            .Paragraph(
                Invariant($"{Picks.Picks.Length:N0} picks of {Picks.Survey.Shots.Length} shots, on a grid of ")
                    + $"{Start.Grid}. Their RMS residual went from {Seconds(RmsResidual(Before))} "
                    + $"to {Seconds(RmsResidual(After))}."
            );
        foreach (string warning in Result.Warnings)
            report.Paragraph($"Warning: {warning}");
        AddModels(report);
        AddResiduals(report, charts);
        return report
            .Heading("Convergence")
            .Pictures(charts.Convergence([("result", Result)]))
            .Table(
                ["Stage", "Iterations", "Ended because", "Chosen because"],
                Result.Stages.Select((s, i) => (string[])[$"{i + 1}", $"{s.Iterations}", s.Stop.Describe(), s.Reason])
            );
    }

    private double[] Residuals(IReadOnlyList<double> times) => [.. Picks.Picks.Zip(times, (pick, t) => t - pick.Time)];

    private void AddModels(Report report)
    {
        Field vp = Surface?.Fill(Result.Model.Vp) ?? Result.Model.Vp;
        double[] rays = [.. Coverage.Values.ToArray().Where(length => length > 0).Order().DefaultIfEmpty(1)];
        double usual = rays[9 * rays.Length / 10];
        var scale = ColorScale.Spanning(Parameter.Vp, [vp, Truth ?? vp]);

        // A volume is cut at the rays' mean depth.
        Grid grid = vp.Grid;
        double total = Coverage.Values.ToArray().Sum(),
            depth =
                Coverage.Values.ToArray().Select((length, cell) => length * grid.Z[cell % grid.Z.Count]).Sum() / total;
        var through = new Position(
            grid.X[grid.X.Count / 2],
            total > 0 ? depth : grid.Z.Origin,
            grid.Y[grid.Y.Count / 2]
        );
        IEnumerable<Picture> Show(Field field, string name, ColorScale colours, Survey? survey = null) =>
            Picture.Slices(Surface?.Blank(field) ?? field, name, colours, through, survey);
        report
            .Heading(scale.Label)
            .Pictures(Truth is null ? [] : Show(Truth, "True", scale))
            .Pictures(Show(Start, "Start, with the sources", scale, Picks.Survey))
            .Pictures(Show(vp, "Result", scale))
            .Heading("Coverage")
            .Paragraph("Where no ray passes, the model is the start, or what the smoothing has carried there.")
            .Pictures(
                Show(
                    Coverage.Map(length => length > Unreached * usual ? Math.Log10(length) : double.NaN),
                    "Rays",
                    new ColorScale(Math.Log10(Unreached * usual), Math.Log10(rays[^1]), "log10 of the metres in a cell")
                )
            )
            .Pictures(
                Show(
                    vp.Combine(Coverage, (value, length) => length > Unreached * usual ? value : double.NaN),
                    "Result, where rays pass",
                    scale
                )
            );
    }

    private void AddResiduals(Report report, Charts charts)
    {
        double[] distances = Picks.Survey.Distances(),
            after = Residuals(After);
        var (scale, unit) = UnitOfTime(RmsResidual(After));
        int[] shown = [.. Enumerable.Range(0, after.Length).Where(i => i % (1 + (after.Length / MostPoints)) == 0)];
        Curve Cloud(string name, double[] residuals) =>
            new(name, [.. shown.Select(i => distances[i])], [.. shown.Select(i => scale * residuals[i])])
            {
                IsScattered = true,
            };
        double limit = 3 * scale * RmsResidual(After);
        report
            .Heading("Residuals")
            .Paragraph(
                "Residuals are modelled less picked times, and should look like noise. Each row of the map is a shot, "
                    + "in the picks' order. One of a single colour has a wrong time zero or position."
            )
            .Pictures(PickPictures.Curves(Picks, After))
            .Pictures(
                charts.Draw(
                    "Residuals against distance",
                    "distance (m)",
                    $"residual ({unit})",
                    [Cloud("start", Residuals(Before)), Cloud("result", after)]
                )
            )
            .Pictures(
                SurveyPictures.ByTrace(
                    Picks.Survey,
                    trace => scale * after[trace],
                    "The result's residuals",
                    new ColorScale(-limit, limit, $"residual ({unit})") { Diverging = true }
                )
            );
    }
}
