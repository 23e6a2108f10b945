namespace Fwi.Frequency;

/// <summary>
/// A sparse direct solver for the Helmholtz matrix. Implement it to plug in another, such as PARDISO or MUMPS.
/// </summary>
/// <remarks>Several matrices may be factorised at once, from different threads.</remarks>
public interface IDirectSolver
{
    /// <summary>
    /// The memory that one factorisation of an <paramref name="nz"/> by <paramref name="nx"/> matrix holds.
    /// </summary>
    long EstimateBytes(int nz, int nx, int threads);

    /// <summary>
    /// The same for any pattern. By default it scales the 9-point figure by the fill of a nested dissection.
    /// </summary>
    long EstimateBytes(StencilPattern pattern, int threads)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        long plane = EstimateBytes(pattern.Nz, pattern.Nx, threads);
        return pattern.IsNinePoint ? plane : (long)(plane * Fill(pattern) / Fill(new(pattern.Nz, pattern.Nx)));

        static double Fill(StencilPattern pattern) => new Dissection(pattern).StoredEntries;
    }

    /// <summary>
    /// Factorises a matrix, which the caller leaves unchanged for as long as it solves with the result.
    /// </summary>
    IFactorization Factorize(StencilMatrix matrix, int threads, CancellationToken cancellation);
}

/// <summary>The factors of one matrix. As the matrix is symmetric, they serve the adjoint too.</summary>
public interface IFactorization : IDisposable
{
    /// <summary>
    /// Anything that the user should know about this factorisation, such as a slower method having been needed.
    /// </summary>
    string? Warning => null;

    /// <summary>Replaces the factors with those of another matrix of the same shape, reusing the memory.</summary>
    void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation);

    /// <summary>
    /// Overwrites the right-hand sides with the solutions. Different blocks may be solved at the same time.
    /// </summary>
    void Solve(WavefieldBlock block, int threads);
}
