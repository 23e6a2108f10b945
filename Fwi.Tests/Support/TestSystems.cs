namespace Fwi.Tests;

/// <summary>Random stencil matrices and right-hand sides, and their solutions as plain arrays.</summary>
internal static class TestSystems
{
    public static (Complex[] Solution, string? Warning, int Refinements) Solve(
        IDirectSolver solver,
        StencilMatrix matrix,
        Complex[][] sources,
        int threads
    )
    {
        using IFactorization factors = solver.Factorize(matrix, threads, default);
        using WavefieldBlock block = Block(sources);
        factors.Solve(block, threads);
        return (Read(block), factors.Warning, (factors as CheckedFactorization)?.Refinements ?? 0);
    }

    // A third of them are the 9-point one. Those with three axes are shorter along each.
    public static StencilPattern RandomPattern(Random random, int longest)
    {
        bool isPlain = random.Next(3) == 0,
            isVolume = !isPlain && random.Next(2) == 0;
        int Length() => random.Next(1, isVolume ? 2 + (int)Math.Pow(longest, 0.6) : longest);
        return isPlain
            ? new(Length(), Length())
            : new(Length(), Length(), isVolume ? 1 + Length() : 1, random.Next(1, 4), 1 + (random.Next(3) / 2));
    }

    public static StencilMatrix RandomMatrix(Random random, int nz, int nx) => RandomMatrix(random, new(nz, nx));

    // Indefinite like a Helmholtz matrix, so that the solution does not die away from its sources.
    public static StencilMatrix RandomMatrix(Random random, StencilPattern pattern)
    {
        var matrix = new StencilMatrix(pattern);
        double neighbours = pattern.Rows()[0].Length - 1;
        foreach (var (row, column, _) in matrix.UpperTriangle())
        {
            matrix[row, column] =
                row == column
                    ? new Complex(7 + random.NextDouble(), -0.3)
                    : 8 / neighbours * new Complex(-0.9 - (0.2 * random.NextDouble()), 0.02 * random.NextDouble());
        }

        return matrix;
    }

    // Dense, or a few points, which lets the solver skip subtrees.
    public static Complex[][] RandomSources(Random random, int size, int count)
    {
        int points = random.Next(2) == 0 ? size : random.Next(1, 3);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                {
                    var source = new Complex[size];
                    for (int i = 0; i < points; i++)
                        source[random.Next(size)] = new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
                    return source;
                }),
        ];
    }

    public static WavefieldBlock Block(Complex[][] fields)
    {
        var block = new WavefieldBlock(fields[0].Length, fields.Length);
        foreach (var (field, values) in fields.Index())
        {
            foreach (var (node, value) in values.Index().Where(entry => entry.Item != 0))
                block[node, field] = value;
        }

        return block;
    }

    public static Complex[] Read(WavefieldBlock block) =>
        [.. Enumerable.Range(0, block.Count * block.Size).Select(i => block[i % block.Size, i / block.Size])];

    public static Complex[] Multiply(StencilMatrix matrix, Complex[] x)
    {
        var y = new Complex[x.Length];
        foreach (var (row, column, value) in matrix.UpperTriangle())
        {
            y[row] += value * x[column];
            y[column] += row == column ? 0 : value * x[row];
        }

        return y;
    }
}
