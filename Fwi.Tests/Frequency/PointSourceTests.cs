namespace Fwi.Tests;

/// <summary>Point sources in a 2D earth.</summary>
public class PointSourceTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.5, 0)]
    [InlineData(0, 60)]
    public void TheFieldIsWithinOnePercentOfTheAnalyticOneFromOneToFiftyWavelengths(double damping, double q)
    {
        const double Velocity = 2000,
            Frequency = 10,
            Wavelength = Velocity / Frequency;
        var grid = new Grid(61, 321, Wavelength / 6);
        var source = new Position(210, 190);
        Position[] receivers =
        [
            .. Enumerable
                .Range(1, 50)
                .Select(n => new Position(source.X + (n * Wavelength * 0.99), source.Z + (n * Wavelength * 0.1412))),
            .. Enumerable.Range(1, 8).Select(n => source with { Z = source.Z + (n * Wavelength) }),
        ];
        var model = new EarthModel(
            Field.Constant(grid, Velocity),
            Field.Constant(grid, 2200),
            q > 0 ? Field.Constant(grid, q) : null
        );
        FrequencyData data = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [Frequency])
        {
            Spreading = Spreading.Point,
            Damping = damping,
        }.Simulate(model);

        Complex k = new Complex(2 * Math.PI * Frequency, damping) / (Velocity * new Complex(1, q > 0 ? -0.5 / q : 0));
        foreach (var (trace, r) in data.Survey.Distances().Index())
        {
            Complex exact = 2200 * Complex.Exp(Complex.ImaginaryOne * k * r) / (4 * Math.PI * r);
            Below(0.01, ((data[0, trace] / exact) - 1).Magnitude);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void InAVariedModelItIsWithinThreePercentOfThe3DEngine(bool isAnisotropic)
    {
        var (plane, volume) = (
            new Grid(17, 41, 30),
            new Grid(new Axis(17, 30), new Axis(41, 30), new Axis(3, 30, -30))
        );
        var survey = Survey.FixedSpread(
            [new Position(100, 45)],
            [.. Position.Line(340, 80, 11, 50), .. Position.Line(100, 150, 8, 420)]
        );

        Below(0.03, RelativeError(Data(plane).Values, Data(volume).Values));

        FrequencyData Data(Grid grid)
        {
            Field vp = Field.FromFunction(grid, p =>
                1700 + (1.8 * p.Z) + (350 * Math.Exp(-Math.Pow(double.Hypot((p.X - 600) / 2, p.Z - 240) / 90, 2)))
            );
            Field? epsilon = isAnisotropic ? vp.Map(v => (v - 1700) / 6000) : null;
            var model = new EarthModel(vp, vp.Map(v => 600 + (0.6 * v)), vp.Map(v => v / 30), epsilon, epsilon);
            return new FrequencyEngine(grid, survey, [8])
            {
                FreeSurface = true,
                Damping = 0.5,
                Spreading = Spreading.Point,
                Solver = new MultifrontalSolver { DoublePrecision = false },
            }.Simulate(model);
        }
    }

    [SeededProperty(12)]
    public void TheJacobianTheGradientAndTheHessiansAreExact(Scenario scenario)
    {
        bool isAnisotropic = scenario.Seed % 3 == 1;
        Parameter[] parameters = [.. Scenario.AllParameters, .. isAnisotropic ? [Parameter.Epsilon] : (Parameter[])[]];
        EarthModel model = isAnisotropic ? scenario.AnisotropicModel() : scenario.Model();
        FrequencyEngine engine = scenario.Engine().WithSpreading(Spreading.Point);
        RequireExact(engine, model, scenario.Model(1), parameters, scenario.Fit(engine.Survey), scenario.Seed);
    }

    [Fact]
    public void UnderTopographyTheDerivativesAreExactAndALevelSurfaceGivesTheImageSource()
    {
        var grid = new Grid(36, 70, 20);
        var survey = Survey.FixedSpread(Position.Line(150, 300, 2, 210), Position.Line(700, 90, 7, 330));
        var random = new Random(1);
        EarthModel Rough() =>
            new(random.Field(grid, 1900, 2300), random.Field(grid, 1800, 2200), random.Field(grid, 30, 60));
        RequireExact(
            Under(new Relief([new(0, 30), new(600, 150), new(1400, 70)])),
            Rough(),
            Rough(),
            Scenario.AllParameters,
            new DataFit(),
            seed: 1
        );

        FrequencyData data = Under(new Relief([new(0, 87)])).Simulate(new EarthModel(Field.Constant(grid, 2000)));
        foreach (var (trace, receiver) in survey.Shots[0].Receivers.Index())
        {
            Complex exact =
                Green(receiver.DistanceTo(new(150, 210))) - Green(receiver.DistanceTo(new(150, (2 * 87) - 210)));
            Below(0.02, ((data[0, trace] / exact) - 1).Magnitude);
        }

        FrequencyEngine Under(Relief surface) =>
            new(grid, survey, [6]) { Surface = surface, Spreading = Spreading.Point };

        static Complex Green(double r) =>
            Complex.FromPolarCoordinates(1000 / (4 * Math.PI * r), 2 * Math.PI * 6 * r / 2000);
    }

    [SeededProperty(6)]
    public void RanksAndThreadsGiveTheSameGradientAndHessianProduct(Scenario scenario)
    {
        double[] alone = Derivatives(Cluster.Alone, threads: 1);
        Assert.Equal(alone, Derivatives(Cluster.Alone, threads: 3));
        Assert.All(ThreadCluster.Run(4, rank => Derivatives(rank, threads: 1)), own =>
            Below(1e-9, RelativeError(own, alone))
        );

        double[] Derivatives(Cluster cluster, int threads)
        {
            FrequencyEngine engine = scenario.Engine(threads: threads, cluster: cluster).WithSpreading(Spreading.Point);
            using var objective = new WaveformObjective(
                engine,
                engine.Simulate(scenario.Model(1)),
                scenario.Model(),
                null,
                scenario.Fit(engine.Survey)
            );
            double[] point = scenario.Model().ToVector(Parameter.Vp),
                gradient = new double[point.Length];
            objective.Evaluate(point, gradient);
            return [.. gradient, .. objective.Hessian(point, HessianKind.Full).Times(point)];
        }
    }

    [Fact]
    public void ASnapshotShowsWhatAReceiverRecords()
    {
        var grid = new Grid(20, 30, 20);
        var model = new EarthModel(Field.FromFunction(grid, p => 1800 + p.Z));
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([new(90, 50)], [new(400, 200)]), [12])
        {
            Spreading = Spreading.Point,
        };
        List<Snapshot> seen = [];
        engine.Watch(model, 0, [12], seen.Add);

        Complex recorded = engine.Simulate(model)[0, 0];
        Below(
            1e-9,
            RelativeError([seen[0].Real[10, 20], seen[0].Imaginary![10, 20]], [recorded.Real, recorded.Imaginary])
        );
    }

    private static void RequireExact(
        FrequencyEngine engine,
        EarthModel model,
        EarthModel truth,
        IReadOnlyList<Parameter> parameters,
        DataFit fit,
        int seed
    )
    {
        using Jacobian jacobian = engine.Jacobian(model, parameters);
        Below(1e-10, DotProductTest.Run(jacobian, seed).RelativeError);

        using var objective = new WaveformObjective(engine, engine.Simulate(truth), model, parameters, fit);
        double[] point = model.ToVector(parameters);
        Passes(TaylorTest.Run(objective, point, seed));
        Below(1e-9, DotProductTest.Run(objective.Hessian(point, HessianKind.GaussNewton), seed).RelativeError);
        Passes(
            TaylorTest.Run(
                (x, gradient) => objective.Evaluate(x, gradient),
                objective.Hessian(point, HessianKind.Full),
                point,
                seed
            )
        );
    }
}
