using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The frequency engine on a grid with three axes.</summary>
public class VolumeFrequencyTests(ITestOutputHelper output)
{
    private const double Velocity = 2000,
        Density = 1800,
        Spacing = 10;

    // The source is near a corner, and the receivers lie at random up to the grid's very edges, from one wavelength
    // out.
    [Theory]
    [InlineData("plain")]
    [InlineData("Q of 30, damped")]
    [InlineData("free surface")]
    [InlineData("dipole")]
    [InlineData("unequal cells")]
    public void APointSourceMatchesTheSphericalWaveAtFourAndAHalfNodesAWavelength(string kind)
    {
        const double Wavelength = 4.5 * Spacing;
        var grid = new Grid(
            new Axis(15, kind == "unequal cells" ? 7 : Spacing),
            new Axis(30, Spacing, 100),
            new Axis(17, Spacing, -40)
        );
        var (source, random, isLossy) = (new Position(123.7, 25.9, -11.4), new Random(1), kind.StartsWith('Q'));
        double Within(Axis axis) => double.Lerp(axis.Origin, axis.End, random.NextDouble());
        Position[] receivers =
        [
            .. Enumerable
                .Range(0, 400)
                .Select(_ => new Position(Within(grid.X), Within(grid.Z), Within(grid.Y)))
                .Where(point => point.DistanceTo(source) > Wavelength),
        ];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [Velocity / Wavelength])
        {
            FreeSurface = kind == "free surface",
            Damping = isLossy ? 4 : 0,
            SourceKind = kind == "dipole" ? PointKind.VerticalDipole : PointKind.Monopole,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };
        FrequencyData data = engine.Simulate(
            new EarthModel(
                Field.Constant(grid, Velocity),
                Field.Constant(grid, Density),
                isLossy ? Field.Constant(grid, 30) : null
            )
        );

        // Weighting by the distance undoes the spreading, so that far receivers count as much as near ones.
        Complex k = engine.Omega(0) / (Velocity * new Complex(1, isLossy ? -0.5 / 30 : 0));
        Report(
            0.02,
            RelativeError(
                [.. receivers.Select((point, i) => point.DistanceTo(source) * data[0, i])],
                [.. receivers.Select(point => point.DistanceTo(source) * Exact(point))]
            )
        );

        Complex Exact(Position point) =>
            kind switch
            {
                "free surface" => Green(source.Z, point) - Green(-source.Z, point),
                "dipole" => (Green(source.Z + 0.01, point) - Green(source.Z - 0.01, point)) / 0.02,
                _ => Green(source.Z, point),
            };

        Complex Green(double depth, Position point) =>
            point.DistanceTo(source with { Z = depth }) is var r
                ? Density * Complex.Exp(Complex.ImaginaryOne * k * r) / (4 * Math.PI * r)
                : 0;
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheTimeEngineAgreesInAHeterogeneousModel(bool isVti)
    {
        var grid = new Grid(new Axis(isVti ? 12 : 18, 25), new Axis(isVti ? 22 : 34, 25), new Axis(isVti ? 8 : 18, 25));
        double Rock(Position p) => (1 + Math.Tanh((p.Z - 150 - (0.06 * p.X) + (0.08 * p.Y)) / 30)) / 2;
        double Body(Position p) => Math.Exp(-Math.Pow(p.DistanceTo(new Position(400, 280, 200)) / 90, 2));
        var model = new EarthModel(
            Field.FromFunction(grid, p => 1500 + (Rock(p) * (400 + p.Z)) + (600 * Body(p))),
            Field.FromFunction(grid, p => 1000 + (1000 * Rock(p))),
            Field.FromFunction(grid, p => 200 - (160 * Rock(p))),
            isVti ? Field.FromFunction(grid, p => 0.2 * Rock(p)) : null,
            isVti ? Field.FromFunction(grid, p => 0.12 * Rock(p)) : null
        );
        var survey = Survey.FixedSpread(
            [new Position(43, 37, 61)],
            Position.Carpet(251, 13, 37, isVti ? 7 : 15, isVti ? 5 : 11, depth: 92)
        );
        var (wavelet, frequencies) = (new RickerWavelet(6.5, 0.2), (double[])[4, 9]);
        TimeData traces = new TimeEngine(grid, survey, new TimeAxis(200, 0.012), wavelet)
        {
            FreeSurface = true,
            ReferenceFrequency = 6,
            PmlCells = 10,
        }.Simulate(model);
        FrequencyData inTime = new SpectralTransform { Damping = 1.5, EndTaper = 0.3 }.Apply(
                survey,
                traces.Records,
                frequencies
            ),
            inFrequency = new FrequencyEngine(grid, survey, frequencies)
            {
                FreeSurface = true,
                Wavelet = wavelet,
                Damping = 1.5,
                ReferenceFrequency = 6,
                Solver = new MultifrontalSolver { DoublePrecision = false },
            }.Simulate(model);
        Assert.All((int[])[0, 1], f => Report(0.03, RelativeError(inFrequency.Spectra(f), inTime.Spectra(f))));
    }

    [SeededProperty(4)]
    public void TheJacobianHasItsAdjointAndPointsAreReciprocal(Scenario drawn)
    {
        Scenario scenario = Small(drawn);
        var (engine, model) = (scenario.Engine(threads: 2), scenario.Model());
        using Jacobian jacobian = engine.Jacobian(model, Scenario.AllParameters);
        Below(1e-10, DotProductTest.Run(jacobian, scenario.Seed).RelativeError);

        Shot shot = engine.Survey.Shots[0];
        FrequencyEngine back = scenario.Engine(
            Survey.FixedSpread(shot.Receivers, [shot.Source]),
            threads: 2,
            swapKinds: true
        );
        Below(1e-10, RelativeError(back.Simulate(model).Values, engine.SelectShots([0]).Simulate(model).Values));
    }

    [SeededProperty(3)]
    [Trait("Category", "Slow")]
    public void TheGradientAndBothHessiansAreExact(Scenario drawn)
    {
        Scenario scenario = Small(drawn);
        var (engine, model) = (scenario.Engine(threads: 2), scenario.Model());
        using var objective = new WaveformObjective(
            engine,
            engine.Simulate(scenario.Model(1)),
            model,
            Scenario.AllParameters,
            scenario.Fit(engine.Survey, smooth: true)
        );
        double[] point = model.ToVector(Scenario.AllParameters);
        Passes(TaylorTest.Run(objective, point, scenario.Seed));
        Assert.All(Enum.GetValues<HessianKind>(), kind =>
            Below(1e-9, DotProductTest.Run(objective.Hessian(point, kind), scenario.Seed).RelativeError)
        );
        Passes(
            TaylorTest.Run(
                (x, gradient) => objective.Evaluate(x, gradient),
                objective.Hessian(point, HessianKind.Full),
                point,
                scenario.Seed
            )
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void CoarserGridsRanksAndAnisotropyKeepTheDerivativesExact()
    {
        var scenario = new Scenario(12, 13, 2, 1, FreeSurface: true, Damped: false, MovingSpread: true, Seed: 5)
        {
            Ny = 12,
        };
        FrequencyEngine Engine(Cluster? cluster = null) => scenario.Engine(nodesPerWavelength: 4, cluster: cluster);
        EarthModel model = scenario.AnisotropicModel();
        Parameter[] parameters = [Parameter.Vp, Parameter.Epsilon];
        Assert.True(Assert.Single(GridLevel.Of(Engine(), model)).Engine.Grid.Y.Count < 12);
        using Jacobian jacobian = Engine().Jacobian(model, parameters);
        Below(1e-10, DotProductTest.Run(jacobian, 1).RelativeError);
        FrequencyData alone = Engine().Simulate(scenario.Model());
        Assert.All(ThreadCluster.Run(2, cluster => Engine(cluster).Simulate(scenario.Model())), data =>
            Below(1e-12, RelativeError(data.Values, alone.Values))
        );
    }

    [Theory]
    [InlineData(1e-6, true, 512)]
    [InlineData(1e-3, true, 128)]
    [InlineData(1e-4, false, 256)]
    [Trait("Category", "Slow")]
    public void CompressedFactorsAreNearlyExactAndTheSameOnAnyThreads(double tolerance, bool isDouble, int bits)
    {
        var grid = new Grid(new Axis(17, Spacing), new Axis(7, Spacing), new Axis(19, Spacing));
        var model = new EarthModel(Field.FromFunction(grid, p => 1500 + (4 * p.Z) + p.Y));
        var survey = Survey.FixedSpread(Position.Line(3, 11, 5, 13), Position.Carpet(2, 5, 19, 3, 9, depth: 147));
        FrequencyEngine Engine(double compression, int threads = 2) =>
            new(grid, survey, [25])
            {
                FreeSurface = true,
                Threads = threads,
                Solver = new MultifrontalSolver(bits) { Compression = compression, DoublePrecision = isDouble },
            };
        FrequencyData compressed = Engine(tolerance).Simulate(model);
        Assert.InRange(
            RelativeError(compressed.Values, Engine(0).Simulate(model).Values),
            tolerance / 100,
            10 * tolerance
        );
        Assert.Equal(compressed.Values, Engine(tolerance, threads: 1).Simulate(model).Values);

        // The compressed matrix is symmetric too, so the adjoint stays exact.
        using Jacobian jacobian = Engine(tolerance).Jacobian(model);
        Below(isDouble ? 1e-10 : 1e-4, DotProductTest.Run(jacobian, 1).RelativeError);
        EarthModel anisotropic = model.With(Parameter.Epsilon, Field.Constant(grid, 0.1));
        Refused<ArgumentException>(() => Engine(tolerance).Validate(anisotropic), "isotropic rock in 3D");
    }

    [Fact]
    public void AGridThatCannotFitIsRefusedWithTheFinestThatWould()
    {
        FrequencyEngine Engine(Grid grid) =>
            new(grid, Survey.FixedSpread([new(50, 50, 50)], [new(90, 50, 50)]), [2])
            {
                MemoryBudget = 8L << 30,
                Threads = 2,
            };
        var fine = new Grid(new Axis(101, 25), new Axis(201, 25), new Axis(201, 25));
        string message = Assert
            .Throws<ArgumentException>(() => Engine(fine).Validate(new(Field.Constant(fine, 2000))))
            .Message;
        var advice = System.Text.RegularExpressions.Regex.Match(
            message,
            @"single precision.*fits is (\d+) x (\d+) x \d+ at (\S+) m, which holds up to (\S+) Hz"
        );
        double[] numbers =
        [
            .. advice
                .Groups.Values.Skip(1)
                .Select(group => double.Parse(group.Value, System.Globalization.CultureInfo.InvariantCulture)),
        ];
        Assert.Equal(2000 / (4 * numbers[2]), numbers[3], 0.05);

        // That grid fits, and one a tenth finer does not.
        Grid Of(double factor) =>
            new([.. ((int[])[0, 1, 1]).Select(axis => new Axis((int)(factor * numbers[axis]), numbers[2]))]);
        Engine(Of(1)).Validate(new(Field.Constant(Of(1), 2000)));
        Refused<ArgumentException>(() => Engine(Of(1.1)).EstimateBytes(), "memory budget", "Hz in water");
    }

    private static Scenario Small(Scenario drawn) =>
        TimeScenario.InVolume(drawn) with
        {
            Ny = 2 + (drawn.Seed % 4),
            FrequencyCount = 1,
        };

    private void Report(double limit, double error)
    {
        output.WriteLine(Invariant($"error {100 * error:0.000} %"));
        Below(limit, error);
    }
}
