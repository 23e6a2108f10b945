namespace Fwi.Frequency;

/// <summary>Iterative refinement: x += A^-1 (b - A x).</summary>
internal static class Refinement
{
    /// <summary>Solves with so many steps of it. The action subtracts A times one block from another.</summary>
    public static void Solve(
        IUnpivotedFactors factors,
        int steps,
        WavefieldBlock block,
        int threads,
        Action<WavefieldBlock, WavefieldBlock> subtractProduct
    )
    {
        if (steps == 0)
        {
            factors.Solve(block, threads);
            return;
        }

        // The residual needs x everywhere.
        using WavefieldBlock source = new(block.Size, block.Count, block.Width),
            residual = new(block.Size, block.Count, block.Width);
        source.Add(block);
        block.Wanted = null;
        factors.Solve(block, threads);
        for (int step = 0; step < steps; step++)
        {
            residual.Reset(block.Count);
            residual.Add(source);
            subtractProduct(block, residual);
            factors.Solve(residual, threads);
            block.Add(residual);
        }
    }
}
