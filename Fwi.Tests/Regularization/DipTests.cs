namespace Fwi.Tests;

public class DipTests
{
    private static readonly Grid Section = new(80, 120, 10);

    [SeededProperty(20)]
    public void APlaneDipIsFoundThroughNoiseAndACompactionTrend(Seed seed)
    {
        Random random = seed.Random();
        double dip = 100 * (random.NextDouble() - 0.5);
        Field model = Field.FromFunction(Section, p =>
            2000 + (2 * p.Z) + Beds(p, dip) + (60 * (random.NextDouble() - 0.5))
        );
        Below(1.5, Estimate(model).RmsDifference(Field.Constant(Section, dip)));
    }

    [Fact]
    public void AStrongFaultAndTheSeaFloorAreNotTakenForDip()
    {
        Field model = Field.FromFunction(Section, p => p.Z < 100 ? 1500
            : p.X > 500 + (0.3 * p.Z) ? 3600 + Beds(p with { Z = p.Z - 45 }, -20)
            : 2600 + Beds(p, -20));
        Field dip = Estimate(model);
        Assert.All(Enumerable.Range(22, 50), iz => Assert.InRange(dip[iz, 50 + (int)(0.3 * iz)], -25, -15));
        Assert.All(Enumerable.Range(10, 100), ix => Assert.InRange(dip[20, ix], -25, -15));
    }

    [Fact]
    public void AFeaturelessPatchTakesTheDipAroundItAndAFeaturelessModelIsFlat()
    {
        Assert.InRange(
            Estimate(
                Field.FromFunction(Section, p =>
                    2000 + (Beds(p, 30) * Math.Clamp((double.Hypot(p.X - 600, p.Z - 400) - 220) / 100, 0, 1))
                )
            )[40, 60],
            26,
            34
        );
        Assert.All(
            (Field[])
                [
                    Field.Constant(Section, 2000),
                    Field.Constant(Section, 0),
                    Field.FromFunction(Section, p => 1500 + (0.7 * p.Z)),
                ],
            model => Below(1e-6, Estimate(model).RmsDifference(Field.Constant(Section, 0)))
        );
    }

    [Fact]
    public void NodesWithoutConfidenceTakeTheDipAroundThem()
    {
        Field model = Field.FromFunction(Section, p => 2000 + Beds(p, p.X < 250 ? 25 : -25));
        var wary = new DipEstimator { Confidence = Field.FromFunction(Section, p => p.X < 300 ? 0 : 1) };
        Assert.InRange(Estimate(model)[40, 5], 20, 30);
        Assert.InRange(wary.Estimate(model).Dip.On(Section)[40, 5], -30, -20);
        Refused<ArgumentException>(
            () => (wary with { Confidence = Field.Constant(Section, -1) }).Estimate(model),
            "The confidence is -1"
        );
    }

    [Fact]
    public void AFoldIsFollowedAtAnyScale()
    {
        Field fold = Field.FromFunction(Section, p => Math.Sin((p.Z - (120 * Math.Sin(p.X / 250))) / 16));
        Field expected = Field.FromFunction(Section, p =>
            double.RadiansToDegrees(Math.Atan(120 / 250.0 * Math.Cos(p.X / 250)))
        );
        Below(3.5, Estimate(fold).RmsDifference(expected));
        Below(1e-6, Estimate(fold.Map(value => 1e-20 * value)).RmsDifference(Estimate(fold)));
    }

    [Fact]
    public void In3DTheAzimuthIsFoundToo()
    {
        var grid = new Grid(new Axis(30, 10), new Axis(26, 12), new Axis(24, 15));
        Direction normal = new Orientation(30, 125).At(0).Across;
        Orientation layers = new DipEstimator { Window = 50 }.Estimate(
            Field.FromFunction(grid, p => Math.Sin(normal.Dot(new Direction(p.Z, p.X, p.Y)) / 18))
        );
        Below(1.5, layers.Dip.On(grid).RmsDifference(Field.Constant(grid, 30)));
        Below(2.5, layers.Azimuth.On(grid).RmsDifference(Field.Constant(grid, 125)));
    }

    [Fact]
    public void EachStageCanEstimateTheDipFromItsOwnModel()
    {
        List<EarthModel> seen = [];
        var following = new StagePreconditioner(
            (model, gradient) =>
            {
                seen.Add(model);
                return new AilSmoother(model.Grid, 60, 30, new DipEstimator().Estimate(gradient));
            }
        );
        Below(0.5, Crosswell.Error((Crosswell.Inversion() with { Preconditioner = following }).Run(Crosswell.Start)));
        Assert.Equal([false, true], seen.Select(model => model.Vp.Max > 2050));
    }

    private static double Beds(Position p, double dip)
    {
        double depth = (p.Z * Math.Cos(double.DegreesToRadians(dip))) - (p.X * Math.Sin(double.DegreesToRadians(dip)));
        return (100 * Math.Sin(depth / 14)) + (60 * Math.Sin(depth / 23));
    }

    private static Field Estimate(Field field) =>
        new DipEstimator { Threads = 1 }
            .Estimate(field)
            .Dip.On(field.Grid);
}
