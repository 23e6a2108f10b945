using Fwi.Planning;
using Xunit.Abstractions;

namespace Fwi.Tests;

public class TraveltimeTests(ITestOutputHelper output)
{
    // In v = v0 + k z a ray is an arc, and takes acosh(1 + k^2 r^2 / (2 v1 v2)) / k.
    [Theory]
    [InlineData(2, 50)]
    [InlineData(3, 100)]
    public void TimesInAGradientAreTheAnalyticOnes(int rank, double spacing)
    {
        const double Gradient = 0.7;
        Axis Along(double length) => new((int)(length / spacing) + 1, spacing);
        Grid grid = rank == 2 ? new(Along(3000), Along(8000)) : new(Along(2400), Along(5000), Along(2500));
        double Velocity(Position point) => 1500 + (Gradient * point.Z);
        var random = new Random(rank);
        Position Anywhere(double depth) =>
            new(grid.X.End * random.NextDouble(), depth * random.NextDouble(), grid.Y.End * random.NextDouble());
        var survey = Survey.FixedSpread(
            [default, Anywhere(30), Anywhere(600)],
            [.. Enumerable.Range(0, 300).Select(i => Anywhere(i % 2 == 0 ? 20 : 600))]
        );
        double[] times = new TraveltimeEngine(grid, survey).Simulate(new(Field.FromFunction(grid, Velocity))).Storage;
        IEnumerable<double> exact =
            from shot in survey.Shots
            from receiver in shot.Receivers
            let arc = Math.Pow(Gradient * shot.Source.DistanceTo(receiver), 2)
                / (2 * Velocity(shot.Source) * Velocity(receiver))
            select Math.Acosh(1 + arc) / Gradient;
        double worst = times.Zip(exact, (time, truth) => Math.Abs((time / truth) - 1)).Max();
        output.WriteLine($"{worst:P3}");
        Below(0.002, worst);
    }

    [Fact]
    public void EllipticalRockHasItsOwnVelocityAlongEachAxis()
    {
        var grid = new Grid(new Axis(60, 10), new Axis(70, 14));
        var survey = Survey.FixedSpread(
            [new Position(33, 21)],
            Position.Line(0, 95, 11, 500).Concat(Position.Line(400, 90, 7, 3))
        );
        Field epsilon = Field.Constant(grid, 0.2);
        var model = new EarthModel(Field.Constant(grid, 2000), epsilon: epsilon, delta: epsilon);
        double[] exact =
        [
            .. survey.Shots[0].Receivers.Select(r => double.Hypot((r.X - 33) / Math.Sqrt(1.4), r.Z - 21) / 2000),
        ];
        Below(0.002, RelativeError(new TraveltimeEngine(grid, survey).Simulate(model).Values, exact));
    }

    // Rays cannot cross the valley, so they run down one side and up the other. The air is fast, and must not count.
    [Fact]
    public void RaysGoRoundAValley()
    {
        var grid = new Grid(100, 201, 2);
        var surface = new Relief([new(0, 5), new(200, 125), new(400, 5)]);
        Position[] stations = [.. Position.Line(20, 20, 19, 0).Select(point => surface.Drape(point))];
        var engine = new TraveltimeEngine(grid, Survey.FixedSpread([surface.Drape(new(3, 0))], stations))
        {
            Surface = surface,
        };
        double[] times = engine.Simulate(new(surface.Air(grid).Map(air => air > 0 ? 9000 : 1000))).Storage;
        Assert.All(stations.Zip(times), pair =>
            Below(0.012, Math.Abs((pair.Second * 1000 / ((pair.First.X - 3) * Math.Sqrt(1.36))) - 1))
        );
    }

    [SeededProperty(30)]
    public void TheAdjointAndTheGradientAreExact(Seed seed)
    {
        Random random = seed.Random();
        var (engine, model) = Scenario(random);
        using (Jacobian jacobian = engine.Jacobian(model))
            Assert.True(DotProductTest.Run(jacobian, seed.Value).Passed);

        SeismicData observed = engine.Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.1 * vp)));
        var fit = new DataFit
        {
            Misfit = new PickMisfit(),
            TraceWeights = random.Values(observed.Values.Length, 50, 200),
        };
        using var objective = new WaveformObjective(engine, observed, model, fit: fit);
        Passes(TaylorTest.Run(objective, model.ToVector(Parameter.Vp), seed.Value));
    }

    [SeededProperty(8)]
    public void NeitherThreadsNorMemoryNorRanksChangeTheGradient(Seed seed)
    {
        var (engine, model) = Scenario(seed.Random());
        double[] Image(int threads, long memory, Cluster cluster)
        {
            var other = new TraveltimeEngine(engine.Grid, engine.Survey)
            {
                Surface = engine.Surface,
                Threads = threads,
                MemoryBudget = memory,
                Cluster = cluster,
            };
            using var objective = new WaveformObjective(
                other,
                engine.Simulate(new(model.Vp.Map(vp => 1.1 * vp))),
                model
            );
            double[] gradient = new double[objective.Size];
            objective.Evaluate(model.ToVector(Parameter.Vp), gradient);
            return gradient;
        }

        double[] alone = Image(1, 1 << 30, Cluster.Alone);
        Assert.Equal(alone, Image(3, 210L * engine.Grid.Size, Cluster.Alone));
        Assert.Equal(alone, Image(3, 1 << 30, Cluster.Alone));
        Assert.All(ThreadCluster.Run(2, cluster => Image(1, 1 << 30, cluster)), each =>
            Below(1e-12, RelativeError(each, alone))
        );
    }

    // Times are of first order in the slowness, so the rays' lengths times the slowness add up to the times.
    [SeededProperty(5)]
    public void CoverageIsTheLengthOfTheRays(Seed seed)
    {
        var (engine, model) = Scenario(seed.Random());
        double total = engine.Coverage(model).Combine(model.Vp, (length, vp) => length / vp).Values.ToArray().Sum();
        Assert.InRange(total / engine.Simulate(model).Storage.Sum(), 0.999, 1.1);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void FromPicksAloneThePlanFindsASlowBodyAndStopsAtTheNoise(int rank)
    {
        Grid Sampled(double h) =>
            new([
                new Axis((int)(240 / h) + 1, h),
                new Axis((int)(1200 / h) + 1, h),
                .. rank == 3 ? [new Axis((int)(360 / h) + 1, h)] : (Axis[])[],
            ]);
        double Velocity(Position p) =>
            (800 + (8 * p.Z)) * (1 - (0.25 * Math.Exp(-Math.Pow(double.Hypot((p.X - 500) / 3, p.Z - 60) / 50, 2))));
        double[] lines = rank == 3 ? [30, 180, 330] : [0];
        var survey = Survey.FixedSpread(
            lines.SelectMany(y =>
                Position.Line(15, rank == 3 ? 230 : 78, rank == 3 ? 6 : 16, 0).Select(p => p with { Y = y })
            ),
            lines.SelectMany(y => Position.Line(0, 25, 49, 0).Select(p => p with { Y = y }))
        );
        Grid grid = Sampled(rank == 3 ? 30 : 15),
            fine = Sampled(rank == 3 ? 20 : 6);
        FirstBreaks picks = Noisy(
            new TraveltimeEngine(fine, survey).Simulate(new(Field.FromFunction(fine, Velocity))),
            0.002
        );
        Assert.InRange(picks.Scatter(), 0.0016, 0.0026);

        var start = new EarthModel(LayeredStart.Fit(picks, grid));
        var plan = new TomographyPlan(new TraveltimeEngine(grid, picks.Survey), picks, start);
        InversionResult result = plan.Inversion.Run(start);
        double Error(Field vp) => Shallow(vp).RmsDifference(Shallow(Field.FromFunction(grid, Velocity)));
        Field Shallow(Field vp) => vp.Combine(Field.FromFunction(grid, p => p.Z <= 120 ? 1 : 0), (a, b) => a * b);
        output.WriteLine($"{Error(start.Vp)} to {Error(result.Model.Vp)}");
        Below(130, Error(start.Vp));
        Below((rank == 3 ? 0.6 : 0.5) * Error(start.Vp), Error(result.Model.Vp));
        Assert.Equal(StopReason.NoiseReached, result.Stages[^1].Stop);
        Assert.Equal(Verdict.Good, Trust.Assess(plan.Inversion, start, result).Verdict);
        EarthModel wrong = new(start.Vp.Map(vp => 1.2 * vp));
        Assert.Equal(Verdict.Failed, plan.Engine.Judge(picks.Times(), plan.Inversion.Fit, wrong, default)[0].Verdict);
    }

    [SeededProperty(10)]
    public void TheRoughnessHasItsGradientAndASymmetricHessian(Seed seed)
    {
        Random random = seed.Random();
        var (engine, model) = Scenario(random);
        var roughness = new LogRoughness(
            random.Field(engine.Grid, 1000, 2000),
            engine.Surface?.Air(engine.Grid),
            70,
            20
        );
        Passes(TaylorTest.Run(roughness, model.Vp.Values, seed.Value));
        Assert.True(DotProductTest.Run(roughness.Hessian(model.Vp.Values, HessianKind.GaussNewton), seed.Value).Passed);
    }

    internal static FirstBreaks Noisy(SeismicData times, double noise)
    {
        var random = new Random(1);
        return new(
            times
                .Survey.Shots.SelectMany(
                    (shot, s) => shot.Receivers.Select(r => new FirstBreak(s + 1, shot.Source, r, 0))
                )
                .Zip(times.Storage, (pick, time) =>
                    pick with
                    {
                        Time = time + MathNet.Numerics.Distributions.Normal.Sample(random, 0, noise),
                    }
                )
                .Where(pick => pick.Time > 0)
        );
    }

    private static (TraveltimeEngine Engine, EarthModel Model) Scenario(Random random)
    {
        Axis Any(int most) => new(random.Next(6, most), 8 + (8 * random.NextDouble()), 100 * random.NextDouble());
        Grid grid = random.Next(3) == 0 ? new(Any(10), Any(12), Any(9)) : new(Any(20), Any(30));
        double Within(Axis axis, double share = 1) =>
            axis.Origin + (share * random.NextDouble() * (axis.End - axis.Origin));
        Relief? surface =
            random.Next(2) == 0
                ? null
                : new(Enumerable.Range(0, 4).Select(_ => new Position(Within(grid.X), Within(grid.Z, 0.4))));
        Position Point()
        {
            var point = new Position(Within(grid.X), Within(grid.Z), Within(grid.Y));
            return surface?.DepthOf(point) < 0 ? surface.Drape(point) : point;
        }

        var survey = new Survey([
            .. Enumerable.Range(0, 3).Select(_ => new Shot(Point(), [Point(), Point(), Point(), Point()])),
        ]);
        Field vp = Field
            .FromFunction(grid, p => 1500 + (4 * (p.Z - grid.Z.Origin)))
            .Combine(random.Field(grid), (v, r) => v + (100 * r));
        Field? epsilon = random.Next(3) == 0 ? random.Field(grid, 0, 0.1) : null;
        return (
            new TraveltimeEngine(grid, survey) { Surface = surface },
            new EarthModel(vp, epsilon: epsilon, delta: epsilon)
        );
    }
}
