namespace Fwi.Frequency;

/// <summary>Factorises a matrix that needs pivoting: with PARDISO if MKL is installed, and otherwise CSparse.</summary>
internal static class PivotingFallback
{
    public static IFactorization Factorize(
        StencilMatrix matrix,
        bool mayUsePardiso,
        int threads,
        CancellationToken cancellation
    )
    {
        try
        {
            if (mayUsePardiso && PardisoSolver.IsAvailable)
                return new PardisoSolver().Factorize(matrix, threads, cancellation);
        }
        catch (ArgumentException)
        {
            // PARDISO has refused the matrix. CSparse chooses its pivots more freely, so it may still succeed.
        }

        return new PivotedLuSolver().Factorize(matrix, threads, cancellation);
    }
}
