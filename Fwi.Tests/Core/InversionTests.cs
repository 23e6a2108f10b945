using static Fwi.Tests.Crosswell;

namespace Fwi.Tests;

public class InversionTests
{
    [Fact]
    public void TheDefaultsRecoverAnAnomalyOneFrequencyAStage()
    {
        List<InversionProgress> seen = [];
        InversionResult result = Inversion(15).Run(Start, new Relay<InversionProgress>(seen.Add));
        Below(0.25, Error(result));
        Assert.Equal([6, 14], result.Stages.Select(stage => Assert.Single(stage.Frequencies)));
        Assert.All(result.Stages, stage => Assert.Equal(stage.Misfits.OrderDescending(), stage.Misfits));
        Assert.Equal(32, seen.Count);
        Assert.Equal(seen.Select(p => p.Fraction).Order(), seen.Select(p => p.Fraction));
        Assert.Equal((1.0, TimeSpan.Zero), (seen[^1].Fraction, seen[^1].Remaining));
    }

    [Fact]
    public void BoundsAndFrozenCellsHoldThroughASmoother()
    {
        Field frozen = Field.FromFunction(Crosswell.Grid, p => p.X < 280 ? 1 : 0);
        Inversion inversion = Inversion() with
        {
            Unknowns = [new(Parameter.Vp, 1990, 2100)],
            Frozen = frozen,
            Preconditioner = new GaussianSmoother(Crosswell.Grid, 30),
        };
        Field vp = inversion.Run(Start).Model.Vp;
        Assert.Equal((1990, 2100), (vp.Min, vp.Max));
        Assert.Equal(0, vp.Combine(frozen, (v, mask) => mask * Math.Abs(v - 2000)).Max);
    }

    [Theory]
    [InlineData(Parameter.Density, 1000, 300)]
    [InlineData(Parameter.Q, 40, -25)]
    public void DensityAndQCanBeInverted(Parameter parameter, double background, double contrast)
    {
        EarthModel truth = Start.With(parameter, Anomaly.Map(a => background + (contrast * a))),
            start = Start.With(parameter, Field.Constant(Crosswell.Grid, background));
        EarthModel result = new Inversion(Engine(), Engine().Simulate(truth))
        {
            Unknowns = [new(parameter)],
            Iterations = 15,
        }
            .Run(start)
            .Model;
        Below(
            0.7 * start[parameter].RmsDifference(truth[parameter]),
            result[parameter].RmsDifference(truth[parameter])
        );
        Assert.Same(start.Vp, result.Vp);
    }

    [Fact]
    public void DoublingAScaleMakesThatParameterMoveFourTimesAsMuch()
    {
        Assert.Equal(4, Share(2) / Share(1), 1e-6);

        static double Share(double scale)
        {
            Unknown[] unknowns = [new(Parameter.Vp), new(Parameter.Density) { Scale = scale }];
            EarthModel model = (Inversion(1) with { Stages = [new Stage()], Unknowns = unknowns }).Run(Start).Model;
            return model.Density.RmsDifference(Start.Density) / model.Vp.RmsDifference(Start.Vp);
        }
    }

    [Fact]
    public void HuberShrugsOffWildTracesThatRuinLeastSquares()
    {
        FrequencyData observed = Engine().Simulate(Truth);
        for (int trace = 3; trace < observed.Survey.TraceCount; trace += 23)
            (observed[0, trace], observed[1, trace]) = (-9 * observed[0, trace], -9 * observed[1, trace]);
        var inversion = new Inversion(Engine(), observed) { Iterations = 10 };
        Below(0.6, Error((inversion with { Fit = new DataFit { Misfit = new HuberMisfit(0.01) } }).Run(Start)));
        Below(Error(inversion.Run(Start)), 1);
    }

    [Theory]
    [InlineData(1e-12, 1e-12, SourceEstimation.None)]
    [InlineData(1e12, 1e12, SourceEstimation.None)]
    [InlineData(1e3, 1e-3, SourceEstimation.None)]
    [InlineData(1e-12, 1e-12, SourceEstimation.AllShots)]
    [InlineData(1e12, 1e12, SourceEstimation.EachShot)]
    public void TheScaleOfTheDataDoesNotChangeTheIterates(double first, double second, SourceEstimation estimation)
    {
        var fit = new DataFit { SourceEstimation = estimation, Misfit = new HuberMisfit() };
        FrequencyEngine scaled = Engine(first, second);
        InversionResult result = new Inversion(
            estimation == SourceEstimation.None ? scaled : Engine(),
            scaled.Simulate(Truth)
        )
        {
            Fit = fit,
            Iterations = 5,
        }.Run(Start);
        Below(1e-5, result.Model.Vp.RmsDifference((Inversion(5) with { Fit = fit }).Run(Start).Model.Vp));
    }

    [Theory]
    [InlineData(SourceEstimation.None)]
    [InlineData(SourceEstimation.AllShots)]
    public void StartingFromTheTrueModelStopsAtOnceAndSaysWhy(SourceEstimation estimation)
    {
        var fit = new DataFit
        {
            TraceWeights = Crosswell.Survey.OffsetWeights(1, 100, 400),
            SourceEstimation = estimation,
        };
        InversionResult result = (Inversion() with { Fit = fit }).Run(Truth);
        Assert.All(result.Stages, stage => Assert.Equal((StopReason.DataFitted, 0), (stage.Stop, stage.Iterations)));
        Assert.Equal(Truth.Vp.Values, result.Model.Vp.Values);
    }

    [Fact]
    public void AtTheTrueModelTheMisfitAndGradientAreExactlyZero()
    {
        using var objective = new WaveformObjective(Engine(), Engine().Simulate(Truth), Truth);
        double[] gradient = new double[objective.Size];
        Assert.Equal(0, objective.Evaluate(Truth.ToVector(Parameter.Vp), gradient));
        Assert.All(gradient, value => Assert.Equal(0, value));
    }

    [Fact]
    public void AZeroGradientWithAMisfitIsAnErrorWithItsLikelyCauses() =>
        Refused<ArgumentException>(
            () => new Inversion(Engine(0, 0), Engine().Simulate(Truth)).Run(Start),
            "gradient is zero",
            "source spectrum"
        );

    [Theory]
    [InlineData(SourceEstimation.None)]
    [InlineData(SourceEstimation.EachShot)]
    public void DeadTracesAndShotsGetNoWeightAndAreCounted(SourceEstimation estimation)
    {
        FrequencyData observed = Engine().Simulate(Truth);
        observed.Spectra(0)[..30].Clear();
        observed.Spectra(1)[..30].Clear();
        InversionResult result = new Inversion(Engine(), observed)
        {
            Iterations = 10,
            Fit = new DataFit { SourceEstimation = estimation, Misfit = new HuberMisfit() },
        }.Run(Start);
        Below(0.6, Error(result));
        Assert.Equal(
            "30 of 224 traces are all zero and get no weight (whole shots among them: 1).",
            Assert.Single(result.Warnings)
        );
    }

    [Theory]
    [InlineData(1, -1, "conjugated")]
    [InlineData(1e-9, 1e-9, "times as strong")]
    [InlineData(1e-9, 1e-9, "cannot be trusted")]
    public void DataOfTheWrongSignOrScaleGetAWarning(double real, double imaginary, string warning)
    {
        FrequencyData observed = Engine().Simulate(Truth);
        for (int i = 0; i < observed.Values.Length; i++)
            observed.Values[i] *= i % 2 == 0 ? real : imaginary;
        Assert.Contains(new Inversion(Engine(), observed).Run(Start).Warnings, text =>
            text.Contains(warning, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AValueThatIsNotFiniteIsNamedByShotTraceAndFrequency()
    {
        FrequencyData observed = Engine().Simulate(Truth);
        observed[1, 30] = double.NaN;
        Refused<ArgumentException>(
            () => new Inversion(Engine(), observed).Validate(Start),
            "NaN",
            "shot 2, trace 3, 14 Hz"
        );
    }

    [Fact]
    public void AFaultInTheLastStageIsFoundBeforeTheFirstRuns()
    {
        int reports = 0;
        Inversion inversion = Inversion() with { Stages = [new Stage(), new Stage { Frequencies = [7] }] };
        Refused<ArgumentException>(
            () => inversion.Run(Start, new Relay<InversionProgress>(_ => reports++)),
            "Stage 2",
            "7 Hz",
            "6, 14 Hz"
        );
        Assert.Equal(0, reports);
    }

    [Fact]
    public void BoundsInTheWrongUnitAreRefused() =>
        Refused<ArgumentException>(
            () => (Inversion() with { Unknowns = [new(Parameter.Vp, 1.4, 5)] }).Validate(Start),
            "exclude the whole starting model"
        );

    [Fact]
    public void AStageEndsAtItsTolerance()
    {
        StageResult stage = (Inversion(50) with { Stages = [new Stage { Tolerance = 0.05 }] }).Run(Start).Stages[0];
        Assert.Equal(StopReason.ToleranceReached, stage.Stop);
        Assert.InRange(0.05 * stage.Misfits[0], stage.Misfits[^1], stage.Misfits[^2]);
    }

    [Fact]
    public void AStageEndsAtTheFirstThreeIterationsThatGainTooLittle()
    {
        StageResult stage = (Inversion(50) with { Stages = [new Stage()], LeastDecrease = 0.005 }).Run(Start).Stages[0];
        double[] gains = [.. stage.Misfits.Zip(stage.Misfits.Skip(3), (a, b) => (a - b) / 3 / stage.Misfits[0])];
        Assert.Equal(StopReason.Converged, stage.Stop);
        Below(0.005, gains[^1]);
        Below(gains[..^1].Min(), 0.005);
        Refused<ArgumentException>(() => (Inversion() with { LeastDecrease = -1 }).Validate(Start), "least decrease");
    }

    [Fact]
    public void CancellingKeepsTheLastFinishedIteration()
    {
        using var cancel = new CancellationTokenSource();
        var progress = new Relay<InversionProgress>(now =>
        {
            if (now.Iteration == 3)
                cancel.Cancel();
        });
        InversionResult result = Assert
            .Throws<InversionCancelledException>(() => Inversion().Run(Start, progress, cancel.Token))
            .Result;
        Assert.Equal(StopReason.Cancelled, Assert.Single(result.Stages).Stop);
        Assert.Equal(
            (Inversion(3) with { Stages = [new Stage { Frequencies = [6] }] }).Run(Start).Model.Vp.Values,
            result.Model.Vp.Values
        );
    }
}
