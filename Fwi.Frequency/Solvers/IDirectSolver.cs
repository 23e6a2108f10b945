namespace Fwi.Frequency;

/// <summary>A sparse direct solver for the Helmholtz matrix. Implement it to use MUMPS, say.</summary>
/// <remarks>Several matrices may be factorised at once, from different threads.</remarks>
public interface IDirectSolver
{
    /// <summary>Estimates the bytes that one factorisation holds, for a 9-point matrix of nz by nx nodes.</summary>
    long EstimateBytes(int nz, int nx, int threads);

    /// <summary>Estimates the bytes for any pattern; by default from the 9-point figure and the fill-in.</summary>
    long EstimateBytes(StencilPattern pattern, int threads)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        long plane = EstimateBytes(pattern.Nz, pattern.Nx, threads);
        return pattern.IsNinePoint ? plane : (long)(plane * Fill(pattern) / Fill(new(pattern.Nz, pattern.Nx)));

        static double Fill(StencilPattern pattern) => new Dissection(pattern).StoredEntries;
    }

    /// <summary>Factorises a matrix. The caller must not change it while it solves with the result.</summary>
    IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation);
}

/// <summary>The factors of one matrix. As the matrix is symmetric, they serve the adjoint too.</summary>
public interface IFactorization : IDisposable
{
    /// <summary>A warning about this factorisation, if any, such as that a slower method was needed.</summary>
    string? Warning => null;

    /// <summary>Replaces the factors with those of another matrix of the same shape, reusing the memory.</summary>
    void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation);

    /// <summary>Overwrites the right-hand sides with the solutions. Blocks may be solved concurrently.</summary>
    void Solve(WavefieldBlock block, int threads);
}
