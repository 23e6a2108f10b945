using System.Collections.Concurrent;
using System.Runtime.Intrinsics;

namespace Fwi.Frequency;

/// <summary>
/// The default solver: multifrontal A = U^T U on a geometric nested dissection,
/// vectorised and threaded. Its results do not depend on the number of threads.
/// </summary>
/// <remarks>
/// It does not pivot. A factorisation whose entries have grown is therefore tested on a residual: a small error is
/// removed by iterative refinement, and a large one hands that matrix to <see cref="PardisoSolver"/> if MKL is
/// installed, or else to <see cref="PivotedLuSolver"/>.
/// </remarks>
public sealed class MultifrontalSolver : IDirectSolver
{
    private const int KeptAnalyses = 8;

    private readonly Lock _analysis = new();
    private readonly int _vectorBits;
    private readonly ConcurrentDictionary<(StencilPattern, int), long> _estimates = [];
    private readonly List<EliminationTree> _trees = [];

    /// <summary>Creates a solver on the widest vectors that this processor accelerates.</summary>
    public MultifrontalSolver()
        : this(VectorWidth.Bits) { }

    internal MultifrontalSolver(int vectorBits) => _vectorBits = vectorBits;

    /// <summary>
    /// Whether the factors are float64, as by default. In float32 they take half the memory and less time. Isotropic
    /// fields then usually err by 1e-5 to 5e-4, and anisotropic ones by up to ten times as much.
    /// </summary>
    public bool DoublePrecision { get; init; } = true;

    /// <summary>
    /// In 3D, the tolerance to which the large fronts are compressed into blocks of low rank, such as 1e-4; by default
    /// 0, for none. It saves time and memory on large grids. <see cref="EstimateBytes(StencilPattern, int)"/> then
    /// rests on usual ranks, and is no longer a bound.
    /// </summary>
    public double Compression
    {
        get;
        init =>
            field = Setting.Checked(
                value,
                value is 0 or (>= 1e-6 and <= 1e-3),
                "The compression's tolerance must be from 1e-6 to 1e-3"
            );
    }

    /// <summary>The order from which a front is stored in bands.</summary>
    internal int LargeFrom { get; init; } = Dissection.LargeFrom;

    /// <summary>Whether small pivots are shifted in float32: see <see cref="PivotShifts"/>.</summary>
    internal bool MayShift { get; init; } = true;

    /// <summary>Whether a matrix that needs pivoting goes to PARDISO, if MKL is installed.</summary>
    internal bool MayUsePardiso { get; init; } = true;

    internal int Lanes =>
        !DoublePrecision ? Simd256<float>.Count
        : _vectorBits == 512 ? Simd512<double>.Count
        : Simd256<double>.Count;

    /// <inheritdoc/>
    public long EstimateBytes(int nz, int nx, int threads) => EstimateBytes(new StencilPattern(nz, nx), threads);

    /// <inheritdoc/>
    public long EstimateBytes(StencilPattern pattern, int threads) => _estimates.GetOrAdd((pattern, threads), _ =>
        {
            Dissection dissection = DissectionOf(pattern);
            SubtreeSpace space = dissection.SpaceOf(dissection.Whole);
            long numbers = space.FactorLength + space.CompressedLength + space.For(SubtreeSpace.PartsFor(threads)),
                probe = 16L * (Lanes + 2) * pattern.Size;
            return ((DoublePrecision ? sizeof(double) : sizeof(float)) * numbers) + probe;
        });

    /// <inheritdoc/>
    public IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        EliminationTree tree = Analyze(matrix.Pattern);
        var factors = new CheckedFactorization(tree, DoublePrecision, Compression, NewFactors(tree))
        {
            MayShift = MayShift,
            MayUsePardiso = MayUsePardiso,
        };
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

    /// <summary>Reserves the factors of a tree, in this solver's precision and vectors.</summary>
    internal IUnpivotedFactors NewFactors(FrontTree tree) =>
        _vectorBits switch
        {
            _ when !DoublePrecision => new UnpivotedFactors<Simd256<float>, Vector256<float>, float>(tree, Compression),
            512 => new UnpivotedFactors<Simd512<double>, Vector512<double>, double>(tree, Compression),
            256 => new UnpivotedFactors<Simd256<double>, Vector256<double>, double>(tree, Compression),
            _ => new UnpivotedFactors<SimdPair, VectorPair, double>(tree, Compression),
        };

    /// <summary>The analysis depends on the shape alone, so it serves every frequency and iteration.</summary>
    internal EliminationTree Analyze(StencilPattern pattern)
    {
        lock (_analysis)
        {
            if (_trees.Find(tree => tree.Pattern == pattern) is { } known)
                return known;
            _trees.RemoveRange(0, Math.Max(0, _trees.Count + 1 - KeptAnalyses));
            _trees.Add(new EliminationTree(DissectionOf(pattern)));
            return _trees[^1];
        }
    }

    // The second unknown of anisotropic media can be far smaller than the first, and a tolerance would wipe it out.
    private Dissection DissectionOf(StencilPattern pattern) =>
        Compression > 0 && pattern is not { Rank: 3, UnknownsPerNode: 1 }
            ? throw new ArgumentException("Compression is for isotropic rock in 3D. Leave it out.")
            : new(pattern, Lanes, LargeFrom) { Compresses = Compression > 0 };
}
