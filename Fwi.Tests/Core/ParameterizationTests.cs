namespace Fwi.Tests;

public class ParameterizationTests : FileTests
{
    private static readonly IParameterization[] Kinds =
    [
        Pointwise.Slowness,
        Pointwise.SquaredSlowness,
        Pointwise.LogVelocity,
        new BSplines(Across: 40, Along: 60),
    ];

    [SeededProperty]
    public void EveryMapHasItsDerivativeAndAdjointAndKeepsTheBounds(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        var model = new EarthModel(random.Field(grid, 1500, 3000), random.Field(grid, 1000, 2000));
        Unknown[] unknowns = [new(Parameter.Density), new(Parameter.Vp, 1400, 3200)];
        random.Shuffle(unknowns);
        var bounds = new CellBounds(model, unknowns);
        foreach (ModelMap map in Kinds.Select(kind => kind.Bind(bounds)))
        {
            double[] point = map.Start.ToArray(),
                fields = new double[bounds.Point.Length];
            map.Apply(point, fields);
            Below(1e-14, RelativeError(fields, bounds.Point));
            Assert.True(DotProductTest.Run(map.Derivative(point), seed.Value).Passed);
            Assert.True(DotProductTest.Run(map.Carrier, seed.Value).Passed);

            map.Apply([.. point.Select((_, i) => (random.Next(2) == 0 ? map.Lower : map.Upper).Span[i])], fields);
            Assert.All(fields[bounds.RangeOf(Parameter.Vp)], vp => Assert.InRange(vp, 1400 - 1e-9, 3200 + 1e-9));
        }
    }

    [SeededProperty(12)]
    public void AMisfitThroughAMapPassesTheTaylorTest(Scenario scenario)
    {
        FrequencyEngine engine = scenario.Engine();
        EarthModel model = scenario.Model();
        bool[] frozen = [.. Enumerable.Range(0, model.Grid.Size).Select(cell => cell % 5 == 4)];
        var bounds = new CellBounds(model, [new(Parameter.Vp, 1000, 4000)], frozen);
        ModelMap map = Kinds[scenario.Seed % Kinds.Length].Bind(bounds);
        using var misfit = new WaveformObjective(engine, engine.Simulate(scenario.Model(1)), model);
        var mapped = new MappedObjective(misfit, map, bounds);
        Passes(TaylorTest.Run(mapped, map.Start.Span, scenario.Seed));
        Assert.True(DotProductTest.Run(mapped.Hessian(map.Start.Span, HessianKind.GaussNewton), scenario.Seed).Passed);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void EachKindInvertsWithinBoundsAndResumesToTheSameBits(int kind)
    {
        Field water = Field.FromFunction(Crosswell.Grid, p => p.Z < 50 ? 1 : 0);
        Inversion inversion = Crosswell.Inversion(6) with
        {
            Parameterization = Kinds[kind],
            Frozen = water,
            Unknowns = [new(Parameter.Vp, 1900, 2200)],
            Checkpoints = new CheckpointFile(PathOf("c.fwi")),
        };
        InversionResult whole = inversion.Run(Crosswell.Start);
        Below(0.35, Crosswell.Error(whole));
        Assert.InRange(whole.Model.Vp.Max, 2150, 2200);
        Assert.Equal(2000, whole.Model.Vp[1, 15]);

        Inversion stopped = inversion with
        {
            Observer = now => _ = now is { Stage: 1, Number: 3 } ? throw new IOException() : 0,
        };
        Assert.Throws<IOException>(() => stopped.Run(Crosswell.Start));
        Assert.InRange(inversion.Checkpoints.Load()!.Model.Vp.Max, 2100, 2200);
        Refused<ArgumentException>(
            () => (inversion with { Parameterization = null }).Resume(Crosswell.Start),
            "parameterisation"
        );
        Assert.Equal(whole.Model.Vp.Values, inversion.Resume(Crosswell.Start).Model.Vp.Values);
    }

    [Fact]
    public void WhatCannotBeMappedIsRefused()
    {
        Inversion inversion = Crosswell.Inversion(1);
        Refused<ArgumentException>(
            () => (inversion with { Parameterization = new BSplines(5, 100) }).Validate(Crosswell.Start),
            "at least a cell"
        );
        Refused<ArgumentException>(
            () =>
                (
                    inversion with
                    {
                        Parameterization = Pointwise.LogVelocity with { Parameter = Parameter.Density },
                    }
                ).Validate(Crosswell.Start),
            "not among the unknowns"
        );
    }
}
