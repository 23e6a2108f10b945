using Fwi.Plots;

namespace Fwi.Tests;

public class TrustTests
{
    private static readonly DataFit Estimated = new() { SourceEstimation = SourceEstimation.AllShots };

    [Fact]
    public void TheNoiseOfTracesIsMeasuredToItsKnownLevelAndTheBandIsTheSources()
    {
        var spectrum = SignalSpectrum.Of(SeaLine.Data, SeaLine.Start);

        // White noise of variance v has the power v dt at every frequency.
        double variance = SeaLine.Data.Storage.Average(value => value * value) * 0.01 / 1.01;
        Assert.All((double[])[8, 20, 40], frequency =>
            Assert.InRange(spectrum.NoiseAt(frequency) / (variance * 0.008), 0.7, 1.4)
        );
        var (low, high) = spectrum.Band!.Value;
        Assert.InRange(low, 2.5, 5);
        Assert.InRange(high, 11, 20);
        Assert.Equal((false, true, false), (spectrum.HasSignal(1), spectrum.HasSignal(8), spectrum.HasSignal(40)));
    }

    [Fact]
    public void TheNoiseOfSpectraIsMeasuredWhereReceiversAreDense()
    {
        var survey = Survey.FixedSpread(Position.Line(50, 60, 9, 20), Position.Line(0, 10, 61, 480));
        FrequencyData data = new FrequencyEngine(Crosswell.Grid, survey, [10]).Simulate(Crosswell.Truth);
        double noise = 0.09 * 2 * data.Storage.Average(value => value * value);
        data.AddNoise(0.3, seed: 1);
        Assert.InRange(SignalSpectrum.Of(data, Crosswell.Start).NoiseAt(10) / noise, 0.7, 1.4);
    }

    [Fact]
    public void TheTrueModelLeavesAboutTheNoiseAndSkipsNothingWhileAFastStartSkipsItsFarTraces()
    {
        var spectrum = SignalSpectrum.Of(SeaLine.Data, SeaLine.Start);
        SpectralFit right = Measure(new EarthModel(SeaLine.Trial.Truth)),
            wrong = Measure(SeaLine.FastStart);
        Assert.InRange(right.Unexplained(0) - right.NoiseShare(0, spectrum), -0.02, 0.05);
        Below(0.01, new CycleSkips(right, spectrum).Share);
        var skips = new CycleSkips(wrong.With(wrong.Weights, SourceEstimation.AllShots), spectrum);
        Below(skips.ByDistance(3)[2].Share, skips.ByDistance(3)[0].Share + 0.3);
        Assert.Equal(8, skips.ByShot().Length);

        static SpectralFit Measure(EarthModel model) =>
            SpectralFit.Measure(
                SeaLine.Engine([6]),
                SeaLine.Data,
                SeaLine.WithDensity(model),
                [5, 6],
                Estimated with
                {
                    TraceWeights = new DistanceWeighting(0.5, 120).For(SeaLine.Data.Survey),
                    Damping = 1,
                    EndTaper = 0.15,
                }
            );
    }

    [Fact]
    public void AGoodFitAtOneFrequencyFromASkippedStartIsNotGood()
    {
        var engine = new FrequencyEngine(Crosswell.Grid, Crosswell.Survey, [18]) { PmlCells = 10 };
        var truth = new EarthModel(Crosswell.Anomaly.Map(a => 2000 - (550 * Math.Pow(a, 0.25))));
        var inversion = new Inversion(engine, engine.Simulate(truth)) { Unknowns = [new(Parameter.Vp, 1200, 4000)] };
        Assert.Contains(Judge(inversion, Crosswell.Start).Findings, finding =>
            finding.Reason.Contains("too narrow", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AWrongTopIsNotGoodAndIsNamedBeforeAndAfter()
    {
        Inversion inversion = Plain([5, 7], freeSurface: false);
        Assert.Contains(Trust.Forewarn(inversion, SeaLine.Start), warning =>
            warning.Contains("free_surface = true", StringComparison.Ordinal)
        );
        Trust trust = Judge(inversion, SeaLine.Start);
        Assert.NotEqual(Verdict.Good, trust.Verdict);
        Assert.Contains(trust.Findings, finding => finding.Advice == "Set free_surface = true.");
    }

    [Fact]
    public void FrequenciesOfPureNoiseFailAndAreNamedBeforehand()
    {
        Inversion inversion = Plain([0.8, 1.2]);
        Assert.Contains(
            "no signal at 0.8, 1.2 Hz",
            Assert.Single(Trust.Forewarn(inversion, SeaLine.Start)),
            StringComparison.Ordinal
        );
        Assert.Equal(Verdict.Failed, Judge(inversion, SeaLine.Start).Verdict);
    }

    [Fact]
    public void ASkippedStartIsForewarnedAndAGoodOneIsNot()
    {
        Assert.Contains(Trust.Forewarn(Plain([5]) with { Prepare = SeaLine.WithDensity }, SeaLine.FastStart), warning =>
            warning.Contains("cycle-skipped", StringComparison.Ordinal)
        );
        Assert.Empty(Trust.Forewarn(Plain([5]) with { Prepare = SeaLine.WithDensity }, SeaLine.NearStart));
    }

    [Fact]
    public void AWrongSignFailsAndTheAdviceIsToEstimateTheSource()
    {
        var inversion = new Inversion(Crosswell.Engine(-1, -1), Crosswell.Engine().Simulate(Crosswell.Truth))
        {
            Iterations = 3,
            Unknowns = [new(Parameter.Vp, 1500, 2600)],
        };
        Trust trust = Judge(inversion, Crosswell.Start);
        Assert.Equal(Verdict.Failed, trust.Verdict);
        Assert.Contains(trust.Findings, finding =>
            finding.Advice.StartsWith("Estimate the source", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void CellsOnABoundAndAStartThatFitsAlreadyAreDoubtful()
    {
        Trust bounded = Judge(
            Crosswell.Inversion() with
            {
                Unknowns = [new(Parameter.Vp, 1900, 2080)],
            },
            Crosswell.Start
        );
        Assert.Equal(1, bounded.Measures!.OnBound[13, 15]);
        Assert.Contains(bounded.Findings, finding =>
            finding is { Verdict: Verdict.Doubtful } && finding.Reason.Contains("bound", StringComparison.Ordinal)
        );

        Inversion noisy = Crosswell.Inversion();
        noisy.Observed.AddNoise(0.1, seed: 1);
        Assert.NotEqual(Verdict.Good, Judge(noisy, Crosswell.Truth).Verdict);
    }

    [Fact]
    public void TheIlluminationIsLeastWhereNoPathRuns()
    {
        var grid = new Grid(60, 40, 20);
        var engine = new FrequencyEngine(
            grid,
            Survey.FixedSpread(Position.Line(40, 100, 8, 10), Position.Line(0, 40, 20, 200)),
            [15]
        );
        var start = new EarthModel(Field.Constant(grid, 2000));
        var inversion = new Inversion(engine, engine.Simulate(new EarthModel(Field.Constant(grid, 2020))))
        {
            Iterations = 1,
        };
        Field lit = Judge(inversion, start).Measures!.Illumination;
        Below(0.1 * lit[5, 20], lit[55, 20]);
    }

    [Fact]
    public void ACancelledRunIsNotGoodAndItsReportSaysSoFirst()
    {
        using var cancel = new CancellationTokenSource();
        Inversion inversion = Crosswell.Inversion();
        var stopping = new Relay<InversionProgress>(now =>
        {
            if (now.Iteration == 2)
                cancel.Cancel();
        });
        InversionResult result = Assert
            .Throws<InversionCancelledException>(() => inversion.Run(Crosswell.Start, stopping, cancel.Token))
            .Result;
        result = result with { Trust = Trust.Assess(inversion, Crosswell.Start, result) };
        Assert.Equal(Verdict.Doubtful, result.Trust.Verdict);
        Assert.Matches(
            "</h1>\n<p class=\"banner failed\">This run was cancelled",
            InversionReport.Create("t", Crosswell.Survey, Crosswell.Start, result).ToHtml()
        );
    }

    [Fact]
    public void ANameKeepsItsColourFromChartToChart()
    {
        var charts = new Charts();
        var (first, second) = (charts.ColourOf("flat"), charts.ColourOf("dip"));
        charts.Draw("", "", "", [new("true", [0], [0]), new("other", [0], [1]), new("dip", [0], [2])]);
        Assert.Equal((second, first), (charts.ColourOf("dip"), charts.ColourOf("flat")));
        Assert.Equal(4, ((string[])["true", "other", "dip", "flat"]).Select(charts.ColourOf).Distinct().Count());
    }

    private static Inversion Plain(double[] frequencies, bool freeSurface = true) =>
        new(SeaLine.Engine(frequencies, freeSurface), SeaLine.Data)
        {
            Fit = Estimated with { TraceWeights = new DistanceWeighting(0.5, 120).For(SeaLine.Data.Survey) },
            Iterations = 5,
            Unknowns = [new(Parameter.Vp, 1400, 3600)],
        };

    private static Trust Judge(Inversion inversion, EarthModel start) =>
        Trust.Assess(inversion, start, inversion.Run(start));
}
