using static Fwi.Tests.TestSystems;

namespace Fwi.Tests;

public class PardisoTests
{
    [MklFact]
    public void EveryPatternAgreesWithPivotedLu()
    {
        var random = new Random(1);
        StencilPattern[] patterns =
        [
            new(1, 1),
            new(1, 7),
            .. Enumerable.Range(0, 40).Select(_ => RandomPattern(random, 24)),
        ];
        Assert.All(patterns, pattern =>
        {
            StencilMatrix matrix = RandomMatrix(random, pattern);
            Complex[][] sources = RandomSources(random, matrix.Size, random.Next(1, 17));
            Below(
                1e-10,
                RelativeError(
                    Solve(new PardisoSolver(), matrix, sources, random.Next(1, 4)).Solution,
                    Solve(new PivotedLuSolver(), matrix, sources, 1).Solution
                )
            );
        });
    }

    [MklFact]
    public void ThreadsChangeNoBit() => Assert.All((StencilPattern[])[new(120, 170), new(15, 22, 18)], pattern =>
        {
            StencilMatrix matrix = RandomMatrix(new Random(1), pattern);
            foreach (int count in (int[])[1, 16])
            {
                Complex[][] sources = RandomSources(new Random(2), matrix.Size, count);
                Complex[] serial = Solve(new PardisoSolver(), matrix, sources, 1).Solution;
                foreach (int threads in (int[])[2, 7])
                    Assert.True(
                        serial.AsSpan().SequenceEqual(Solve(new PardisoSolver(), matrix, sources, threads).Solution),
                        $"{pattern}, {count} sources, {threads} threads"
                    );
            }
        });

    [MklFact]
    public void SolvesAndFactorisationsMayRunAtOnce()
    {
        StencilMatrix matrix = RandomMatrix(new Random(1), 60, 70);
        var solver = new PardisoSolver();
        Complex[][][] sources =
        [
            .. Enumerable.Range(0, 24).Select(i => RandomSources(new Random(i), matrix.Size, 1 + (i % 16))),
        ];
        using IFactorization shared = solver.Factorize(matrix, 1, default);
        Parallel.ForEach(sources, each => Assert.Equal(Solve(solver, matrix, each, 1).Solution, Solved(shared, each)));
    }

    // PARDISO perturbs a zero pivot and refines by itself. It accepts a small one, and then fails our check.
    [MklFact]
    public void RefactorisingGivesTheBitsOfANewFactorisation()
    {
        Complex[][] sources = RandomSources(new Random(1), 23 * 19, 5);
        using var factors = (PardisoFactors)new PardisoSolver().Factorize(WithDiagonal(7), 1, default);
        foreach (
            var (diagonal, isCareful) in ((double, bool)[])
                [(6, false), (1e-7, true), (1e-6, true), (0, false), (5, false)]
        )
        {
            StencilMatrix matrix = WithDiagonal(diagonal);
            factors.Refactorize(matrix, 1, default);
            Assert.Equal((diagonal, isCareful), (diagonal, factors.IsCareful));
            Complex[] solution = Solved(factors, sources);
            Assert.Equal(Solve(new PardisoSolver(), matrix, sources, 1).Solution, solution);
            Below(1e-10, RelativeError(Multiply(matrix, solution[..matrix.Size]), sources[0]));
        }
    }

    [MklFact]
    public void ItIsTheFallbackForAMatrixThatNeedsPivoting()
    {
        StencilMatrix matrix = WithDiagonal(0);
        Complex[][] sources = RandomSources(new Random(2), matrix.Size, 1);
        Assert.All((bool[])[true, false], isDouble =>
        {
            var (solution, warning, _) = Solve(
                new MultifrontalSolver { DoublePrecision = isDouble },
                matrix,
                sources,
                2
            );
            Assert.Contains("MKL's PARDISO took over", warning, StringComparison.Ordinal);
            Below(1e-11, RelativeError(Multiply(matrix, solution), sources[0]));
        });
    }

    [MklFact]
    public void BadMatricesAreRefusedAndLeaveNoFactors()
    {
        StencilMatrix good = RandomMatrix(new Random(1), 6, 5),
            infinite = RandomMatrix(new Random(1), 6, 5),
            emptyRow = RandomMatrix(new Random(1), 6, 5);
        infinite[3, 4] = double.NaN;
        foreach (int column in (int[])[0, 1, 6, 7])
            emptyRow[0, column] = 0;
        Complex[][] sources = RandomSources(new Random(2), good.Size, 1);
        using IFactorization factors = new PardisoSolver().Factorize(good, 1, default);
        foreach (
            var (matrix, reason) in ((StencilMatrix, string)[])
                [
                    (new(6, 5), "singular"),
                    (emptyRow, "singular"),
                    (infinite, "not finite"),
                    (new(5, 6), "for 6 x 5 nodes"),
                ]
        )
        {
            Assert.Contains(
                reason,
                Assert.Throws<ArgumentException>(() => factors.Refactorize(matrix, 1, default)).Message,
                StringComparison.Ordinal
            );
            Refused<InvalidOperationException>(() => Solved(factors, sources), "did not finish");
            factors.Refactorize(good, 1, default);
            Below(1e-12, RelativeError(Multiply(good, Solved(factors, sources)), sources[0]));
        }

        Assert.Throws<OperationCanceledException>(() => factors.Refactorize(good, 1, new(canceled: true)));
        factors.Dispose();
        Assert.Throws<ObjectDisposedException>(() => Solved(factors, sources));
    }

    [MklFact]
    public void TheEstimateCoversWhatPardisoHolds() =>
        Assert.All((StencilPattern[])[new(170, 333), new(80, 90, unknownsPerNode: 2), new(19, 30, 22)], pattern =>
        {
            var solver = new PardisoSolver();
            using var factors = (PardisoFactors)solver.Factorize(RandomMatrix(new Random(1), pattern), 2, default);
            Assert.InRange(solver.EstimateBytes(pattern, 2), factors.Bytes, 4 * factors.Bytes);
        });

    [MklFact]
    public void TheEngineGivesTheSameGradientWithIt()
    {
        var grid = new Grid(40, 60, 10);
        var model = new EarthModel(Field.FromFunction(grid, point => 1600 + point.Z + (0.2 * point.X)));
        var survey = Survey.FixedSpread(Position.Line(20, 15, 35, 10), Position.Line(0, 10, 60, 20));
        FrequencyEngine Engine(IDirectSolver solver) => new(grid, survey, [7, 12]) { Solver = solver, Threads = 4 };
        FrequencyData observed = Engine(new MultifrontalSolver()).Simulate(new(Field.Constant(grid, 1800)));
        double[] Gradient(IDirectSolver solver)
        {
            using var objective = new WaveformObjective(Engine(solver), observed, model);
            double[] gradient = new double[grid.Size];
            objective.Evaluate(model.ToVector(Parameter.Vp), gradient);
            return gradient;
        }

        Below(1e-9, RelativeError(Gradient(new PardisoSolver()), Gradient(new MultifrontalSolver())));
    }

    [LinuxFact]
    public void TheLibraryIsLookedForInTheDocumentedOrder()
    {
        Dictionary<string, string> environment = new() { ["MKLROOT"] = "/intel", ["CONDA_PREFIX"] = "/conda" };
        Assert.Equal(
            ["/intel/lib", "/intel/lib/intel64", "/conda/lib", "/conda/lib/intel64", ""],
            MklSearch.Candidates(environment.GetValueOrDefault).Select(Path.GetDirectoryName).Distinct()
        );
        Assert.Equal("libmkl_rt.so.3", MklSearch.Candidates(_ => "")[0]);
        environment["FWI_MKL_LIBRARY"] = "/site/mkl.so";
        Assert.Equal(["/site/mkl.so"], MklSearch.Candidates(environment.GetValueOrDefault));
    }

    [LinuxFact]
    public void AMissingOrWrongLibraryIsRefusedWithTheRemedy()
    {
        Refused<PlatformNotSupportedException>(
            () => MklLibrary.Load(["no-such-mkl.so"]),
            "no-such-mkl.so",
            "conda install -c conda-forge mkl",
            "FWI_MKL_LIBRARY"
        );
        Refused<PlatformNotSupportedException>(() => MklLibrary.Load(["libm.so.6"]), "libm.so.6 is not MKL");
    }

    // The diagonal is the first pivot in any ordering.
    private static StencilMatrix WithDiagonal(double value)
    {
        StencilMatrix matrix = RandomMatrix(new Random(4), 23, 19);
        for (int i = 0; i < matrix.Size; i++)
            matrix[i, i] = value;
        return matrix;
    }

    private static Complex[] Solved(IFactorization factors, Complex[][] sources)
    {
        using WavefieldBlock block = Block(sources);
        factors.Solve(block, 1);
        return Read(block);
    }
}
