using System.Numerics;
using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>The parts of an inversion's report that give its verdict, and the measures behind that.</summary>
internal static class TrustSections
{
    public static Report AddVerdict(this Report report, InversionResult result)
    {
        if (result.WasCancelled)
            report.Banner("This run was cancelled. The model is only the best so far.", Verdict.Failed);
        if (result.Trust is not { } trust)
            return report;
        string meaning = trust.Verdict switch
        {
            Verdict.Good => "The model explains the data.",
            Verdict.Doubtful => "Read the reasons before you use the model.",
            _ => "Do not use the model.",
        };
        return report
            .Banner($"Verdict: {trust.Verdict.Word()}. {meaning}", trust.Verdict)
            .Table(
                ["", "Why", "What to try next"],
                trust.Findings.Select(finding => (string[])[finding.Verdict.Word(), finding.Reason, finding.Advice])
            );
    }

    public static Report AddConstraint(
        this Report report,
        TrustMeasures measures,
        Parameter parameter,
        Field vp,
        Relief? surface
    )
    {
        Field lit = measures.Illumination,
            onBound = measures.OnBound;
        Field seen = vp.Combine(lit, (value, light) => light < TrustMeasures.Dark ? double.NaN : value);
        Field logarithm = lit.Map(light => Math.Log10(Math.Max(light, 1e-30)));
        if (surface is not null)
            (vp, seen, logarithm) = (surface.Fill(vp), surface.Blank(seen), surface.Blank(logarithm));
        return report
            .Heading("Where the model is not constrained")
            .Paragraph(
                Invariant($"The data hardly feel {100 * measures.ShareDark:0} % of the free cells, which are grey. ")
                    + "There the model is little more than the starting model, however good the fit. "
                    + Invariant($"{100 * measures.ShareOnBound:0.#} % lie on a bound.")
            )
            .Pictures(Picture.Slices(seen, "Result, where the data constrain it", ColorScale.Spanning(parameter, vp)))
            .Pictures(
                Picture.Slices(logarithm, "Illumination", new ColorScale(-4, 0, "log10 of the relative illumination"))
            )
            .Pictures(
                measures.ShareOnBound == 0
                    ? []
                    : Picture.Slices(
                        onBound,
                        "Cells on a bound",
                        new ColorScale(-1, 1, "lower (-1) or upper (1)") { Diverging = true }
                    )
            );
    }

    public static Report AddFit(this Report report, TrustMeasures measures, Charts charts)
    {
        IReadOnlyList<FrequencyFit> fits = measures.Fits;
        var (unit, hertz) = FrequencyUnit(measures);
        double[] tested = [.. fits.Select(fit => fit.Frequency / hertz)];
        Curve[] shares =
        [
            new("start", tested, [.. fits.Select(fit => fit.Start)]),
            new("result", tested, [.. fits.Select(fit => fit.Final)]),
            new("noise", tested, [.. fits.Select(fit => fit.Noise)]),
        ];

        // Far above the band there is only noise, which would squeeze the rest.
        SignalSpectrum spectrum = measures.Spectrum;
        double top = 1.5 * Math.Max(spectrum.Band?.High ?? spectrum.Frequencies[^1], fits[^1].Frequency);
        double[] shown = [.. spectrum.Frequencies.Where(f => f <= top).Select(f => f / hertz)];
        Curve[] powers = [new("observed", shown, spectrum.Power), new("noise", shown, spectrum.Noise)];
        return report
            .Heading("The fit to the data")
            .Paragraph(
                "A good model leaves little more unexplained than the noise. "
                    + "Frequencies that were not inverted are a test that it has not seen."
            )
            .Pictures(
                charts.Draw(
                    "The share of the data left unexplained",
                    $"frequency ({unit})",
                    "share of the energy",
                    shares
                )
            )
            .TableOf(
                fits,
                ($"Frequency ({unit})", fit => Invariant($"{fit.Frequency / hertz:G3}")),
                ("Start", fit => Invariant($"{fit.Start:0.000}")),
                ("Result", fit => Invariant($"{fit.Final:0.000}")),
                ("Noise", fit => fit.Noise > 0 ? Invariant($"{fit.Noise:0.000}") : "not known"),
                ("Inverted", fit => fit.WasInverted ? "yes" : "no")
            )
            .Pictures(
                charts.Draw(
                    "A typical trace and its noise",
                    $"frequency ({unit})",
                    "power",
                    powers,
                    VerticalAxis.Logarithmic
                )
            )
            .AddSkips(measures, charts);
    }

    /// <summary>Observed beside modelled spectra, and their phase residuals, at a low and a high frequency.</summary>
    public static Report AddSpectra(this Report report, TrustMeasures measures, Charts charts)
    {
        // Use the frequencies where noise is at most 20 % of the energy, or else the least noisy one.
        double clear = Math.Max(0.2, measures.Fits.Min(fit => fit.Noise));
        int[] usable = [.. Enumerable.Range(0, measures.Fits.Count).Where(f => measures.Fits[f].Noise <= clear)];
        report
            .Heading("Observed and modelled data")
            .Paragraph(
                "Phase residuals are near zero where the model fits. "
                    + "Stripes that run through 180 degrees are cycle skips, "
                    + "and speckle is noise. Grey traces have no weight."
            );
        var (unit, hertz) = FrequencyUnit(measures);
        foreach (int f in ((int[])[usable[0], usable[2 * usable.Length / 3]]).Distinct())
        {
            foreach (var panel in SurveyPictures.Panels(measures.After.Observed.Survey.Shots))
                AddFrequency(
                    report,
                    measures,
                    (f, Invariant($"{measures.Fits[f].Frequency / hertz:G3} {unit}")),
                    panel,
                    charts
                );
        }

        return report;
    }

    public static void AddSourceSpectrum(this Report report, TrustMeasures measures, Charts charts)
    {
        var (unit, hertz) = FrequencyUnit(measures);
        double[] tested = [.. measures.Fits.Select(fit => fit.Frequency / hertz)];
        report
            .Heading("The source")
            .Paragraph(
                "The estimated factor on the job's source, for the damped data. "
                    + "It grows as the fit improves, and should then vary smoothly."
            )
            .Pictures(
                charts.Draw(
                    "The estimated source's amplitude",
                    $"frequency ({unit})",
                    "amplitude",
                    Curves(s => s.Magnitude, false)
                ),
                charts.Draw(
                    "Its phase",
                    $"frequency ({unit})",
                    "degrees",
                    Curves(s => double.RadiansToDegrees(s.Phase), true)
                )
            );

        IEnumerable<Curve> Curves(Func<Complex, double> part, bool isScattered) =>
            Both(measures)
                .Select(named => new Curve(named.Name, tested, [.. named.Fit.Sources.Select(part)])
                {
                    IsScattered = isScattered,
                });
    }

    private static (string Name, SpectralFit Fit)[] Both(TrustMeasures measures) =>
        [("start", measures.Before), ("result", measures.After)];

    private static (string Unit, double Hertz) FrequencyUnit(TrustMeasures measures) =>
        measures.Fits[^1].Frequency switch
        {
            >= 3e6 => ("MHz", 1e6),
            >= 3e3 => ("kHz", 1e3),
            _ => ("Hz", 1),
        };

    private static Report AddSkips(this Report report, TrustMeasures measures, Charts charts)
    {
        (string Name, CycleSkips Skips)[] both = [("start", measures.SkipsBefore), ("result", measures.SkipsAfter)];
        if (double.IsNaN(measures.SkipsAfter.Share))
            return report.Paragraph("No trace stands out enough from its noise to tell whether it is cycle-skipped.");
        IEnumerable<Curve> byDistance = both.Select(named => (named.Name, Bins: named.Skips.ByDistance()))
            .Select(named => new Curve(
                named.Name,
                [.. named.Bins.Select(bin => bin.Distance)],
                [.. named.Bins.Select(bin => 100 * bin.Share)]
            ));
        IEnumerable<Curve> byShot = both.Select(named => (named.Name, Shares: named.Skips.ByShot()))
            .Select(named => new Curve(
                named.Name,
                [.. named.Shares.Select((_, s) => s + 1.0)],
                [.. named.Shares.Select(share => 100 * share)]
            ));
        return report.Pictures(
            charts.Draw(
                "Cycle-skipped traces by offset",
                "distance from the source (m)",
                "% of the traces",
                byDistance
            ),
            charts.Draw("Cycle-skipped traces by shot", "shot", "% of the traces", byShot)
        );
    }

    private static void AddFrequency(
        Report report,
        TrustMeasures measures,
        (int Index, string Name) tested,
        (string Suffix, int[] Traces) component,
        Charts charts
    )
    {
        var ((f, frequency), (suffix, own)) = (tested, component);
        SpectralFit after = measures.After;
        Survey survey = after.Observed.Survey;
        int[] live = [.. own.Where(trace => after.Weights[trace] > 0)];

        // Components have their own units, so each has its own scale.
        double energy =
            suffix.Length == 0
                ? after.Energy(f)
                : live.Sum(trace => Math.Pow(after.Weights[trace] * after.Observed[f, trace].Magnitude, 2));
        double rms = Math.Max(Math.Sqrt(energy / (2 * Math.Max(1, live.Length))), double.Epsilon);
        var amplitudes = new ColorScale(-2, 2, "weighted real part / RMS") { Diverging = true };
        var phases = new ColorScale(-180, 180, "degrees") { Diverging = true };
        report
            .Pictures(
                SurveyPictures.ByTrace(
                    survey,
                    Real(after.Observed),
                    $"Observed at {frequency}{suffix}",
                    amplitudes,
                    own
                ),
                SurveyPictures.ByTrace(survey, Real(after.Modelled), $"Modelled in the result{suffix}", amplitudes, own)
            )
            .Pictures(
                Both(measures)
                    .Select(named =>
                        SurveyPictures.ByTrace(
                            survey,
                            Live(trace => double.RadiansToDegrees(named.Fit.PhaseResidual(f, trace))),
                            $"Phase residual of the {named.Name}{suffix}",
                            phases,
                            own
                        )
                    )
            );

        // Show the shot that holds the trace two thirds of the way through the live traces.
        int middle = live.Length > 0 ? live[2 * live.Length / 3] : own[0];
        int shot = Enumerable.Range(0, survey.Shots.Length).Last(s => survey.FirstTrace(s) <= middle);
        int[] traces = [.. survey.TracesOf([shot]).Intersect(own)];
        (string Name, FrequencyData Data)[] spectra =
        [
            ("start", measures.Before.Modelled),
            ("observed", after.Observed),
            ("result", after.Modelled),
        ];
        report.Pictures(
            charts.Draw(
                $"Shot {shot + 1} at {frequency}{suffix}",
                "receiver in the shot",
                amplitudes.Label,
                spectra.Select(named => new Curve(
                    named.Name,
                    [.. traces.Select((_, r) => r + 1.0)],
                    [.. traces.Select(Real(named.Data))]
                ))
            )
        );

        Func<int, double> Real(FrequencyData data) => Live(trace => after.Weights[trace] * data[f, trace].Real / rms);

        Func<int, double> Live(Func<int, double> value) =>
            trace => after.Weights[trace] > 0 ? value(trace) : double.NaN;
    }
}
