namespace Fwi.Tests;

/// <summary>
/// A small elastic case drawn from a seed: an awkward grid, a rough solid under any kind of sea, and channels of every
/// kind, some of them on the grid's edges and the sea floor.
/// </summary>
internal sealed class ElasticScenario
{
    private readonly bool _freeSurface;
    private readonly int _order,
        _pmlCells;

    public ElasticScenario(Seed seed)
    {
        Random random = seed.Random();
        var grid = new Grid(
            new Axis(random.Next(2, 22), 10, 35),
            new Axis(random.Next(1, 14), random.Next(8, 13), -40)
        );
        (_freeSurface, _order, _pmlCells) = (random.Next(3) > 0, 4 * random.Next(1, 3), random.Next(8, 11));

        // There is no sea, a flat floor, or an uneven one. A cell here and there below it is water too.
        int sea = random.Next(4),
            flat = sea == 0 ? 0 : random.Next(grid.Z.Count / 2, grid.Z.Count);
        int[] floors = [.. Enumerable.Range(0, grid.X.Count).Select(_ => sea < 3 ? flat : random.Next(grid.Z.Count))];
        double Solid(int row, int floor) => row == floor || (row > floor && random.Next(30) > 0) ? 1 : 0;
        var solid = new Field(
            grid,
            [.. from floor in floors from row in Enumerable.Range(0, grid.Z.Count) select Solid(row, floor)]
        );
        Model = new EarthModel(random.Field(grid, 2000, 2600), random.Field(grid, 1000, 2500)).With(
            Parameter.Vs,
            random.Field(grid, 1100, 1500).Combine(solid, (vs, share) => vs * share)
        );
        foreach (Parameter quality in (Parameter[])[Parameter.Q, Parameter.Qs])
            Model = random.Next(2) == 0 ? Model : Model.With(quality, random.Field(grid, 20, 60));

        PointKind[] kinds = [PointKind.Monopole, PointKind.AlongX, PointKind.AlongZ];
        Channels = [.. kinds.Select(kind => new Channel(Place(kind), kind))];
        Parameters = [.. Model.Parameters.Where(parameter => parameter == Parameter.Vs || random.Next(3) > 0)];

        Position Place(PointKind kind)
        {
            double Along(Axis axis) =>
                axis.Origin + (Math.Clamp(random.Values(1, -0.2, 1.2)[0], 0, 1) * (axis.End - axis.Origin));
            double z = random.Next(3) > 0 ? Along(grid.Z) : grid.Z[flat] - (flat > 0 ? 5 : 0);

            // There is no pressure on a free surface, and no vx on that of water.
            bool isHeard = kind == PointKind.AlongZ || (kind == PointKind.AlongX && sea == 0);
            return new(Along(grid.X), isHeard ? z : Math.Max(z, grid.Z.Origin + 3));
        }
    }

    public EarthModel Model { get; }

    /// <summary>Each is the source of one shot, and a receiver of all.</summary>
    public Channel[] Channels { get; }

    /// <summary>Some of the model's parameters.</summary>
    public Parameter[] Parameters { get; }

    public TimeEngine Engine(
        bool precise = true,
        WavefieldStorage storage = WavefieldStorage.Automatic,
        int threads = 1,
        int? bits = null
    ) =>
        new(
            Model.Grid,
            new Survey(Channels.Select(source => Shot.Of(source, Channels))),
            new TimeAxis(36, 0.0053),
            new RickerWavelet(13, 0.06)
        )
        {
            Physics = Physics.Elastic,
            FreeSurface = _freeSurface,
            Order = _order,
            PmlCells = _pmlCells,
            Aperture = 15,
            MaxVelocity = 3200,
            DoublePrecision = precise,
            Storage = storage,
            Threads = threads,
            VectorBits = bits ?? VectorWidth.Bits,
        };

    /// <summary>The data of a somewhat faster model.</summary>
    public TimeData Observed() => Engine().Simulate(Model.With(Parameter.Vp, Model.Vp.Map(vp => 1.05 * vp)));
}
