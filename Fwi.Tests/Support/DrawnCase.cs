namespace Fwi.Tests;

/// <summary>A rough model on unequal cells, and three channels between the nodes, with every component.</summary>
internal sealed class DrawnCase
{
    private readonly string[] _words;

    public DrawnCase(string[] words, Seed seed)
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
            Device = Has("gpu") ? TestDevice.Gpu : Device.Cpu,
        };
        Engine = NewEngine(grid, new Survey(channels.Select(source => Shot.Of(source, channels))), settings);

        Model = new EarthModel(random.Field(grid, 2000, 2600), random.Field(grid, 1000, 2500));
        Add(physics != Physics.Acoustic, ShWaves.Vs, 900, 1300);
        if (Has("sea"))
            Model = Model.With(
                Parameter.Vs,
                Model[Parameter.Vs].Combine(Field.FromFunction(grid, BelowSeaFloor), (vs, depth) => depth > 0 ? vs : 0)
            );
        Add(Has("lossy"), Parameter.Q, 20, 80);
        Add(Has("lossy") && Has("elastic"), Parameter.Qs, 20, 80);
        Add(Has("tilted"), Parameter.Tilt, -40, 40);
        Add(Has("vti") || Has("tilted"), Parameter.Delta, -0.05, 0.08);
        Add(Has("vti") || Has("tilted"), Parameter.Epsilon, 0.12, 0.25);
        Parameters = [.. Model.Parameters.Intersect(physics.Parameters)];
        Observed = Engine.Simulate(Model.With(physics.Velocity, Model[physics.Velocity].Map(speed => 1.03 * speed)));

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
