using System.Numerics;

namespace Fwi.Frequency;

/// <summary>Factors that have not been checked, and the number of lanes in their vectors.</summary>
internal interface IUnpivotedFactors : IFactorization
{
    int Lanes { get; }
}

/// <summary>Owns the memory of U and of the frontal matrices, for one vector width.</summary>
internal sealed unsafe class UnpivotedFactors<TSimd, T>(EliminationTree tree) : IUnpivotedFactors
    where TSimd : ISimd<T>
    where T : struct
{
    private readonly AlignedBuffer _factors = new(tree.Root.FactorLength);
    private AlignedBuffer? _fronts;

    public int Lanes => TSimd.Count;

    public void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        if ((matrix.Nz, matrix.Nx) != (tree.Nz, tree.Nx))
            throw new ArgumentException($"The factors are for a {tree.Nz} x {tree.Nx} grid, not {matrix.Nz} x {matrix.Nx}.");
        _fronts = AlignedBuffer.AtLeast(_fronts, tree.Root.FactorSpace(threads));
        fixed (Complex* entries = matrix.Values)
            new FrontFactorizer<TSimd, T>(entries, matrix.Nz, cancellation).Factorize(tree.Root, 0, _factors.Pointer, _fronts.Pointer, threads);
        GC.KeepAlive(this);
    }

    public void Solve(WavefieldBlock block, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Size, tree.Nz * tree.Nx);
        new FrontSubstitution<TSimd, T>(tree, block).Solve(_factors.Pointer, threads);
        GC.KeepAlive(this);
    }

    public void Dispose()
    {
        _factors.Dispose();
        _fronts?.Dispose();
    }
}
