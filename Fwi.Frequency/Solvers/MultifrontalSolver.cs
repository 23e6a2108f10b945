using System.Runtime.Intrinsics;

namespace Fwi.Frequency;

/// <summary>
/// The default solver: multifrontal A = U^T U on a geometric nested dissection,
/// vectorised and threaded. Its results do not depend on the number of threads.
/// </summary>
/// <remarks>
/// It does not pivot. Each factorisation is therefore tested on a residual: a small error is removed by iterative
/// refinement, and a large one hands that matrix to <see cref="PivotedLuSolver"/>.
/// </remarks>
public sealed class MultifrontalSolver : IDirectSolver
{
    private readonly Lock _analysis = new();
    private readonly int _vectorBits;
    private EliminationTree? _tree;

    /// <summary>Creates a solver on the widest vectors that this processor accelerates.</summary>
    public MultifrontalSolver()
        : this(HardwareVectorBits)
    {
    }

    internal MultifrontalSolver(int vectorBits) => _vectorBits = vectorBits;

    /// <summary>The width of the vectors that the solver uses on this processor: 512, 256 or 128.</summary>
    public static int HardwareVectorBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    private int Lanes => _vectorBits == 512 ? Simd512.Count : Simd256.Count;

    /// <inheritdoc/>
    public long EstimateBytes(int nz, int nx, int threads)
    {
        var dissection = new Dissection(nz, nx);
        long probe = 16L * Lanes * nz * nx;
        return (16 * dissection.StoredEntries(Lanes)) + (8 * dissection.FrontSpace(Lanes, threads)) + probe;
    }

    /// <inheritdoc/>
    public IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        EliminationTree tree = Analyze(matrix.Nz, matrix.Nx);
        var factors = new CheckedFactorization(tree, _vectorBits switch
        {
            512 => new UnpivotedFactors<Simd512, Vector512<double>>(tree),
            256 => new UnpivotedFactors<Simd256, Vector256<double>>(tree),
            _ => new UnpivotedFactors<Simd128, VectorPair>(tree),
        });
        try
        {
            factors.Refactorize(matrix, threads, cancellation);
            return factors;
        }
        catch
        {
            factors.Dispose();
            throw;
        }
    }

    /// <summary>The analysis depends on the shape alone, so the last one serves every frequency and iteration.</summary>
    internal EliminationTree Analyze(int nz, int nx)
    {
        lock (_analysis)
            return _tree is not null && (_tree.Nz, _tree.Nx) == (nz, nx) ? _tree : _tree = new EliminationTree(nz, nx, Lanes);
    }
}
