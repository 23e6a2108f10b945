using System.Numerics.Tensors;

namespace Fwi.Tests;

public class FloodingTests
{
    [SeededProperty]
    public void ThePenaltyPassesTheTaylorTest(Grid grid, Seed seed)
    {
        var deep = new Grid([new Axis(grid.Z.Count + 5, grid.Z.Spacing), .. grid.Axes.Skip(1)]);
        double[] vp = seed.Random().Values(deep.Size, 1500, 4500);
        (vp[0], vp[1]) = (4000, 2000);
        Passes(TaylorTest.Run(new FloodingPenalty(deep) { Power = 1.5 + (seed.Value % 4 / 2.0) }, vp, seed.Value));
    }

    [SeededProperty]
    public void AModelThatNeverSlowsWithDepthIsLeftAsItIs(Grid grid, Seed seed, bool onlyRaises)
    {
        double[] vp =
        [
            .. seed.Random()
                .Values(grid.Size, 15, 45)
                .Select(v => 100 * Math.Round(v))
                .Chunk(grid.Z.Count)
                .SelectMany(column => column.Order()),
        ];
        Assert.Equal(
            vp,
            new Flooding(500) { OnlyRaises = onlyRaises }
                .Apply(new Field(grid, vp))
                .Values.ToArray()
        );
    }

    [SeededProperty]
    public void TheResultMinimisesThePapersObjective(Grid grid, Seed seed)
    {
        Field u = seed.Random().Field(grid, 1500, 4500);
        var flooding = new Flooding(10 << (seed.Value % 7)) { Power = 1 + (seed.Value % 3) };
        Field q = flooding.Apply(u);
        double[] gradient = new double[grid.Size];
        new FloodingPenalty(grid) { Power = flooding.Power }.Evaluate(q.Values, gradient);
        TensorPrimitives.MultiplyAdd(gradient, flooding.Weight, q.Combine(u, (a, b) => 2 * (a - b)).Values, gradient);
        Below(0.05, gradient.Max(Math.Abs));
        Assert.Equal(u.Mean, q.Mean, 1e-3);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(25)]
    public void AFallIsSpreadOverAboutItsLengthOnAnyGrid(double spacing)
    {
        var grid = new Grid(new Axis((int)(3000 / spacing), spacing));
        Field top = Field.FromFunction(grid, p => p.Z is >= 500 and < 1000 ? 3000 : 2000),
            raised = new Flooding(400) { OnlyRaises = true }.Apply(top);
        Assert.True(raised.Combine(top, (a, b) => a - b).Min >= 0);
        Assert.Equal(2000, raised[grid.Z.Nearest(400)]);
        Assert.InRange(raised[grid.Z.Nearest(1200)], 2400, 2750);
        Below(2100, raised[grid.Z.Nearest(2000)]);
        Below(2900, new Flooding(400).Apply(top)[grid.Z.Nearest(950)]);
    }

    [Fact]
    public void AVeryLongFloodingLevelsTheColumn()
    {
        Field top = Field.FromFunction(new Grid(new Axis(60, 10)), p => p.Z < 300 ? 4500 : 2000);
        Assert.InRange(
            new Flooding(6000) { Power = 4 }
                .Apply(top)
                .Min,
            3100,
            3250
        );
    }

    [Fact]
    public void TheCascadesWeightsFallToZeroAndItsShotsAreDrawnAfresh()
    {
        Engine engine = Crosswell.Inversion().Engine;
        var cascade = new SaltCascade(new Flooding(300)) { Variation = 0.3, Shots = 2 };
        IReadOnlyList<Stage> cycles = cascade.Stages(engine, Enumerable.Repeat(new Stage(), 4));
        Assert.Equal(
            [0.3, 0.2, 0.1, 0],
            cycles.Select(cycle => Math.Round(cycle.Penalties!.Sum(penalty => penalty.Weight), 9))
        );
        var layer = new EarthModel(Field.FromFunction(engine.Grid, p => p.Z < engine.Grid.Z.End / 2 ? 3000 : 2000));
        double[] changes = [.. cycles.Select(cycle => cycle.Prepare!(layer).Vp.RmsDifference(layer.Vp))];
        Assert.True(changes is [0, > 0, > 0, 0] && changes[1] > changes[2]);
        Assert.True(cycles.DistinctBy(cycle => string.Join(' ', cycle.Shots!)).Count() > 1);
        Refused<ArgumentException>(() => cascade.Stages(engine, [new(), new()]), "at least 3");
    }
}
