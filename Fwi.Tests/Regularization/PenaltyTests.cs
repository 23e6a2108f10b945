namespace Fwi.Tests;

public class PenaltyTests
{
    private static readonly Grid Plane = new(12, 9, 10);

    [SeededProperty(60)]
    public void EveryPenaltyHasAnExactGradientAndHessian(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        Orientation layers = SmootherTests.RandomLayers(grid, random);
        Field prior = random.Field(grid, 1900, 2100);
        ISecondOrderObjective[] penalties =
        [
            new TikhonovPenalty(grid, random.Field(grid, 0, 10), 1, layers) { Reference = prior },
            new PriorPenalty(prior, random.Field(grid, 10, 100)),
            new PriorPenalty(prior, random.Field(grid, 10, 100), new AilSmoother(grid, 40, 15, layers)),
            BlockyPenalty.TotalVariation(grid),
            BlockyPenalty.TotalVariationOfChange(prior),
            new BlockyPenalty(grid, BlockyNorm.L1),
            new BlockyPenalty(grid, BlockyNorm.Cauchy, layers, 90),
            new BlockyPenalty(grid, BlockyNorm.Hybrid, -35),
        ];
        double[] point = random.Values(grid.Size, 1800, 2200),
            direction = random.Values(grid.Size);
        foreach (ISecondOrderObjective penalty in penalties)
        {
            // On a grid one node thick a penalty may have no differences to take. Its derivatives must then be zero.
            double[] slope = new double[grid.Size];
            double elsewhere = penalty.Evaluate(prior.Values, slope, default);
            if (grid.Axes.Any(axis => axis.Count == 1) && penalty.Evaluate(point, slope, default) == elsewhere)
            {
                Assert.True(TaylorTest.Run(penalty, point, seed.Value).IsInconclusive);
                Assert.All(slope, value => Assert.Equal(0, value));
                Assert.All(Enum.GetValues<HessianKind>(), kind =>
                    Assert.True(DotProductTest.Run(penalty.Hessian(point, kind, default), seed.Value).IsInconclusive)
                );
                continue;
            }

            Passes(TaylorTest.Run(penalty, point, seed.Value));
            Passes(
                TaylorTest.Run(
                    (x, gradient) => penalty.Evaluate(x, gradient, default),
                    penalty.Hessian(point, HessianKind.Full, default),
                    point,
                    seed.Value
                )
            );
            Assert.All(Enum.GetValues<HessianKind>(), kind =>
                Below(1e-10, DotProductTest.Run(penalty.Hessian(point, kind, default), seed.Value).RelativeError)
            );
            Assert.True(Dot(direction, penalty.Hessian(point, HessianKind.GaussNewton, default).Times(direction)) >= 0);
        }
    }

    [SeededProperty]
    public void ADirectionalDifferencePassesTheDotProductTest(Grid grid, Seed seed)
    {
        Orientation layers = SmootherTests.RandomLayers(grid, seed.Random());
        Below(
            1e-10,
            DotProductTest.Run(new DirectionalDifference(grid, node => layers.At(node).Along), seed.Value).RelativeError
        );
    }

    [Fact]
    public void EachPenaltyHasItsStatedValueOnAStep()
    {
        Field step = Field.FromFunction(Plane, p => p.Z < 55 ? 2000 : 2300);
        Assert.Equal(0.5 * 9 * 2 * 30 * 30, Value(new TikhonovPenalty(Plane, 7, 2), step), 1e-2);
        Assert.Equal(0.5 * 54 * 9, Value(new PriorPenalty(Field.Constant(Plane, 2000), 100), step), 1e-9);
        Assert.Equal(9 * (double.Hypot(300, 1) - 1), Value(BlockyPenalty.TotalVariation(Plane), step), 1e-9);
        Assert.Equal(
            9 * (double.Hypot(300, 50) - 50),
            Value(new BlockyPenalty(Plane, BlockyNorm.Hybrid, 90), step),
            1e-9
        );
        Assert.Equal(9 * 25 * Math.Log(37), Value(new BlockyPenalty(Plane, BlockyNorm.Cauchy), step), 1e-9);
        Assert.Equal(0, Value(new BlockyPenalty(Plane, BlockyNorm.L1, 0), step));
    }

    [Theory]
    [InlineData(25)]
    [InlineData(-40)]
    public void APenaltyAlongTheDipLeavesDippingLayersFree(double dip)
    {
        Field layers = Field.FromFunction(Plane, p => p.Z - (p.X * Math.Tan(double.DegreesToRadians(dip))));
        Below(
            1e-6 * Value(new TikhonovPenalty(Plane, 1, 0, -dip), layers),
            Math.Abs(Value(new TikhonovPenalty(Plane, 1, 0, dip), layers))
        );
        Below(1e-20, Value(new BlockyPenalty(Plane, BlockyNorm.L1, dip), layers));
    }

    [Fact]
    public void ACorrelatedPriorHasItsDeviationAtTheCentre()
    {
        // The cheapest model that is one deviation high at the centre is the correlation function, and it costs a half.
        Grid grid = Experiments.AilExperiment.Centred(2, 41, 10);
        var filter = new AilSmoother(grid, 60, 25, 20) { Tolerance = 1e-10 };
        Field kernel = filter.Smooth(Experiments.AilExperiment.Spike(grid));
        Assert.Equal(
            0.5,
            Value(
                new PriorPenalty(Field.Constant(grid, 0), 80, filter),
                kernel.Map(value => 80 * value / kernel[20, 20])
            ),
            1e-6
        );
    }

    [Fact]
    public void AWellPriorJoinsTheLogsAndLoosensAwayFromThem()
    {
        var grid = new Grid(10, 21, 10);
        var wells = new WellPrior(
            Field.Constant(grid, 1500),
            [
                [(new(50, 0), 2000), (new(50, 60), 2600)],
                [.. Enumerable.Range(0, 65).Select(z => (new Position(150, z), 3000.0 + (z % 2 == 0 ? 110 : -132)))],
            ]
        );
        Assert.Equal(
            [2300, 2300, 2650, 3000, 3000],
            [.. ((int[])[0, 5, 10, 15, 20]).Select(ix => Math.Round(wells.Model[3, ix] / 50) * 50)]
        );
        Assert.Equal(1500, wells.Model[8, 10]);
        Field deviation = wells.Deviation(10, 500, 20);
        Assert.Equal((10, 500), (deviation[3, 5], deviation[8, 5]));
        Assert.InRange(deviation[3, 7], 200, 205);
    }

    [SeededProperty(15)]
    public void TheMisfitPlusPenaltiesHasAnExactGradientAndHessian(Scenario scenario)
    {
        var (engine, model) = (scenario.Engine(), scenario.Model());
        using var data = new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            model,
            Scenario.AllParameters
        );
        double[] point = model.ToVector(Scenario.AllParameters);
        double misfit = data.Evaluate(point, new double[point.Length]);
        var ownPenalty = new Objective(scenario.Grid.Size, (x, g) =>
            x.Select((value, i) => (g[i] = value) * value / 2).Sum()
        );
        var total = new PenalizedObjective(
            data,
            [
                new(BlockyPenalty.TotalVariation(scenario.Grid, 30), 1e-5 * misfit, scenario.Grid.Size),
                new(ownPenalty, 1e-9 * misfit, 0),
            ]
        );
        Passes(TaylorTest.Run(total, point, scenario.Seed));
        Passes(
            TaylorTest.Run(
                (x, gradient) => total.Evaluate(x, gradient, default),
                total.Hessian(point, HessianKind.Full, default),
                point,
                scenario.Seed
            )
        );
    }

    [Fact]
    public void ARelativeWeightIsItsShareOfTheMisfitAndCanChangeByStage()
    {
        var penalty = new Penalty(new PriorPenalty(Field.Constant(Crosswell.Grid, 2300), 100), 0.25)
        {
            Relative = true,
        };
        Stage[] stages = [new() { Penalties = [] }, new(), new() { Penalties = [penalty with { Weight = 2 }] }];
        IReadOnlyList<StageResult> results = (Crosswell.Inversion(0) with { Penalties = [penalty], Stages = stages })
            .Run(Crosswell.Start)
            .Stages;
        Assert.Equal([1, 1.25, 3], results.Select(stage => Math.Round(stage.Misfits[0] / results[0].Misfits[0], 9)));
        Assert.All(results, stage => Assert.Equal(1, stage.DataMisfit / results[0].Misfits[0], 1e-9));
    }

    [Fact]
    public void TheLCurveTradesMisfitForPenaltyAndItsCornerBeatsBothEnds()
    {
        FrequencyData noisy = Crosswell.Engine().Simulate(Crosswell.Truth);
        noisy.AddNoise(0.1, seed: 1);
        var inversion = new Inversion(Crosswell.Engine(), noisy)
        {
            Stages = [new Stage()],
            Penalties = [new Penalty(new TikhonovPenalty(Crosswell.Grid, 1, 1), 1) { Relative = true }],
        };
        LCurve curve = LCurve.Run(inversion, Crosswell.Start, [1e-4, 1e-2, 0.1, 1, 30]);
        Assert.Equal(curve.Points.OrderBy(point => point.Misfit), curve.Points);
        Assert.Equal(curve.Points.OrderByDescending(point => point.Penalty), curve.Points);
        Assert.NotNull(curve.Corner);
        Below(
            0.7 * Math.Min(Crosswell.Error(curve.Points[0].Result), Crosswell.Error(curve.Points[^1].Result)),
            Crosswell.Error(curve.Corner.Result)
        );
    }

    [Fact]
    public void APenaltyOnAParameterThatIsNotUnknownIsRefused()
    {
        Penalty onDensity = new(BlockyPenalty.TotalVariation(Crosswell.Grid), 1) { Parameter = Parameter.Density };
        Refused<ArgumentException>(
            () => (Crosswell.Inversion() with { Penalties = [onDensity] }).Validate(Crosswell.Start),
            "rho",
            "not among"
        );
    }

    private static double Value(IObjective penalty, Field field) =>
        penalty.Evaluate(field.Values, new double[penalty.Size], default);
}
