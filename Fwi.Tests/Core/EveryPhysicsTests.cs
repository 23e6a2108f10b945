using FsCheck;
using FsCheck.Fluent;

namespace Fwi.Tests;

/// <summary>The properties that every physics must have on every back end. A new one of either is a new row.</summary>
public class EveryPhysicsTests : FileTests
{
    public static TheoryData<string> Cases =>
        [
            "frequency isotropic",
            "frequency lossy",
            "frequency vti",
            "frequency lossy tilted",
            "frequency lossy lu",
            "frequency vti lu",
            "frequency lossy single",
            "frequency lossy narrow",
            "frequency vti narrow",
            "frequency lossy points",
            "frequency lossy coarse",
            "frequency lossy hills",
            "frequency lossy tilted hills",
            "frequency vti hills points coarse",
            "frequency sh",
            "frequency sh coarse single",
            "frequency lossy p-sv",
            "frequency elastic",
            "frequency elastic lossy vti",
            "frequency elastic lossy hills",
            "frequency elastic lossy sea",
            "frequency elastic sea hills narrow",
            "frequency elastic lossy sea single",
            "time isotropic",
            "time lossy",
            "time vti",
            "time lossy vti",
            "time lossy vti narrow",
            "time lossy vti single",
            "time elastic",
        ];

    public static TheoryData<string> LargeCases =>
        [
            "frequency lossy 3d",
            "frequency vti 3d",
            "frequency 3d hills",
            "frequency vti 3d hills",
            "frequency sh 3d",
            "time lossy vti 3d",
            "frequency elastic lossy vti sea points",
            "time elastic lossy sea",
            "time elastic lossy narrow single",
        ];

    [Theory]
    [MemberData(nameof(Cases))]
    public void ThePropertiesHold(string name) => Check(name, draws: 3);

    [Theory]
    [MemberData(nameof(LargeCases))]
    [Trait("Category", "Slow")]
    public void ThePropertiesHoldInLargeCases(string name) => Check(name, draws: 1);

    private void Check(string name, int draws) =>
        Prop.ForAll(Generators.Seeds(), seed =>
            {
                var drawn = new Case(name.Split(' '), seed);
                TheJacobianPassesTheDotProductTest(drawn);
                TheGradientPassesTheTaylorTest(drawn);
                ASourceAndAReceiverCanChangePlaces(drawn);
                AResumedRunEndsWithTheSameBits(drawn);
            })
            .Check(Config.QuickThrowOnFailure.WithMaxTest(draws).WithReplay(20161, 1304395).WithQuietOnSuccess(true));

    private static void TheJacobianPassesTheDotProductTest(Case drawn)
    {
        using Jacobian jacobian = drawn.Engine.Jacobian(drawn.Model, drawn.Parameters);
        Below(drawn.Has("single") ? 1e-3 : 1e-9, DotProductTest.Run(jacobian, drawn.Seed.Value).RelativeError);
    }

    // One parameter at a time, so that a small one's error cannot hide. Float32 is tested as fwi check tests it.
    private static void TheGradientPassesTheTaylorTest(Case drawn)
    {
        Engine exact = drawn.Engine.ForChecks(drawn.Model, drawn.Parameters);
        foreach (Parameter parameter in drawn.Has("3d") ? [drawn.Parameters[^1]] : drawn.Parameters)
        {
            using var objective = new WaveformObjective(exact, drawn.Observed, drawn.Model, [parameter]);
            Passes(TaylorTest.Run(objective, drawn.Model.ToVector(parameter), drawn.Seed.Value));
        }
    }

    // Every channel is both a source and a receiver.
    private static void ASourceAndAReceiverCanChangePlaces(Case drawn)
    {
        SeismicData data = drawn.Observed;
        int count = data.Survey.Shots.Length;
        double[] Trace(int source, int receiver) =>
            data.Values.Slice(data.Offset(0, source) + (receiver * data.ValuesPerTrace), data.ValuesPerTrace).ToArray();
        bool IsPressure(int channel) => data.Survey.Shots[channel].Sources[0].Kind == PointKind.Monopole;
        double tolerance =
            drawn.Has("single") ? 1e-3
            : drawn.Has("time") ? 1e-5
            : 1e-9;
        for (int a = 0; a < count; a++)
        {
            for (int b = 0; b < count; b++)
            {
                if (!drawn.Has("elastic") || IsPressure(a) == IsPressure(b))
                {
                    Below(tolerance, RelativeError(Trace(a, b), Trace(b, a)));
                }
                else if (IsPressure(a) && drawn.Engine is FrequencyEngine engine)
                {
                    // The pressure from a force is i omega times the velocity from an explosion.
                    Complex pressure =
                        Complex.ImaginaryOne * engine.Omega(0) * new Complex(Trace(a, b)[0], Trace(a, b)[1]);
                    Below(tolerance, RelativeError([pressure.Real, pressure.Imaginary], Trace(b, a)));
                }
            }
        }
    }

    private void AResumedRunEndsWithTheSameBits(Case drawn)
    {
        using var stop = new CancellationTokenSource();
        var inversion = new Inversion(drawn.Engine, drawn.Observed) { Stages = [new Stage()], Iterations = 2 };
        Inversion saved = inversion with { Checkpoints = new CheckpointFile(PathOf($"{drawn.Seed.Value}.fwi")) };
        int seen = 0;
        Assert.Throws<InversionCancelledException>(() =>
            (
                saved with
                {
                    Observer = _ =>
                    {
                        if (++seen == 2)
                            stop.Cancel();
                    },
                }
            ).Run(drawn.Model, null, stop.Token)
        );
        Parameter velocity = drawn.Engine.Physics.Velocity;
        Field whole = inversion.Run(drawn.Model).Model[velocity];
        Assert.Equal(whole.Values, saved.Resume(drawn.Model).Model[velocity].Values);
        Assert.True(whole.RmsDifference(drawn.Model[velocity]) > 0);
    }

    /// <summary>A rough model on unequal cells, and three channels between the nodes, with every component.</summary>
    private sealed class Case
    {
        private readonly string[] _words;

        public Case(string[] words, Seed seed)
        {
            (_words, Seed) = (words, seed);
            Random random = seed.Random();
            Axis[] axes = Has("3d")
                ? [new(9, 10), new(random.Next(3, 6), 12), new(random.Next(3, 6), 11, -20)]
                : [new(random.Next(13, 19), 10, 35), new(random.Next(12, 24), 12, -100)];
            var grid = new Grid(axes);
            Physics physics =
                Has("sh") ? new ShWaves()
                : Has("p-sv") ? new PlaneElasticWaves()
                : Has("elastic") ? Physics.Elastic
                : Physics.Acoustic;
            double[] hills = random.Values(3, 0, 6);
            Relief? surface = Has("hills")
                ? new(grid, (x, y) => grid.Z.Origin + 20 + (3 * hills[0] * Math.Sin((x / 30) + hills[1] + (y / 25))))
                : null;
            Channel[] channels =
            [
                .. Enumerable
                    .Range(seed.Value, 3)
                    .Select(i => new Channel(Point(), physics.Components[i % physics.Components.Count])),
            ];
            var settings = new EngineSettings
            {
                Physics = physics,
                Surface = surface,
                FreeSurface = random.Next(2) == 0,
                PmlCells = 8,
            };
            Engine = NewEngine(grid, new Survey(channels.Select(source => Shot.Of(source, channels))), settings);

            Model = new EarthModel(random.Field(grid, 2000, 2600), random.Field(grid, 1000, 2500));
            Add(physics != Physics.Acoustic, ShWaves.Vs, 900, 1300);
            if (Has("sea"))
                Model = Model.With(
                    Parameter.Vs,
                    Model[Parameter.Vs]
                        .Combine(Field.FromFunction(grid, BelowSeaFloor), (vs, depth) => depth > 0 ? vs : 0)
                );
            Add(Has("lossy"), Parameter.Q, 20, 80);
            Add(Has("lossy") && Has("elastic"), Parameter.Qs, 20, 80);
            Add(Has("tilted"), Parameter.Tilt, -40, 40);
            Add(Has("vti") || Has("tilted"), Parameter.Delta, -0.05, 0.08);
            Add(Has("vti") || Has("tilted"), Parameter.Epsilon, 0.12, 0.25);
            Parameters = [.. Model.Parameters.Intersect(physics.Parameters)];
            Observed = Engine.Simulate(
                Model.With(physics.Velocity, Model[physics.Velocity].Map(speed => 1.03 * speed))
            );

            double BelowSeaFloor(Position point) =>
                point.Z - grid.Z.Origin - 55 - (20 * Math.Sin((point.X / 50) + hills[2]));

            Position Point()
            {
                double[] shares = random.Values(3, 0, 1);
                var top = new Position(
                    double.Lerp(grid.X.Origin, grid.X.End, shares[0]),
                    grid.Z.Origin,
                    double.Lerp(grid.Y.Origin, grid.Y.End, shares[1])
                );
                return top with { Z = (surface?.Drape(top) ?? top).Z + 8 + (30 * shares[2]) };
            }

            void Add(bool isWanted, Parameter parameter, double min, double max) =>
                Model = isWanted ? Model.With(parameter, random.Field(grid, min, max)) : Model;
        }

        public Seed Seed { get; }

        public Engine Engine { get; }

        public EarthModel Model { get; private set; }

        public Parameter[] Parameters { get; }

        public SeismicData Observed { get; }

        public bool Has(string word) => _words.Contains(word);

        private Engine NewEngine(Grid grid, Survey survey, EngineSettings settings)
        {
            int bits = Has("narrow") ? 128 : VectorWidth.Bits;
            return Has("time")
                ? new TimeEngine(
                    grid,
                    survey,
                    new TimeAxis(Has("3d") ? 24 : 45, 0.0053),
                    new RickerWavelet(Has("elastic") ? 9 : 13, 0.06)
                )
                {
                    Settings = settings,
                    Aperture = double.PositiveInfinity,
                    DoublePrecision = !Has("single"),
                    MaxVelocity = 4000,
                    VectorBits = bits,
                }
                : new FrequencyEngine(grid, survey, [9])
                {
                    Settings = settings,
                    Damping = Seed.Value % 3,
                    Solver = Has("lu")
                        ? new PivotedLuSolver()
                        : new MultifrontalSolver(bits) { DoublePrecision = !Has("single") },
                    Spreading = Has("points") ? Spreading.Point : null,
                    NodesPerWavelength = Has("coarse") ? 4 : null,
                };
        }
    }
}
