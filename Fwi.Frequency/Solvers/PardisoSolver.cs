namespace Fwi.Frequency;

/// <summary>
/// The PARDISO solver of Intel's MKL: L D L^T in float64, with Bunch-Kaufman pivoting, on an ordering of its own. MKL
/// is not part of Fwi, and is loaded when it is first needed.
/// </summary>
/// <remarks>
/// The environment variable FWI_MKL_LIBRARY may name MKL's library mkl_rt. Otherwise it is looked for under MKLROOT,
/// then under CONDA_PREFIX, and then wherever the system looks for libraries. The results do not depend on the number
/// of threads, because only the factorisation uses several. Solves with the same factors take turns. Cancellation takes
/// effect between the analysis, the factorisation and its check, but not within them.
/// </remarks>
public sealed class PardisoSolver : IDirectSolver
{
    private readonly MklLibrary _library;

    /// <summary>Creates the solver, and loads MKL.</summary>
    /// <exception cref="PlatformNotSupportedException">MKL was not found.</exception>
    public PardisoSolver() => _library = MklLibrary.Installed;

    /// <summary>Whether MKL can be loaded.</summary>
    public static bool IsAvailable => MklLibrary.IsInstalled;

    /// <inheritdoc/>
    public long EstimateBytes(int nz, int nx, int threads) => EstimateBytes(new StencilPattern(nz, nx), threads);

    /// <inheritdoc/>
    public long EstimateBytes(StencilPattern pattern, int threads)
    {
        // One triangle of 16-byte entries, with as much again for PARDISO's different ordering and its index arrays.
        // Then come the copies of the matrix, and those of a block of right-hand sides.
        ArgumentNullException.ThrowIfNull(pattern);
        return (2 * 16 * new Dissection(pattern).StoredEntries)
            + (5 * pattern.MatrixBytes)
            + (4L * 16 * WavefieldBlock.MaxCount * pattern.Size);
    }

    /// <inheritdoc/>
    public IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        var factors = new PardisoFactors(_library, matrix.Pattern);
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
}
