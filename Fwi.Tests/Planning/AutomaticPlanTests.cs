using Fwi.Planning;

namespace Fwi.Tests;

public class AutomaticPlanTests : FileTests
{
    // The grid has the sea floor a quarter of a cell too deep, and most of the error is the ringing under it. The fixed
    // stencil's own error happens to offset a little of that.
    [Theory]
    [InlineData(StencilWeights.Fixed, 0.75)]
    [InlineData(StencilWeights.Adaptive, 0.8)]
    public void WithNoSettingsItImprovesTheModelAndIsJudgedGood(StencilWeights stencil, double limit)
    {
        AutomaticPlan plan = SeaLine.Plan(stencil: stencil);
        InversionResult result = plan.Inversion.Run(SeaLine.Start);
        Below(limit, SeaLine.Error(result.Model.Vp));
        Assert.Equal(Verdict.Good, Trust.Assess(plan.Inversion, SeaLine.Start, result).Verdict);

        Assert.Equal([1500, 1500, 1500, 1500], result.Model.Vp.Profile(800)[..4]);

        // The sea floor lies between rows 3 and 4, whose density is fitted.
        Assert.Equal((1000, true), (result.Model.Density[2, 30], result.Model.Density[5, 30] > 1900));
        double[] tops = [.. result.Stages.Select(stage => stage.Frequencies.Max())];
        Assert.Equal(tops.Order(), tops);
        Assert.InRange(PlannedStage.Of(result.Stages[^1]).NoiseShare, 0.003, 0.1);
        Assert.All(plan.Choices, choice => Assert.EndsWith(".", choice.Reason, StringComparison.Ordinal));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheTimeEngineGetsRisingBandsAndImprovesTheModel()
    {
        var analysis = new SurveyAnalysis(SeaLine.Data, SeaLine.Start);
        var engine = new TimeEngine(SeaLine.Grid, SeaLine.Data.Survey, SeaLine.Data.Time, analysis.Wavelet)
        {
            FreeSurface = true,
            PmlCells = 10,
        };
        InversionResult result = new AutomaticPlan(engine, analysis).Inversion.Run(SeaLine.Start);
        double[] tops = [.. result.Stages.Select(stage => stage.Band!.PassHigh)];
        Assert.Equal(tops.Order(), tops);
        Below(0.8, SeaLine.Error(result.Model.Vp));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ASkippedStartBeginsWithNearTracesAndWidensThemToAll()
    {
        Assert.Null(SeaLine.Plan(SeaLine.NearStart).Forecast()[0].Weights.Max);
        InversionResult result = SeaLine.Plan(SeaLine.FastStart, iterations: 4).Inversion.Run(SeaLine.FastStart);
        double?[] reaches = [.. result.Stages.Select(stage => PlannedStage.Of(stage).Weights.Max)];
        double[] limited = [.. reaches.TakeWhile(reach => reach is not null).OfType<double>()];
        Assert.True(limited.Length > 1 && limited.Zip(limited.Skip(1)).All(pair => pair.Second > pair.First));
        Assert.All(reaches[limited.Length..], Assert.Null);
        Assert.Contains("cycle-skipped", result.Stages[0].Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e-4, 1)]
    [InlineData(100, 1e12)]
    [InlineData(1, 1e-12)]
    public void ThePlanIsTheSameAtAnyScaleOfLengthOrAmplitude(double length, double amplitude)
    {
        var grid = new Grid(SeaLine.Grid.Z.Count, SeaLine.Grid.X.Count, length * SeaLine.Grid.Z.Spacing);
        var survey = new Survey(
            SeaLine.Data.Survey.Shots.Select(shot => new Shot(Scaled(shot.Source), shot.Receivers.Select(Scaled)))
        );
        var data = new TimeData(survey, new TimeAxis(SeaLine.Data.Time.Samples, length * SeaLine.Data.Time.Interval));
        System.Numerics.Tensors.TensorPrimitives.Multiply(SeaLine.Data.Values, amplitude, data.Values);
        var start = new EarthModel(new Field(grid, SeaLine.Start.Vp.Values));
        var analysis = new SurveyAnalysis(data, start);
        var engine = new FrequencyEngine(grid, survey, analysis.Frequencies)
        {
            FreeSurface = true,
            PmlCells = 10,
            Threads = 1,
        };
        var options = new PlanOptions { Adjust = (_, stage) => stage with { Iterations = 2 } };
        Field scaled = new AutomaticPlan(engine, analysis, options).Inversion.Run(start).Model.Vp;

        // The plan rounds its numbers to three digits, and a tie may go either way.
        Below(
            1e-3,
            RelativeError(scaled.Values, SeaLine.Plan(iterations: 2).Inversion.Run(SeaLine.Start).Model.Vp.Values)
        );

        Position Scaled(Position point) => new(length * point.X, length * point.Z);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ItResumesFromEveryIterationToTheSameBits()
    {
        EarthModel start = SeaLine.FastStart;
        InversionResult unbroken = SeaLine.Plan(start, iterations: 2).Inversion.Run(start),
            resumed;
        for (int deaths = 0; ; deaths++)
        {
            // A new plan each time, as a new process would make. It dies at its second report, which is a new one.
            int reports = 0;
            var dying = new Relay<InversionProgress>(_ =>
                reports = reports < 2 + (deaths % 3) ? reports + 1 : throw new IOException()
            );
            try
            {
                Inversion inversion = SeaLine.Plan(start, iterations: 2).Inversion with
                {
                    Checkpoints = new CheckpointFile(PathOf("c.fwi")),
                };
                resumed = inversion.Resume(start, dying);
                Assert.True(deaths > 3);
                break;
            }
            catch (IOException) { }
        }

        Assert.Equal(
            unbroken.Model.ToVector(Parameter.Vp, Parameter.Density),
            resumed.Model.ToVector(Parameter.Vp, Parameter.Density)
        );
        Assert.Equal(unbroken.Stages.Select(stage => stage.Memo), resumed.Stages.Select(stage => stage.Memo));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ACheckpointOfVersionOneResumesWithItsOwnAbsorbingLayers()
    {
        var analysis = new SurveyAnalysis(SeaLine.Data, SeaLine.Start);
        Engine thin = SeaLine.Engine(analysis.Frequencies),
            usual = thin.With(thin.Settings with { PmlCells = null });
        var options = new PlanOptions { Adjust = (_, stage) => stage with { Iterations = 1 } };
        Inversion Planned(Engine engine, PlanOptions given) =>
            new AutomaticPlan(engine, analysis, given).Inversion with
            {
                Checkpoints = new CheckpointFile(PathOf("c.fwi")),
            };
        PlanOptions first = options with { Resumed = [new("the workflow", "the automatic plan, version 1,")] };
        InversionResult written = Planned(usual, first).Run(SeaLine.Start),
            resumed = Planned(thin, options).Resume(SeaLine.Start);
        Assert.Equal(written.Model.Vp.Values, resumed.Model.Vp.Values);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void RanksChooseTheSameStagesAndReachTheSameModelAndVerdict()
    {
        var alone = Invert(Cluster.Alone);
        Assert.All(ThreadCluster.Run(3, Invert), rank =>
        {
            Assert.Equal((alone.Stages, alone.Reason), (rank.Stages, rank.Reason));
            Below(0.01, rank.Vp.RmsDifference(alone.Vp));
        });

        static (Field Vp, int Stages, string Reason) Invert(Cluster cluster)
        {
            Inversion inversion = SeaLine.Plan(iterations: 2, cluster: cluster).Inversion;
            InversionResult result = inversion.Run(SeaLine.Start);
            return (
                result.Model.Vp,
                result.Stages.Count,
                Trust.Assess(inversion, SeaLine.Start, result).Findings[0].Reason
            );
        }
    }

    [Fact]
    public void ShotsOfUnequalStrengthShareASourceAndShotsOfUnlikeWaveletsDoNot()
    {
        Assert.Equal(SourceEstimation.AllShots, SeaLine.Plan().Forecast()[0].SourceEstimation);
        Assert.Equal(SourceEstimation.AllShots, WithEveryOtherShot(gain: 3, echo: 0));
        Assert.Equal(SourceEstimation.EachShot, WithEveryOtherShot(gain: 1, echo: 0.9));

        static SourceEstimation WithEveryOtherShot(double gain, double echo)
        {
            const int EchoSamples = 25;
            var uneven = (TimeData)SeaLine.Data.Copy();
            for (int shot = 0; shot < 8; shot += 2)
            {
                Span<double> samples = uneven.Shot(shot);
                for (int i = samples.Length - 1; i >= 0; i--)
                {
                    bool hasEcho = i % uneven.Time.Samples >= EchoSamples;
                    samples[i] = (gain * samples[i]) + (hasEcho ? echo * samples[i - EchoSamples] : 0);
                }
            }

            var analysis = new SurveyAnalysis(uneven, SeaLine.Start);
            return new AutomaticPlan(SeaLine.Engine(analysis.Frequencies), analysis).Forecast()[0].SourceEstimation;
        }
    }

    [Fact]
    public void PureNoiseAndAGridTooCoarseForTheSignalAreRefused()
    {
        var noise = new TimeData(SeaLine.Data.Survey, SeaLine.Data.Time);
        MathNet.Numerics.Distributions.Normal.Samples(new Random(1), noise.Storage, 0, 1);
        Refused<ArgumentException>(
            () => new SurveyAnalysis(noise, SeaLine.Start),
            "no frequency at which the signal stands out"
        );
        var coarse = new EarthModel(Field.Constant(new Grid(4, 9, 200), 1500));
        Refused<ArgumentException>(
            () => new SurveyAnalysis(SeaLine.Data, coarse),
            "a grid of 200 m holds only",
            "Use a spacing of"
        );
    }

    [Fact]
    public void WaterFollowsTheSeaFloorAndATankOrAGradientHasNone()
    {
        var grid = new Grid(30, 20, 10);
        Field water = WaterLayer.Find(
            Field.FromFunction(grid, p => p.Z < 45 + p.X ? 1490 + (0.02 * p.Z) : 1540 + p.Z)
        )!;
        Assert.Equal(Field.FromFunction(grid, p => p.Z < 45 + p.X ? 1 : 0).Values, water.Values);
        Assert.Null(WaterLayer.Find(Field.Constant(grid, 1500)));
        Assert.Null(WaterLayer.Find(Field.FromFunction(grid, p => 1500 + (0.7 * p.Z))));
    }

    [Fact]
    public void APlanWhoseFactorsExceedTheBudgetTakesCoarserGridsAndEndsWhereThoseFit()
    {
        var fine = new Grid(64, 190, 25.0 / 3);
        var start = new EarthModel(SeaLine.Start.Vp.Resample(fine));
        var analysis = new SurveyAnalysis(SeaLine.Data, start);
        FrequencyEngine Within(long bytes) =>
            new(fine, SeaLine.Trial.Survey, analysis.Frequencies)
            {
                FreeSurface = true,
                PmlCells = 10,
                Threads = 1,
                MemoryBudget = bytes,
            };
        long enough = Within(1L << 32).SelectFrequencies([analysis.Frequencies[0]]).EstimateBytes(start);
        Assert.False(Within(enough / 2).FitsMemory(start, analysis.Frequencies));

        var plan = new AutomaticPlan(Within(enough / 2), analysis);
        Assert.Contains("With more, the plan would go on", plan.Choices.Single(c => c.Setting == "memory").Reason);
        InversionResult result = plan.Inversion.Run(start);
        Field truth = SeaLine.Trial.Truth.Resample(fine);
        double Error(Field vp) => Math.Sqrt(vp.Combine(truth, (a, b) => (a - b) * (a - b)).Mean);
        Assert.InRange(Error(result.Model.Vp) / Error(start.Vp), 0, 0.75);
        Assert.NotEqual(Verdict.Failed, Trust.Assess(plan.Inversion, start, result).Verdict);

        var refusal = Assert.Throws<ArgumentException>(() => new AutomaticPlan(Within(enough / 200), analysis));
        Assert.Contains("Raise the budget", refusal.Message);
    }

    [Fact]
    public void TheAdviceForTracesWithNoModelHasTheWatersVelocityAndASpacingThatHoldsTheBand()
    {
        var advice = new GridAdvice(SeaLine.Data);
        Assert.InRange(advice.Velocity, 1250, 1900);
        Assert.InRange(advice.Band.Low, 2, 5);
        Assert.InRange(advice.Spacing, 12, 30);
    }
}
