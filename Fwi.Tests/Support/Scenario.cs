namespace Fwi.Tests;

/// <summary>
/// A small, awkward experiment: a rough model on unequal cells with a shifted origin, and points on nodes, between
/// them, on the edges and on top of each other.
/// </summary>
public sealed record Scenario(
    int Nz,
    int Nx,
    int Shots,
    int FrequencyCount,
    bool FreeSurface,
    bool Damped,
    bool MovingSpread,
    int Seed
)
{
    public static readonly IReadOnlyList<Parameter> AllParameters = [Parameter.Vp, Parameter.Density, Parameter.Q];

    /// <summary>The nodes along y, or 0 in 2D.</summary>
    public int Ny { get; init; }

    internal Grid Grid =>
        new([
            new Axis(Nz, 10, Seed % 2 * 35),
            new Axis(Nx, Seed % 3 == 0 ? 10 : 12.5, Seed % 5 * -100),
            .. Ny > 0 ? [new Axis(Ny, 15, Seed % 7 * 20)] : (Axis[])[],
        ]);

    internal EarthModel Model(int variant = 0)
    {
        var random = new Random(Seed + 1 + variant);
        return new EarthModel(
            random.Field(Grid, 1500, 3000),
            random.Field(Grid, 1000, 2500),
            random.Field(Grid, 10, 80)
        );
    }

    /// <summary>
    /// The model with anisotropy. Over the seeds it is elliptical everywhere or in places, or has delta over epsilon,
    /// and is tilted or not.
    /// </summary>
    internal EarthModel AnisotropicModel(int variant = 0)
    {
        var random = new Random(Seed + 21 + variant);
        Field delta = random.Field(Grid, -0.05, 0.15),
            gap = random.Field(Grid, Seed % 3 == 1 ? -0.05 : 0, Seed % 3 == 0 ? 0 : 0.15);
        return Model(variant)
            .With(Parameter.Delta, delta)
            .With(Parameter.Epsilon, delta.Combine(gap, (d, g) => Math.Abs(g) < 0.03 ? d : d + g))
            .With(Parameter.Tilt, Seed % 4 == 0 || Ny > 0 ? Field.Constant(Grid, 0) : random.Field(Grid, -50, 50));
    }

    internal Survey Survey()
    {
        var random = new Random(Seed);
        Position[] sources = Points(random, Shots);
        return MovingSpread
            ? new Survey(sources.Select(source => new Shot(source, Points(random, random.Next(2, 8)))))
            : Fwi.Survey.FixedSpread(sources, Points(random, 7));
    }

    internal FrequencyEngine Engine(
        Survey? survey = null,
        int threads = 1,
        IDirectSolver? solver = null,
        long memory = 1L << 32,
        bool swapKinds = false,
        Cluster? cluster = null,
        bool maySwap = true,
        double? nodesPerWavelength = null
    )
    {
        var random = new Random(Seed + 7);
        var (first, second) = ((PointKind)(random.Next(4) / 3), (PointKind)(random.Next(4) / 3));
        double[] frequencies =
        [
            .. Enumerable.Range(0, FrequencyCount).Select(f => 4 + (8 * (f + random.NextDouble()))),
        ];
        return new FrequencyEngine(Grid, survey ?? Survey(), frequencies)
        {
            FreeSurface = FreeSurface,
            Damping = Damped ? 3 : 0,
            PmlCells = 8 + random.Next(3),
            SourceKind = swapKinds ? second : first,
            ReceiverKind = swapKinds ? first : second,
            SourceSpectrum = [.. frequencies.Select(f => Complex.FromPolarCoordinates(1 + (f / 10), f))],
            Threads = threads,
            MemoryBudget = memory,
            Solver = solver ?? new MultifrontalSolver(),
            Cluster = cluster ?? Cluster.Alone,
            MaySwap = maySwap,
            Stencil = (StencilWeights)random.Next(2),
            ReferenceFrequency = random.Next(2) == 0 ? 9 : null,
            NodesPerWavelength = nodesPerWavelength,
        };
    }

    /// <summary>Every way of comparing data comes up over the seeds.</summary>
    internal DataFit Fit(Survey survey, bool smooth = false)
    {
        var random = new Random(Seed + 13);
        return new DataFit
        {
            Misfit = smooth || random.Next(2) == 0 ? new L2Misfit() : new HuberMisfit(0.1),
            SourceEstimation = (SourceEstimation)random.Next(3),
            TraceWeights = random.Next(2) == 0 ? null : random.Values(survey.TraceCount, 0.2, 2),
        };
    }

    private Position[] Points(Random random, int count)
    {
        Grid grid = Grid;
        var points = new Position[count];
        for (int i = 0; i < count; i++)
        {
            points[i] =
                i > 2 && random.Next(5) == 0
                    ? points[i - 1]
                    : new Position(
                        Along(grid.X),
                        Math.Max(Along(grid.Z), grid.Z.Origin + (FreeSurface ? 1 + (2 * random.NextDouble()) : 0)),
                        Ny > 0 ? Along(grid.Y) : 0
                    );
        }

        return points;

        double Along(Axis axis) =>
            random.Next(6) switch
            {
                0 => axis.Origin,
                1 => axis.End,
                2 => axis[random.Next(axis.Count)],
                _ => axis.Origin + ((axis.End - axis.Origin) * random.NextDouble()),
            };
    }
}
