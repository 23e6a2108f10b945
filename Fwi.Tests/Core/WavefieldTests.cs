using System.Runtime.InteropServices;

namespace Fwi.Tests;

/// <summary>Simultaneous sources, wavefields, and the factorised system.</summary>
public class WavefieldTests
{
    [SeededProperty(16)]
    public void AnEncodedShotRecordsTheSignedSumOfItsSourcesAndHasExactDerivatives(Scenario drawn, bool inTime)
    {
        Scenario scenario = drawn with { MovingSpread = false };
        var traces = new TimeScenario(scenario);
        Engine engine = inTime ? traces.Engine(aperture: double.PositiveInfinity) : scenario.Engine();
        EarthModel model = inTime ? traces.Model() : scenario.Model();
        var (encoded, sums) = new SourceEncoding(scenario.Seed) { Shots = 1 + (scenario.Seed % 2) }.Encode(
            engine,
            engine.Simulate(model),
            draw: 3
        );
        double size = Math.Sqrt(Dot(engine.Simulate(model).Values, engine.Simulate(model).Values));
        Below(
            1e-9 * size,
            System.Numerics.Tensors.TensorPrimitives.Distance<double>(encoded.Simulate(model).Values, sums.Values)
        );

        using Jacobian born = encoded.Jacobian(model, Parameter.Vp, Parameter.Density);
        Assert.True(DotProductTest.Run(born, scenario.Seed).Passed);
        EarthModel other = inTime ? traces.Model(1) : scenario.Model(1);
        using var objective = new WaveformObjective(encoded, sums, other);
        Passes(TaylorTest.Run(objective, other.ToVector(Parameter.Vp), scenario.Seed));
    }

    [Fact]
    public void WeightsScaleTheirSources()
    {
        var time = new TimeEngine(
            Crosswell.Grid,
            Crosswell.Survey.SelectShots([0, 6]),
            new TimeAxis(60, 0.008),
            new RickerWavelet(8, 0.15)
        )
        {
            DoublePrecision = true,
        };
        var (first, second) = (time.Survey.Shots[0], time.Survey.Shots[1]);
        var both = new Survey([
            Shot.Simultaneous([new(first.Source, 3e-4), new(second.Source, -7e-4)], first.Receivers),
        ]);
        foreach (Engine engine in (Engine[])[time, new FrequencyEngine(Crosswell.Grid, time.Survey, [9])])
        {
            double[][] alone = [.. engine.Simulate(Crosswell.Truth).Storage.Chunk((int)engine.DataLength / 2)];
            double[] expected = [.. alone[0].Zip(alone[1], (a, b) => (3e-4 * a) - (7e-4 * b))];
            Below(1e-4, RelativeError(engine.WithSurvey(both).Simulate(Crosswell.Truth).Values, expected));
        }

        Refused<ArgumentException>(
            () =>
            {
                new TraceWriter().RequireFits("a.sgy", both, time.Time);
                return null;
            },
            "one source a shot"
        );
    }

    [Fact]
    public void EncodedStagesInvertAndAreTheSameForTheSameSeed()
    {
        Inversion inversion = Crosswell.Inversion();
        Below(0.4, Crosswell.Error(Run(seed: 1)));
        Assert.Equal(Run(seed: 1).Model.Vp.Values, Run(seed: 1).Model.Vp.Values);
        Assert.NotEqual(Run(seed: 1).Model.Vp.Max, Run(seed: 2).Model.Vp.Max);
        Inversion weighted = inversion with
        {
            Stages = new SourceEncoding().Stages([new()]),
            Fit = new() { TraceWeights = Crosswell.Survey.OffsetWeights() },
        };
        Refused<ArgumentException>(() => weighted.Validate(Crosswell.Start), "no trace weights");

        InversionResult Run(int seed) =>
            (
                inversion with
                {
                    Stages = new SourceEncoding(seed) { Shots = 2 }.Stages(
                        inversion.Stages.Select(stage => stage with { Iterations = 9 })
                    ),
                }
            ).Run(Crosswell.Start);
    }

    [SeededProperty(16)]
    public void TheFactorisedSystemGivesTheEnginesDataBornDataAndMigration(Scenario scenario)
    {
        FrequencyEngine engine = (scenario with { FrequencyCount = 1, Shots = 1 }).Engine();
        var (model, shot, random) = (scenario.Model(), engine.Survey.Shots[0], new Random(scenario.Seed));
        using HelmholtzSystem system = engine.Factorize(model, engine.Frequencies[0], Scenario.AllParameters);
        using Jacobian born = engine.Jacobian(model, Scenario.AllParameters);
        Complex[] source = system.Source(shot),
            u = system.Solve(source);
        Below(1e-10, RelativeError(system.Apply(u), source));
        Below(1e-10, RelativeError(system.Sample(u, shot.Receivers), engine.Simulate(model).Spectra(0)));

        double[] change = random.Values(system.ModelSize),
            data = random.Values(born.OutputSize);
        Complex[] du = system.Solve(Array.ConvertAll(system.Derivative(change, u), Complex.Negate));
        Below(
            1e-9,
            RelativeError(
                system.Sample(du, shot.Receivers),
                MemoryMarshal.Cast<double, Complex>(born.Times(change).AsSpan())
            )
        );
        Complex[] sent = [.. data.Chunk(2).Select(pair => new Complex(-pair[0], pair[1]))];
        Below(
            1e-9,
            RelativeError(
                system.Correlate(system.Solve(system.Inject(shot.Receivers, sent)), u),
                born.AdjointTimes(data)
            )
        );
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0, true)]
    [InlineData(14, false)]
    public void ASnapshotHoldsWhatReceiversOnTheNodesRecord(int ny, bool anisotropic)
    {
        var grid = new Grid([
            new Axis(22, 20),
            new Axis(ny > 0 ? 18 : 50, 25, -100),
            .. ny > 0 ? [new Axis(ny, 20)] : (Axis[])[],
        ]);
        var model = new EarthModel(
            Field.FromFunction(grid, p => 1800 + p.Z),
            epsilon: anisotropic ? Field.Constant(grid, 0.1) : null
        );
        Position[] nodes =
        [
            .. Enumerable
                .Range(0, grid.Size)
                .Where(cell => cell % 7 == 3 && cell % grid.Z.Count > 0)
                .Select(grid.PositionOf),
        ];
        var source = new Position(110, 130, ny > 0 ? 90 : 0);
        TimeEngine Engine(Position[] receivers, TimeAxis time) =>
            new(grid, new Survey([new Shot(source, receivers)]), time, new RickerWavelet(7, 0.2))
            {
                FreeSurface = anisotropic,
                TimeStep = 0.001,
                Aperture = 0,
            };

        List<Snapshot> snapshots = [];
        Engine([source], new TimeAxis(100, 0.004)).Watch(model, 0, [0.33, -1, 0.25], snapshots.Add);
        Assert.Equal(0, snapshots[0].Real.Max);
        Assert.Equal(0.33, snapshots[2].At, 0.0005);
        TimeData traces = Engine(nodes, new TimeAxis(2, snapshots[2].At - snapshots[1].At, snapshots[1].At))
            .Simulate(model);
        double[] seen =
        [
            .. nodes.SelectMany(node => snapshots.Skip(1).Select(snapshot => snapshot.Real.Nearest(node))),
        ];
        Below(0.005, RelativeError(seen, traces.Values));
        Refused<ArgumentException>(
            () =>
            {
                Engine([source], new TimeAxis(100, 0.004)).Watch(model, 0, [5], _ => { });
                return null;
            },
            "traces end"
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void LeastSquaresMigrationFindsAWeakScattererWithAnUnknownSource(bool inTime)
    {
        Field weak = Crosswell.Anomaly.Map(a => 20 * a);
        var truth = new EarthModel(weak.Map(change => 2000 + change));
        Engine Engine(double strength) =>
            inTime
                ? new TimeEngine(
                    Crosswell.Grid,
                    Crosswell.Survey,
                    new TimeAxis(90, 0.008),
                    new RickerWavelet(8, 0.15, strength)
                )
                {
                    PmlCells = 10,
                }
                : Crosswell.Engine(new Complex(strength, strength - 1), strength);
        var migration = new LeastSquaresMigration(Engine(1), Engine(1).Simulate(truth)) { Iterations = 8 };
        LeastSquaresImage image = migration.Image(Crosswell.Start);
        Below(0.2, RelativeError(image.Change.Values, weak.Values));
        Assert.Equal(image.Residuals.OrderDescending(), image.Residuals);

        // The estimate of the source takes up the mean delay, so less of the scatterer is left to find.
        var unknown = migration with
        {
            Data = Engine(3).Simulate(truth),
            Fit = new() { SourceEstimation = SourceEstimation.AllShots },
        };
        Below(0.6, RelativeError(unknown.Image(Crosswell.Start).Change.Values, weak.Values));
    }
}
