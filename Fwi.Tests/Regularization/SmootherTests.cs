using Fwi.Experiments;

namespace Fwi.Tests;

public class SmootherTests
{
    [SeededProperty(60)]
    public void EveryFilterIsSymmetricAndPositiveAndKeepsConstants(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        foreach (Smoother filter in Filters(grid, random, threads: 1))
        {
            Below(1e-10, DotProductTest.Run(filter, seed.Value).RelativeError);
            Assert.All(filter.Smooth(Field.Constant(grid, 7)).Values.ToArray(), value => Assert.Equal(7, value, 1e-9));

            // Roughening a vector again and again finds the direction that is nearest to being negative.
            double[] x = random.Values(grid.Size);
            for (int i = 0; i < 6 && grid.Size > 1 && Dot(x, x) > 1e-12; i++)
            {
                double[] smooth = filter.Times(x);
                Assert.True(Dot(x, smooth) > 0, filter.GetType().Name);
                x = [.. x.Zip(smooth, (a, b) => a - b)];
            }
        }
    }

    [SeededProperty(15)]
    public void EveryEigenvalueOfEveryFilterLiesBetweenZeroAndOne(Seed seed)
    {
        Random random = seed.Random();
        Grid grid =
            random.Next(2) == 0 ? new Grid(9, 7, 10) : new Grid(new Axis(6, 10), new Axis(3, 12), new Axis(4, 9));
        foreach (Smoother filter in Filters(grid, random, threads: 1))
        {
            var matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnArrays(
                Enumerable
                    .Range(0, grid.Size)
                    .Select(j => filter.Times([.. Enumerable.Range(0, grid.Size).Select(i => i == j ? 1.0 : 0)]))
            );
            Assert.All(matrix.Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric).EigenValues, value =>
                Assert.InRange(value.Real, filter is GaussianSmoother ? -1e-14 : 1e-14, 1.001)
            );
        }
    }

    [SeededProperty]
    public void TheInverseIsSymmetricAndUndoesTheFilter(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        var filter = new AilSmoother(
            grid,
            random.Field(grid, 0, 60),
            random.Field(grid, 0, 20),
            RandomLayers(grid, random)
        )
        {
            Passes = random.Next(1, 4),
            Tolerance = 1e-12,
        };
        double[] x = random.Values(grid.Size);
        Below(1e-10, DotProductTest.Run(filter.Inverse, seed.Value).RelativeError);
        Below(1e-8, RelativeError(filter.Inverse.Times(filter.Times(x)), x));
    }

    [SeededProperty]
    public void FlatLayersGiveWhatTheFactorisationGivesForAFieldOfZeroDip(Seed seed)
    {
        Random random = seed.Random();
        var grid = new Grid(new Axis(random.Next(2, 40), 7), new Axis(random.Next(2, 40), 11));
        var (along, across, passes) = (random.Next(3) * 130.0, random.Next(3) * 25.0, random.Next(1, 4));
        double[] x = random.Values(grid.Size);
        double[] Smoothed(Orientation dip) => new AilSmoother(grid, along, across, dip) { Passes = passes }.Times(x);
        Below(1e-11, RelativeError(Smoothed(0), Smoothed(Field.Constant(grid, 0))));
    }

    [SeededProperty]
    public void TheVectorKernelEqualsThePlainOne(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        var diffusion = new DiffusionOperator(grid, RandomLayers(grid, random), _ => (900, 400, 100), 2);
        double[] x = random.Values(grid.Size),
            fast = new double[grid.Size];
        diffusion.Apply(x, fast, 3);
        Assert.All(Enumerable.Range(0, grid.Size), node =>
            Assert.Equal(diffusion.ApplyToNode(x, node), fast[node], 1e-11)
        );
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        var grid = new Grid(211, 307, 10);
        double[] x = new Random(1).Values(grid.Size);
        Assert.All(Filters(grid, new Random(2), 1).Zip(Filters(grid, new Random(2), 3)), pair =>
            Assert.True(pair.First.Times(x).AsSpan().SequenceEqual(pair.Second.Times(x)))
        );
    }

    [Fact]
    public void AConstantDipGivesTheThesisNinePointStencil()
    {
        Grid grid = AilExperiment.Centred(2, 7, 10);
        var stencil = new Field(
            grid,
            new AilSmoother(grid, 40, 10, 30) { Passes = 1 }.Inverse.Times(AilExperiment.Spike(grid).Values)
        );
        double xx = ((16 * 0.75) + 0.25) / 2,
            zz = ((16 * 0.25) + 0.75) / 2,
            xz = 15 * Math.Sqrt(3) / 4 / 2;
        double[] expected = [1 + (2 * (xx + zz)), -xx, -zz, -xz / 2, xz / 2, 0];
        Below(
            1e-7,
            RelativeError(
                [stencil[3, 3], stencil[3, 4], stencil[2, 3], stencil[4, 4], stencil[2, 4], stencil[3, 5]],
                expected
            )
        );
    }

    // With no flux through the edges, a field that is constant along the layers is not touched there either.
    [Fact]
    public void SmoothingAlongAPositiveDipKeepsLayersThatDeepenTowardX()
    {
        var grid = new Grid(20, 30, 10);
        Field layers = Field.FromFunction(grid, p => p.Z - (p.X * Math.Tan(Math.PI / 6)));
        Below(0.02, new AilSmoother(grid, 100, 0, 30).Smooth(layers).RmsDifference(layers));
        Below(new AilSmoother(grid, 100, 0, -30).Smooth(layers).RmsDifference(layers), 10);
    }

    [Fact]
    public void EulerAnglesAreTheColumnsOfTheThesisRotation()
    {
        var (phi, theta, psi) = (0.4, 0.7, -1.1);
        var (along, strike, across) = Orientation
            .FromEuler(
                new Grid(1, 1, 1),
                double.RadiansToDegrees(phi),
                double.RadiansToDegrees(theta),
                double.RadiansToDegrees(psi)
            )
            .At(0);
        var (sf, cf, st, ct, sp, cp) = (
            Math.Sin(phi),
            Math.Cos(phi),
            Math.Sin(theta),
            Math.Cos(theta),
            Math.Sin(psi),
            Math.Cos(psi)
        );
        Below(
            1e-14,
            RelativeError(
                [along.X, strike.X, across.X, along.Y, strike.Y, across.Y, along.Z, strike.Z, across.Z],
                [
                    (cp * cf) - (sp * sf * ct),
                    (-cp * sf) - (sp * cf * ct),
                    sp * st,
                    (sp * cf) + (cp * sf * ct),
                    (-sp * sf) + (cp * cf * ct),
                    -cp * st,
                    sf * st,
                    cf * st,
                    ct,
                ]
            )
        );
    }

    [Theory]
    [InlineData(2, 0.01)]
    [InlineData(3, 0.03)]
    public void OneRotatedPassHasTheBesselKernel(int rank, double limit) =>
        Below(limit, AilExperiment.BesselError(rank));

    [Theory]
    [InlineData(2, 105, 2, 41)]
    [InlineData(2, 105, 4, 78)]
    [InlineData(2, 105, 10, 176)]
    [InlineData(3, 43, 2, 59)]
    public void PlainConjugateGradientsTakeTheThesisIterations(int rank, int count, double length, int published) =>
        Assert.InRange(CostTables.Iterations(rank, count, length), 0.9 * published, 1.1 * published);

    [Theory]
    [InlineData(1, KernelShape.Exponential)]
    [InlineData(2, KernelShape.Exponential)]
    [InlineData(2, KernelShape.Bessel)]
    public void DirectConvolutionHasItsAnalyticKernel(int rank, KernelShape shape)
    {
        Grid grid = AilExperiment.Centred(rank, 101, 2);
        var filter = new KernelSmoother(grid, shape, 16, 10);
        double r = double.Hypot(rank == 2 ? 8 / 16.0 : 0, 6 / 10.0);
        double expected =
            rank == 1 ? Math.Exp(-r) / 20
            : shape == KernelShape.Exponential ? Math.Exp(-r) / (2 * Math.PI * 160)
            : MathNet.Numerics.SpecialFunctions.BesselK0(r * Math.Sqrt(2)) / (Math.PI * 160);
        Assert.Equal(1, filter.ValueAt(new Position(rank == 2 ? 8 : 0, 6)) / expected, 1e-12);
        Assert.Equal(
            1,
            filter.Smooth(AilExperiment.Spike(grid))[53, rank == 2 ? 54 : 0] / (expected * Math.Pow(2, rank)),
            0.01
        );
    }

    [Fact]
    public void TheSeparableFiltersHaveTheirKernels()
    {
        Grid grid = AilExperiment.Centred(2, 201);
        Field gaussian = Field.FromFunction(grid, p =>
            Math.Exp(-0.5 * (Math.Pow(p.X / 12, 2) + Math.Pow(p.Z / 5, 2))) / (2 * Math.PI * 60)
        );
        Below(
            1e-9,
            RelativeError(new GaussianSmoother(grid, 12, 5).Smooth(AilExperiment.Spike(grid)).Values, gaussian.Values)
        );
        Field exponential = Field.FromFunction(grid, p =>
            Math.Exp(-(Math.Abs(p.X) / 12) - (Math.Abs(p.Z) / 5)) / (4 * 60)
        );
        Below(
            0.03,
            RelativeError(
                new SeparableSmoother(grid, 12, 5).Smooth(AilExperiment.Spike(grid)).Values,
                exponential.Values
            )
        );
    }

    [SeededProperty]
    public void TheDistanceToPicksIsEuclidean(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        Position[] picks =
        [
            .. Enumerable.Range(0, random.Next(1, 6)).Select(_ => grid.PositionOf(random.Next(grid.Size))),
        ];
        Field expected = Field.FromFunction(grid, p => picks.Min(pick => double.Hypot(p.OffsetTo(pick), p.Z - pick.Z)));
        Below(1e-9, new Horizons(grid, picks.Select(pick => (Position[])[pick])).Distance.RmsDifference(expected));
    }

    [Fact]
    public void LengthsAreShortOnAJoinedHorizonAndLongAwayFromIt()
    {
        Field lengths = new Horizons(
            new Grid(60, 40, 10),
            [
                [new(-50, 100), new(900, 100)],
            ]
        ).Lengths(25, 1000, 50);
        Assert.Equal((25, 1000), (lengths[10, 17], Math.Round(lengths[59, 17])));
        Assert.Equal(1000 - (975 * Math.Exp(-0.5)), lengths[15, 17], 1e-9);
    }

    [SeededProperty(10)]
    public void TheFilterComposesSymmetricallyWithTheIlluminationAndTheFrozenMask(Seed seed)
    {
        Random random = seed.Random();
        Grid grid = Crosswell.Grid;
        Field frozen = random.Field(grid).Map(value => value > 0.5 ? 1 : 0);
        Inversion inversion = Crosswell.Inversion() with
        {
            Frozen = frozen,
            Preconditioner = new AilSmoother(grid, 80, 20, random.Field(grid, -90, 90)),
        };
        using var run = new StageRun(new StagePlan(inversion, new Stage(), 0, Crosswell.Start), Crosswell.Start);
        ILinearOperator whole = run.Start(default).Problem.Preconditioner!;
        double[] x = random.Values(grid.Size),
            y = whole.Times(x);
        Below(1e-10, DotProductTest.Run(whole, seed.Value).RelativeError);
        Assert.True(Dot(x, y) > 0);
        Assert.Equal(0, Dot([.. y.Select(Math.Abs)], frozen.Values));
    }

    [Fact]
    public void ABadLengthIsNamedWithItsCell() =>
        Refused<ArgumentException>(
            () => new AilSmoother(new Grid(4, 5, 10), Field.FromFunction(new Grid(4, 5, 10), p => 25 - p.X), 10),
            "length along",
            "-5",
            "iz = 0, ix = 3"
        );

    internal static Orientation RandomLayers(Grid grid, Random random) =>
        grid.Rank == 3
            ? Orientation.FromEuler(
                grid,
                random.Field(grid, -180, 180),
                random.Field(grid, -90, 90),
                random.Field(grid, -180, 180)
            )
            : random.Field(grid, -90, 90);

    // The analytic kernels have one dip, and the separable filters none.
    private static Smoother[] Filters(Grid grid, Random random, int threads)
    {
        double[] v = random.Values(6, 0.1, 1);
        var dip = new Orientation(180 * v[0], grid.Rank == 3 ? 360 * v[1] : 0);
        return
        [
            new AilSmoother(grid, random.Field(grid, 0, 80), random.Field(grid, 0, 20), RandomLayers(grid, random))
            {
                Strike = random.Field(grid, 0, 50),
                Passes = random.Next(1, 5),
                Threads = threads,
            },
            new AilSmoother(grid, 80 * v[2], 0, dip) { Threads = threads },
            new KernelSmoother(grid, KernelShape.Exponential, 20 * v[2], 10 * v[3], dip) { Threads = threads },
            new KernelSmoother(grid, KernelShape.Bessel, 30 * v[2], 15 * v[3], dip) { Threads = threads },
            new GaussianSmoother(grid, 15 * v[4], 12 * v[5]) { Threads = threads },
            new SeparableSmoother(grid, random.Field(grid, 0, 300), random.Field(grid, 0, 100)) { Threads = threads },
        ];
    }
}
