using Fwi.Experiments;
using Xunit.Abstractions;
using static Fwi.Tests.TestSystems;

namespace Fwi.Tests;

/// <summary>Float32 factors at frequencies where boxes of the dissection resonate.</summary>
public class SinglePrecisionTests(ITestOutputHelper output)
{
    private static readonly MultifrontalSolver Exact = new(),
        Shifted = new() { DoublePrecision = false },
        Unshifted = new() { DoublePrecision = false, MayShift = false };

    // Any one frequency may miss every resonance by luck, so this takes a whole band.
    [Fact]
    public void NoFrequencyLosesItsDigitsInALosslessModel()
    {
        var grid = new Grid(130, 390, 10);
        var model = new EarthModel(FaultedModel.Create(grid));
        var survey = new Survey(
            Position
                .Line(20, 500, 8, 10)
                .Select(source => new Shot(
                    source,
                    Position.Line(0, 10, 390, 10).Where(to => source.OffsetTo(to) >= 200)
                ))
        );
        double[] frequencies = [.. Enumerable.Range(3, 28).Select(hertz => (double)hertz)];
        FrequencyData Data(MultifrontalSolver solver) =>
            new FrequencyEngine(grid, survey, frequencies) { Solver = solver }.Simulate(model);
        FrequencyData exact = Data(Exact);
        double[] Errors(FrequencyData data) =>
            [.. frequencies.Select((_, f) => RelativeError(data.Spectra(f), exact.Spectra(f))).Order()];
        double[] shifted = Errors(Data(Shifted)),
            unshifted = Errors(Data(Unshifted));
        output.WriteLine($"With shifts: median {shifted[14]:0.0e+0}, worst {shifted[^1]:0.0e+0}");
        output.WriteLine($"Without: median {unshifted[14]:0.0e+0}, worst {unshifted[^1]:0.0e+0}");
        Below(1e-4, shifted[^1]);
        Below(unshifted[^1], 5 * shifted[^1]);
    }

    // One pivot is made nearly zero. Its place in the order puts it in a patch, a small front or a large one.
    // It has a lossy neighbour that is eliminated later, which keeps the whole matrix far from singular.
    [SeededProperty(40)]
    public void AResonantBoxCostsNoDigits(Seed seed)
    {
        Random random = seed.Random();
        StencilPattern pattern = random.Next(4) switch
        {
            0 => new(random.Next(4, 9), random.Next(4, 9), random.Next(4, 9)),
            1 => new(random.Next(8, 20), random.Next(8, 20), unknownsPerNode: 2),
            _ => new(random.Next(8, 45), random.Next(19, 45)),
        };
        StencilMatrix matrix = Definite(random, pattern);
        var solver = new MultifrontalSolver { DoublePrecision = false, LargeFrom = random.Next(20, 200) };
        int[] order = solver.Analyze(pattern).Order();
        int place = order.Length - 2 - random.Next(order.Length / (random.Next(2) == 0 ? 2 : 8));
        while (
            !Array.Exists(order[(place + 1)..], later => matrix[order[place], later] != 0)
            || !TryMakeResonant(matrix, order, place)
        )
            place = (place + 1) % order.Length;

        Complex[][] sources = RandomSources(random, matrix.Size, random.Next(1, 17));
        using var factors = (CheckedFactorization)solver.Factorize(matrix, random.Next(1, 4), default);
        using WavefieldBlock block = Block(sources);
        factors.Solve(block, random.Next(1, 4));
        Complex[] solution = Read(block);
        Assert.Equal((null, 0, true), (factors.Warning, factors.Refinements, factors.Shifts > 0));
        Below(1e-4, RelativeError(solution, Solve(new PivotedLuSolver(), matrix, sources, 1).Solution));
        Assert.Equal(solution, Solve(solver, matrix, sources, 1).Solution);
    }

    [Fact]
    public void AResonanceOfTheWholeMatrixGoesToDoublePrecision()
    {
        var random = new Random(1);
        StencilMatrix matrix = Definite(random, new(30, 40));
        Assert.True(TryMakeResonant(matrix, Shifted.Analyze(matrix.Pattern).Order(), matrix.Size - 1));
        Complex[][] sources = RandomSources(random, matrix.Size, 3);
        var (solution, warning, _) = Solve(Shifted, matrix, sources, 1);
        Assert.Contains("double precision took over", warning, StringComparison.Ordinal);
        Assert.Equal(Solve(Exact, matrix, sources, 1).Solution, solution);
    }

    [Fact]
    public void TheGradientFromOutlinesUndoesTheShiftsToo()
    {
        var grid = new Grid(90, 150, 10);
        var model = new EarthModel(FaultedModel.Create(grid));
        var survey = Survey.FixedSpread(Position.Line(20, 300, 5, 10), Position.Line(0, 30, 50, 10));
        double[] frequencies = [11, 17, 23];
        FrequencyData observed = new FrequencyEngine(grid, survey, frequencies).Simulate(
            new(Field.Constant(grid, 2000))
        );
        double[] Gradient(MultifrontalSolver solver, int threads)
        {
            var engine = new FrequencyEngine(grid, survey, frequencies) { Solver = solver, Threads = threads };
            using var objective = new WaveformObjective(engine, observed, model);
            double[] gradient = new double[grid.Size];
            objective.Evaluate(model.ToVector(Parameter.Vp), gradient);
            return gradient;
        }

        double[] shifted = Gradient(Shifted, 1);
        Assert.NotEqual(Gradient(Unshifted, 1), shifted);
        Below(1e-4, RelativeError(shifted, Gradient(Exact, 1)));
        Assert.Equal(shifted, Gradient(Shifted, 7));
    }

    // Each pair of neighbours is nearly singular and is coupled to nothing else, so it has one small pivot.
    [Theory]
    [InlineData(0, 0)]
    [InlineData(10, 10)]
    public void OfTooManySmallPivotsOnlyTheSmallestAreShifted(double spread, int fewest)
    {
        var random = new Random(1);
        var matrix = new StencilMatrix(40, 50);
        for (int node = 0; node < matrix.Size; node += 2)
        {
            matrix[node, node] = matrix[node + 1, node + 1] = 1;
            matrix[node, node + 1] = 1 - (0.002 * (1 + (spread * random.NextDouble())));
        }

        using var factors = (CheckedFactorization)Shifted.Factorize(matrix, 2, default);
        Assert.InRange(factors.Shifts, fewest, 32 + (int)Math.Sqrt(matrix.Size));
        Complex[][] sources = RandomSources(random, matrix.Size, 3);
        using WavefieldBlock block = Block(sources);
        factors.Solve(block, 1);
        Below(1e-4, RelativeError(Read(block), Solve(Exact, matrix, sources, 1).Solution));
    }

    // It declines a pivot that elimination has hardly changed, whose diagonal entry would vanish with it. It adds loss
    // after that place.
    private static bool TryMakeResonant(StencilMatrix matrix, int[] order, int place)
    {
        var box = new StencilMatrix(matrix.Pattern);
        HashSet<int> inside = [.. order[..(place + 1)]];
        foreach (var (row, column, value) in matrix.UpperTriangle())
            box[row, column] =
                inside.Contains(row) && inside.Contains(column) ? value
                : row == column ? 1
                : 0;

        // The pivot is the inverse of the box's response at its last unknown.
        int last = order[place];
        var source = new Complex[matrix.Size];
        source[last] = 1;
        double pivot = 1 / Solve(Exact, box, [source], 1).Solution[last].Real;
        if (pivot > 0.98 * matrix[last, last].Real)
            return false;
        matrix[last, last] -= (1 - 1e-7) * pivot;
        foreach (int node in order[(place + 1)..])
            matrix[node, node] -= new Complex(0, 2);
        return true;
    }

    private static StencilMatrix Definite(Random random, StencilPattern pattern)
    {
        var matrix = new StencilMatrix(pattern);
        double neighbours = pattern.Rows()[0].Length - 1;
        foreach (var (row, column, _) in matrix.UpperTriangle())
            matrix[row, column] = row == column ? 8.5 : -8 / neighbours * (0.9 + (0.2 * random.NextDouble()));
        return matrix;
    }
}
