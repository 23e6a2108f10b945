using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>The standard report of one inversion.</summary>
public static class InversionReport
{
    /// <summary>
    /// Creates the report: the verdict; each changed parameter's starting model, result, update and profiles; the data
    /// fit; the source; the survey; and the stages. Verdict and fit need <see cref="InversionResult.Trust"/>.
    /// </summary>
    /// <param name="title">The page's title.</param>
    /// <param name="survey">The survey, whose sources are drawn on the starting model.</param>
    /// <param name="start">The starting model.</param>
    /// <param name="result">The inversion's result.</param>
    /// <param name="truth">The true model, if it is known.</param>
    /// <param name="profiles">
    /// Where to draw vertical profiles, in metres; at a third and two thirds of the line by default.
    /// </param>
    public static Report Create(
        string title,
        Survey survey,
        EarthModel start,
        InversionResult result,
        EarthModel? truth = null,
        IReadOnlyList<double>? profiles = null
    ) => Create(new Report(title), (survey, null), Parameter.Vp, start, result, truth, profiles);

    /// <summary>Creates the report for an engine's survey, leaving the air above any topography blank.</summary>
    public static Report CreateFor(
        string title,
        Engine engine,
        EarthModel start,
        InversionResult result,
        EarthModel? truth = null,
        IReadOnlyList<double>? profiles = null
    )
    {
        ArgumentNullException.ThrowIfNull(engine);
        var page = new Report(title) { Threads = engine.Threads };
        return Create(page, (engine.Survey, engine.Surface), engine.Physics.Velocity, start, result, truth, profiles);
    }

    private static Report Create(
        Report report,
        (Survey Survey, Relief? Surface) site,
        Parameter velocity,
        EarthModel start,
        InversionResult result,
        EarthModel? truth,
        IReadOnlyList<double>? profiles
    )
    {
        var (survey, surface) = site;
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(result);
        var charts = new Charts();
        report
            .AddVerdict(result)
            .Paragraph(
                Invariant($"A grid of {start.Grid} at {start.Grid.Z.Spacing:G6} m, ")
                    + Invariant($"with {survey.Shots.Length} shots and {survey.TraceCount:N0} traces. ")
                    + Invariant($"{result.Stages.Sum(stage => stage.Iterations)} ")
                    + Invariant($"iterations took {result.Elapsed.TotalSeconds:0.0} s.")
            );
        if (Held(start, result.Model) is [_, ..] held)
            report.Paragraph($"Held as given: {string.Join("; ", held)}.");
        foreach (string warning in result.Warnings)
            report.Paragraph($"Warning: {warning}");

        // Elastic waves have two velocities, which belong side by side.
        Parameter[] velocities =
            velocity == Parameter.Vp && IsChanged(Parameter.Vs) ? [velocity, Parameter.Vs] : [velocity];
        Array.ForEach(velocities, Add);
        TrustMeasures? measures = result.Trust?.Measures;
        if (measures is not null)
            report
                .AddConstraint(measures, velocity, result.Model[velocity], surface)
                .AddFit(measures, charts)
                .AddSpectra(measures, charts)
                .AddFaults(measures.After.Observed.Survey, measures.Faults, charts);
        AddSource(report, result, measures, charts);
        foreach (Parameter parameter in start.Parameters.Except(velocities).Where(IsChanged))
            Add(parameter);
        report.Heading("The survey").Pictures(SurveyPictures.Geometry(survey, start.Grid));
        return report
            .Heading("Convergence")
            .Pictures(charts.Convergence([("result", result)]))
            .TableOf(
                result.Stages.Index(),
                ("Stage", stage => $"{stage.Index + 1}"),
                ("Frequencies (Hz)", stage => Frequencies(stage.Item)),
                ("Iterations", stage => $"{stage.Item.Iterations}"),
                ("Gradients", stage => $"{stage.Item.Evaluations}"),
                ("Unexplained", stage => Unexplained(stage.Item)),
                ("Time (s)", stage => Invariant($"{stage.Item.Elapsed.TotalSeconds:0.0}")),
                ("Ended because", stage => stage.Item.Stop.Describe()),
                ("Chosen because", stage => stage.Item.Reason)
            );

        bool IsChanged(Parameter parameter) =>
            start.Parameters.Contains(parameter)
            && !start[parameter].Values.SequenceEqual(result.Model[parameter].Values);

        void Add(Parameter parameter)
        {
            Field? known = truth?.Parameters.Contains(parameter) == true ? truth[parameter] : null;
            AddParameter(report, charts, parameter, site, start[parameter], result.Model[parameter], known, profiles);
        }
    }

    /// <summary>Draws the convergence of several inversions, as <see cref="Charts.Convergence"/> does.</summary>
    public static Picture Convergence(IEnumerable<(string Name, InversionResult Result)> runs) =>
        new Charts().Convergence(runs);

    /// <summary>
    /// Adds one shot of a time-domain inversion: the observed gather beside those modelled in the starting and final
    /// models. It uses the live shot nearest to two thirds of the way through the survey.
    /// </summary>
    public static Report AddShot(this Report report, Inversion inversion, EarthModel start, EarthModel result)
    {
        ArgumentNullException.ThrowIfNull(report);
        ArgumentNullException.ThrowIfNull(inversion);
        bool[] live = inversion.Observed.LiveShots();
        int shot = Enumerable.Range(0, live.Length).MinBy(s => (!live[s], Math.Abs(s - (2 * live.Length / 3))));
        report
            .Heading("Observed and modelled shots")
            .Paragraph(
                $"Shot {shot + 1}, as the last stage compares it. "
                    + "A source that is estimated comes from this shot alone."
            );
        foreach (var (name, model) in ((string, EarthModel)[])[("start", start), ("result", result)])
        {
            var (observed, modelled) = inversion.Compare(model, shot);
            report.Pictures(GatherPictures.SideBySide(observed, modelled, $"Observed, and modelled in the {name}"));
        }

        return report;
    }

    /// <summary>Adds an L-curve and its table. Given the true model, the table shows each velocity error.</summary>
    public static Report AddLCurve(this Report report, LCurve curve, Field? truth = null) =>
        report.AddLCurveOf(Parameter.Vp, curve, truth);

    /// <summary>Does the same, with the errors of any velocity.</summary>
    public static Report AddLCurveOf(this Report report, Parameter velocity, LCurve curve, Field? truth)
    {
        ArgumentNullException.ThrowIfNull(report);
        ArgumentNullException.ThrowIfNull(curve);
        double least = curve.Points.Min(point => point.Misfit);
        var line = new Curve(
            "",
            [.. curve.Points.Select(point => Math.Log10(point.Misfit / least))],
            [.. curve.Points.Select(point => point.Penalty)]
        );
        return report
            .Pictures(
                Picture.Chart(
                    "L-curve; the weight grows to the right",
                    "log10 of misfit / least misfit",
                    "penalty",
                    [line],
                    VerticalAxis.Logarithmic
                )
            )
            .TableOf(
                curve.Points,
                ("Factor on the weights", point => Invariant($"{point.Factor:G4}")),
                ("Misfit", point => Invariant($"{point.Misfit:G5}")),
                ("Penalty", point => Invariant($"{point.Penalty:G4}")),
                (truth is null ? "" : "RMS error (m/s)", point =>
                    truth is null ? "" : Invariant($"{point.Result.Model[velocity].RmsDifference(truth):0.0}")
                ),
                ("", point => point == curve.Corner ? "the corner" : "")
            );
    }

    /// <summary>
    /// Draws fields of one parameter against depth, in the column nearest to <paramref name="x"/> and
    /// <paramref name="y"/> (metres).
    /// </summary>
    public static Picture Profile(
        Parameter parameter,
        double x,
        IEnumerable<(string Name, Field Field)> fields,
        double y = 0
    ) => new Charts().Profile(parameter, x, fields, y);

    private static string Frequencies(StageResult stage)
    {
        string band = stage.Band is { } filter ? Invariant($"{filter.PassLow:G3} to {filter.PassHigh:G3}") : "all";
        string damping = stage.Damping > 0 ? Invariant($", damped by {stage.Damping:G6} /s") : "";
        return (stage.Frequencies.Count > 0 ? List(stage.Frequencies) : band) + damping;
    }

    private static string Unexplained(StageResult stage) =>
        stage is { MisfitOfSilence: > 0 and double silence, Misfits: [var first, ..] }
            ? Invariant($"{first / silence:G3} to {stage.DataMisfit / silence:G3}")
            : "";

    private static void AddSource(Report report, InversionResult result, TrustMeasures? measures, Charts charts)
    {
        // If each shot has its own wavelet, show the middle shot's.
        (string, SampledWavelet)[] wavelets =
        [
            .. result
                .Stages.Index()
                .Where(stage => stage.Item.EstimatedWavelets.Count > 0)
                .Select(stage =>
                    ($"stage {stage.Index + 1}", stage.Item.EstimatedWavelets[stage.Item.EstimatedWavelets.Count / 2])
                )
                .TakeLast(8),
        ];
        if (wavelets.Length > 0)
            report.Heading("The source").Pictures(GatherPictures.Wavelets("Estimated wavelets", wavelets));
        else if (measures is { EstimatesSource: true })
            report.AddSourceSpectrum(measures, charts);
    }

    private static void AddParameter(
        Report report,
        Charts charts,
        Parameter parameter,
        (Survey Survey, Relief? Surface) site,
        Field start,
        Field final,
        Field? truth,
        IReadOnlyList<double>? profiles
    )
    {
        var (survey, surface) = site;
        if (surface is not null)
            (start, final, truth) = (
                surface.Fill(start),
                surface.Fill(final),
                truth is null ? null : surface.Fill(truth)
            );

        // Water has no vs. It is left blank, so that the colours serve the solid.
        Field Solid(Field field, Field? vs = null) =>
            parameter == Parameter.Vs
                ? field.Combine(vs ?? field, (value, shear) => shear == 0 ? double.NaN : value)
                : field;
        Field Shown(Field field, Field? vs = null) => surface?.Blank(Solid(field, vs)) ?? Solid(field, vs);
        double Error(Field field, Field known) => surface?.RmsDifference(field, known) ?? field.RmsDifference(known);
        List<(string Name, Field Field)> fields = [("start", start), ("result", final)];
        if (truth is not null)
            fields.Add(("true", truth));
        var scale = ColorScale.Spanning(parameter, [.. fields.Select(named => named.Field)]);
        Field update = final.Combine(start, (a, b) => a - b);

        // A volume is cut where the update is strongest, along each axis.
        Grid grid = start.Grid;
        var through = new Position(grid.X[Strongest(1)], grid.Z[Strongest(0)], grid.Y[Strongest(2)]);
        report.Heading(scale.Label);
        if (truth is not null)
        {
            report
                .Paragraph(
                    (
                        Invariant($"The RMS error went from {Error(start, truth):G4} ")
                        + Invariant($"to {Error(final, truth):G4} {parameter.Unit()}")
                    ).TrimEnd() + "."
                )
                .Pictures(Picture.Slices(Shown(truth), "True", scale, through));
        }

        Axis x = grid.X;
        report
            .Pictures(Picture.Slices(Shown(start), "Start, with the sources", scale, through, survey))
            .Pictures(Picture.Slices(Shown(final), "Result", scale, through))
            .Pictures(
                Picture.Slices(
                    Shown(update, start),
                    "Result minus start",
                    ColorScale.AboutZero(scale.Label, update),
                    through
                )
            )
            .Pictures(
                (profiles ?? [x[x.Count / 3], x[2 * x.Count / 3]]).Select(position =>
                    charts.Profile(parameter, position, fields.Select(f => (f.Name, Shown(f.Field))), through.Y)
                )
            )
            .Paragraph(grid.Rank == 3 ? "Wavenumber spectra of the section along x:" : "Wavenumber spectra:")
            .Pictures(
                Picture.Spectra(
                    fields.Select(named => (named.Name, named.Field.Slice(2, grid.Y.Nearest(through.Y)))),
                    parameter.Unit()
                )
            );
        if (update.Min < update.Max)
        {
            // In 3D, the correlograms are computed on the two vertical sections.
            var (section, sideways) = (
                update.Slice(2, grid.Y.Nearest(through.Y)),
                update.Slice(1, x.Nearest(through.X))
            );
            IEnumerable<Curve> curves = grid.Axes.Select(
                (axis, index) =>
                    new Curve(
                        ((string[])["in depth", "along x", "along y"])[index],
                        [.. Enumerable.Range(0, (axis.Count / 2) + 1).Select(lag => lag * axis.Spacing)],
                        (index == 2 ? sideways : section).Correlogram(Math.Min(index, 1))
                    )
            );
            report
                .Paragraph(
                    Invariant($"Moran's I of the update is {update.MoransI():0.000}: ")
                        + "1 means continuous beds, and 0 white noise."
                )
                .Pictures(Picture.Chart("Correlogram of the update", "lag (m)", "correlation", curves));
        }

        int Strongest(int axis)
        {
            double[] sums = new double[grid.Rank < 3 ? 1 : grid.Shape[axis]];
            for (int i = 0, stride = grid.Shape.Take(axis).Aggregate(1, (a, b) => a * b); i < grid.Size; i++)
                sums[i / stride % sums.Length] += Math.Abs(update.Values[i]);
            return Array.IndexOf(sums, sums.Max());
        }
    }

    // Describes the parameters other than vp and density, such as Q and anisotropy, that the inversion held fixed.
    private static string[] Held(EarthModel start, EarthModel result) =>
        [
            .. from parameter in start.Parameters.Except([Parameter.Vp, Parameter.Density])
            let field = start[parameter]
            where field.Values.SequenceEqual(result[parameter].Values)
            let range = field.Min == field.Max
                ? Invariant($"of {field.Min:G3}")
                : Invariant($"from {field.Min:G3} to {field.Max:G3}")
            select $"{parameter.Key()} {range} {parameter.Unit()}".TrimEnd(),
        ];
}
