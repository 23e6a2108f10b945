namespace Fwi;

/// <summary>A verdict on an inversion's model from the data alone, with its reasons and measurements.</summary>
/// <remarks>
/// A good verdict says that the model explains the data. It says nothing about regions that are not illuminated, or
/// detail under half a wavelength. Another model may explain the data equally well.
/// </remarks>
public sealed class Trust
{
    private Trust(IEnumerable<Finding> findings, TrustMeasures? measures) =>
        (Findings, Measures) = ([.. findings.OrderByDescending(finding => finding.Verdict)], measures);

    /// <summary>The verdict: that of the worst finding.</summary>
    public Verdict Verdict => Findings[0].Verdict;

    /// <summary>The reasons, the worst first, each with what to try next.</summary>
    public IReadOnlyList<Finding> Findings { get; }

    /// <summary>The measurements; null if the run was cancelled, or if no engine models its data as waves.</summary>
    public TrustMeasures? Measures { get; }

    /// <summary>Judges a result, for the cost of about three gradients on all shots and a dozen frequencies.</summary>
    /// <param name="inversion">
    /// The inversion. With traces as its data, frequencies that it left out are tested too.
    /// </param>
    /// <param name="start">Its starting model.</param>
    /// <param name="result">Its result.</param>
    /// <param name="progress">Receives the share that is done.</param>
    /// <param name="cancellation">Cancels it.</param>
    public static Trust Assess(
        Inversion inversion,
        EarthModel start,
        InversionResult result,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inversion);
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(result);
        if (result.WasCancelled)
            return Untested("The run was cancelled, so the model is only the best so far.", "Resume the run.");
        if (inversion.Engine.Survey.IsZeroOffset)
        {
            return Untested(
                "The data are a zero-offset section, which says nothing of the background velocity.",
                "Check the model against a well."
            );
        }

        if (inversion.Engine is IJudgingEngine judge)
            return new Trust(
                judge.Judge(inversion.Observed, inversion.FitOf(inversion.LastStage), result.Model, cancellation),
                null
            );
        if (inversion.Engine is not IWaveEngine)
            return Untested(
                "The engine models no waves, so the model was not tested against them.",
                "Look at its residuals."
            );

        TrustMeasures measures = new TrustTest(
            SampledInversion.Of(inversion),
            inversion.Engine.Survey.TraceCount,
            start,
            result,
            cancellation
        ).Measure(progress);
        IEnumerable<Finding> further = inversion.Checks.SelectMany(check => check.Judge(start, result, cancellation));
        Finding[] sampling = inversion.Observed
            is StreamedTraces { SampledShots.Count: var count, Survey.Shots.Length: var shots }
            ?
            [
                new(
                    Verdict.Good,
                    "These tests, and the report's pictures of the data, "
                        + $"are of {count} evenly spread shots among the {shots}."
                ),
            ]
            : [];
        return new Trust([.. further, .. VerdictRules.Apply(measures), .. sampling], measures);
    }

    /// <summary>
    /// Returns warnings, before the long work, of frequencies or bands without signal, a starting model that is
    /// cycle-skipped in the first stage, and the wrong top boundary. It models the data three times.
    /// </summary>
    public static IReadOnlyList<string> Forewarn(
        Inversion inversion,
        EarthModel start,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inversion);

        // A stage's own method may need all its shots.
        if (inversion.Observed is StreamedTraces)
            inversion = SampledInversion.Of(
                inversion with
                {
                    Stages = [.. inversion.Stages.Select(stage => stage with { Method = null })],
                }
            );
        StagePlan[] plans = [.. inversion.Plan(start).Stages];
        if (plans.Length == 0 || inversion.Engine is not IWaveEngine || inversion.Engine.Survey.IsZeroOffset)
            return [];
        var (engine, observed, first) = (inversion.Engine, inversion.Observed, plans[0].Prepare(start));
        var spectrum = SignalSpectrum.For(engine.Physics, observed, start, cancellation);
        StageBand[] bands = [.. plans.Select(plan => StageBand.Of(plan.Frequencies, plan.Band))];
        double[][] sampled =
        [
            .. bands.Zip(plans, (band, plan) => band.Sample(spectrum, plan.Engine.Waves().HighestFrequency, count: 8)),
        ];
        DataFit fit = inversion.FitOf(inversion.Stages[0]);
        Finding?[] findings =
        [
            VerdictRules.WithoutSignal(bands, spectrum),
            TopTest.Run(engine, observed, first, (sampled.SelectMany(some => some), spectrum), fit, cancellation),
            sampled[0].Length == 0
                ? null
                : VerdictRules.SkippedStart(
                    new CycleSkips(
                        SpectralFit.Measure(engine, observed, first, sampled[0], fit, cancellation),
                        spectrum
                    )
                ),
        ];
        return [.. findings.OfType<Finding>().Select(finding => $"{finding.Reason} {finding.Advice}")];
    }

    private static Trust Untested(string reason, string advice) => new([new(Verdict.Doubtful, reason, advice)], null);
}
