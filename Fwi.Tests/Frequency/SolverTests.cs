using static Fwi.Tests.TestSystems;

namespace Fwi.Tests;

public class SolverTests
{
    [SeededProperty(60)]
    public void EveryVectorWidthAgreesWithPivotedLuWithoutRefinement(Seed seed)
    {
        Random random = seed.Random();
        var (nz, nx) =
            random.Next(4) == 0 ? (random.Next(1, 4), random.Next(1, 90)) : (random.Next(1, 45), random.Next(1, 45));
        AgreesWithLu(RandomMatrix(random, nz, nx), random, random.Next(1, 5));
    }

    [SeededProperty(40)]
    public void EveryPatternAgreesWithPivotedLu(Seed seed)
    {
        Random random = seed.Random();
        AgreesWithLu(RandomMatrix(random, RandomPattern(random, 24)), random, random.Next(1, 5));
    }

    [Fact]
    public void FactorsRefuseAMatrixOfAnotherPattern()
    {
        using IFactorization factors = new MultifrontalSolver().Factorize(
            RandomMatrix(new Random(1), 6, 5),
            1,
            default
        );
        var other = new StencilMatrix(new StencilPattern(3, 5, unknownsPerNode: 2));
        Assert.Contains(
            "for 6 x 5 nodes, not 3 x 5 nodes of 2 unknowns",
            Assert.Throws<ArgumentException>(() => factors.Refactorize(other, 1, default)).Message,
            StringComparison.Ordinal
        );
    }

    // Large enough for Gauss's product, in several groups, in both the panel and the update.
    [Theory]
    [InlineData(131, 301, 1)]
    [InlineData(150, 147, 5)]
    public void LargeFrontsAgreeWithPivotedLu(int nz, int nx, int threads) =>
        AgreesWithLu(RandomMatrix(new Random(nz), nz, nx), new Random(nx), threads);

    // The top fronts have several bands of pivots and of boundary, with rows left over.
    [Theory]
    [InlineData(true, 1e-11)]
    [InlineData(false, 2e-3)]
    public void FrontsOfSeveralBandsLeaveNoResidual(bool isDouble, double limit)
    {
        StencilMatrix matrix = RandomMatrix(new Random(1), new StencilPattern(21, 45, 23));
        Complex[][] sources = RandomSources(new Random(3), matrix.Size, 11);
        foreach (int bits in isDouble ? [512, 256, 128] : (int[])[256])
        {
            var (solution, warning, _) = Solve(
                new MultifrontalSolver(bits) { DoublePrecision = isDouble },
                matrix,
                sources,
                2
            );
            Assert.Null(warning);
            Below(limit, RelativeError(Multiply(matrix, solution[^matrix.Size..]), sources[^1]));
        }
    }

    [Theory]
    [InlineData(170, 333, 1)]
    [InlineData(19, 30, 22)]
    public void ThreadsChangeNoBitOfALargeFactorisation(int nz, int nx, int ny)
    {
        StencilMatrix matrix = RandomMatrix(new Random(1), new StencilPattern(nz, nx, ny));
        Complex[][] sources = RandomSources(new Random(2), matrix.Size, 3);
        Complex[] serial = Solve(new MultifrontalSolver(), matrix, sources, 1).Solution;
        Assert.All((int[])[2, 7], threads =>
            Assert.True(
                serial.AsSpan().SequenceEqual(Solve(new MultifrontalSolver(), matrix, sources, threads).Solution)
            )
        );
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1e-22, true)]
    [InlineData(1e-9, false)]
    public void ATinyPivotTakesTheFallbackAndASmallOneIsRefined(double pivot, bool fallsBack)
    {
        StencilMatrix matrix = RandomMatrix(new Random(1), 23, 19);
        int first = new EliminationTree(new Dissection(matrix.Pattern)).Order()[0];
        matrix[first, first] = pivot;
        Complex[][] sources = RandomSources(new Random(2), matrix.Size, 5);
        var (solution, warning, refinements) = Solve(
            new MultifrontalSolver { MayUsePardiso = false },
            matrix,
            sources,
            2
        );
        Assert.Equal(fallsBack, warning is not null);
        Assert.True(refinements > 0);
        Below(
            1e-11,
            RelativeError(
                [.. solution.Chunk(matrix.Size).SelectMany(x => Multiply(matrix, x))],
                [.. sources.SelectMany(b => b)]
            )
        );
    }

    [SeededProperty(20)]
    public void TheGrowthIsThatOfPlainElimination(Seed seed)
    {
        Random random = seed.Random();
        StencilMatrix matrix = RandomMatrix(
            random,
            random.Next(4) == 0 ? new(random.Next(8, 14), random.Next(19, 26)) : RandomPattern(random, 10)
        );
        int[] order = new EliminationTree(new Dissection(matrix.Pattern)).Order();
        Complex[][] rows = [.. order.Select(i => order.Select(j => matrix[i, j]).ToArray())];
        double[] growth = new double[order.Length];
        for (int k = 0; k < order.Length; k++)
        {
            for (int i = k + 1; i < order.Length; i++)
            {
                growth[i] += Math.Pow(rows[k][i].Magnitude, 2) / rows[k][k].Magnitude;
                for (int j = i; j < order.Length; j++)
                    rows[i][j] -= rows[k][i] * rows[k][j] / rows[k][k];
            }
        }

        double expected = Math.Sqrt(
            order.Select((node, i) => Math.Pow(growth[i] / matrix[node, node].Magnitude, 2)).Average()
        );
        foreach (int bits in (int[])[512, 256, 128])
        {
            using var factors = (CheckedFactorization)
                new MultifrontalSolver(bits) { LargeFrom = random.Next(1, 60) }.Factorize(
                    matrix,
                    random.Next(1, 4),
                    default
                );
            Assert.Equal(expected, Math.ScaleB(factors.ExpectedResidual, 53), 1e-8 * expected);
        }
    }

    [Fact]
    public void TheNextMatrixAfterAFallbackUsesTheFastSolverAgain()
    {
        StencilMatrix bad = RandomMatrix(new Random(1), 9, 8);
        bad[0, 0] = 0;
        using IFactorization factors = new MultifrontalSolver().Factorize(bad, 1, default);
        Assert.NotNull(factors.Warning);
        factors.Refactorize(RandomMatrix(new Random(2), 9, 8), 1, default);
        Assert.Null(factors.Warning);
    }

    [Fact]
    public void ASingularMatrixIsRefused() =>
        Refused<ArgumentException>(
            () => new MultifrontalSolver().Factorize(new StencilMatrix(4, 5), 1, default),
            "singular"
        );

    [SeededProperty]
    public void TheMemoryEstimateIsTheMemoryOfTheAnalysis(Seed seed)
    {
        Random random = seed.Random();
        var (pattern, lanes, threads) = (RandomPattern(random, 150), 4 << random.Next(2), random.Next(1, 7));
        var tree = new EliminationTree(new Dissection(pattern, lanes));
        Assert.Equal(Enumerable.Range(0, pattern.Size), tree.Order().Order());
        Assert.Equal(Factors(tree.Root), 2 * new Dissection(pattern, lanes).StoredEntries);
        Assert.InRange(tree.Root.Space.For(threads), tree.Root.Space.For(1), 2 * threads * tree.Root.Space.For(1));

        long Factors(Front? front) =>
            front is null
                ? 0
                : Factors(front.First?.Front)
                    + Factors(front.Second?.Front)
                    + (
                        front.Patch is { } patch ? patch.Shape.Plan.FactorLength
                        : front.IsLarge ? front.Bands.PanelLength
                        : 2 * Dissection.PanelEntries(front.Pivots.Length, front.BoundaryCount, lanes)
                    );
    }

    [Fact]
    public void FactorsFarBeyondThirtyTwoBitsAreCountedRight()
    {
        // Doubling the side of a cube takes 16 times the entries, and a little more.
        long small = new Dissection(new StencilPattern(200, 200, 200)).StoredEntries,
            large = new Dissection(new StencilPattern(400, 400, 400)).StoredEntries;
        Assert.True(small > uint.MaxValue);
        Assert.InRange((double)large / small, 16, 17.5);
    }

    [SeededProperty]
    public void TheStencilKernelsEqualPlainLoops(Seed seed)
    {
        Random random = seed.Random();
        StencilMatrix matrix = RandomMatrix(random, RandomPattern(random, 9)),
            correlation = new(matrix.Pattern);
        int count = random.Next(1, 17);
        Complex[][] u = RandomSources(random, matrix.Size, count),
            v = RandomSources(random, matrix.Size, count);
        using WavefieldBlock first = Block(u),
            second = Block(v);

        StencilKernels.SubtractCorrelation(second, first, new MatrixPair(correlation), 2);
        foreach (var (row, column, value) in correlation.UpperTriangle())
            Below(
                1e-12,
                u.Zip(v, (a, b) => (b[row] * a[column]) + (row == column ? 0 : b[column] * a[row]))
                    .Aggregate(value, Complex.Add)
                    .Magnitude
            );

        StencilKernels.SubtractProduct(new MatrixPair(matrix), first, second, 2);
        Below(
            1e-13,
            RelativeError(
                Read(second),
                [.. u.Zip(v).SelectMany(pair => pair.Second.Zip(Multiply(matrix, pair.First), Complex.Subtract))]
            )
        );
    }

    // Part of the matrix is real, as in lossless rock, so that patches of both kinds share vectors.
    [SeededProperty(25)]
    public void OutlinesCorrelateAsWholeFieldsDo(Seed seed)
    {
        Random random = seed.Random();
        StencilMatrix matrix = RandomMatrix(random, random.Next(8, 60), random.Next(19, 70));
        int firstReal = random.Next(matrix.Size);
        foreach (var (row, column, value) in matrix.UpperTriangle().Where(entry => entry.Row >= firstReal))
            matrix[row, column] = value.Real + (row == column ? 1.3 : 0);
        int count = random.Next(1, 17);
        Complex[][] first = RandomSources(random, matrix.Size, count),
            second = RandomSources(random, matrix.Size, count);
        bool[] wanted = [.. Enumerable.Range(0, matrix.Size).Select(_ => random.Next(400) == 0)];

        using IFactorization plain = new PivotedLuSolver().Factorize(matrix, 1, default);
        using WavefieldBlock u = Block(first),
            v = Block(second);
        plain.Solve(u, 1);
        plain.Solve(v, 1);
        var expected = new StencilMatrix(matrix.Pattern);
        double[] expectedEnergy = new double[matrix.Size];
        StencilKernels.SubtractCorrelation(v, u, new MatrixPair(expected), 1);
        StencilKernels.AddEnergy(u, 3, expectedEnergy, 1);

        foreach (var (bits, isDouble) in ((int, bool)[])[(512, true), (256, true), (128, true), (256, false)])
        {
            var solver = new MultifrontalSolver(bits) { DoublePrecision = isDouble };
            var (sum, energy, samples) = Outline(solver, threads: 1);
            double limit = isDouble ? 1e-10 : 1e-3;
            Below(limit, RelativeError(sum, [.. expected.UpperTriangle().Select(entry => entry.Value)]));
            Below(limit, RelativeError(energy, expectedEnergy));
            Assert.All(samples.Zip(Samples(u)), pair => Below(limit, (pair.First - pair.Second).Magnitude));
            Assert.Equal(sum, Outline(solver, random.Next(2, 6)).Sum);
        }

        Complex[] Samples(WavefieldBlock block) =>
            [.. Enumerable.Range(0, matrix.Size).Where(node => wanted[node]).Select(node => block[node, count - 1])];

        (Complex[] Sum, double[] Energy, Complex[] Samples) Outline(MultifrontalSolver solver, int threads)
        {
            using var factors = (CheckedFactorization)solver.Factorize(matrix, threads, default);
            Assert.True(factors.CanOutline);
            using WavefieldBlock incident = Block(first),
                adjoint = Block(second);
            incident.Wanted = wanted;
            factors.Outline(incident, threads);
            factors.Outline(adjoint, threads);
            var sum = new StencilMatrix(matrix.Pattern);
            double[] energy = new double[matrix.Size];
            factors.SubtractCorrelation(new Correlation(adjoint, incident, sum, energy, 3), threads);
            return ([.. sum.UpperTriangle().Select(entry => entry.Value)], energy, Samples(incident));
        }
    }

    private static void AgreesWithLu(StencilMatrix matrix, Random random, int threads)
    {
        Complex[][] sources = RandomSources(random, matrix.Size, random.Next(1, 17));
        Complex[] expected = Solve(new PivotedLuSolver(), matrix, sources, 1).Solution;
        Below(1e-12, RelativeError(Multiply(matrix, expected[..matrix.Size]), sources[0]));

        // Each width takes small fronts alone, and then large ones from any order on.
        foreach (
            var (bits, largeFrom) in ((int[])[512, 256, 128]).SelectMany(bits =>
                ((int, int)[])[(bits, int.MaxValue), (bits, random.Next(1, 120))]
            )
        )
        {
            var (solution, warning, refinements) = Solve(
                new MultifrontalSolver(bits) { LargeFrom = largeFrom },
                matrix,
                sources,
                threads
            );
            Assert.Equal((null, 0), (warning, refinements));
            Below(1e-9, RelativeError(solution, expected));
        }
    }
}
