using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// Makes unpivoted factors safe. If their growth is large, it solves for a test source (the probe) and checks the
/// residual. If that is too large, it uses iterative refinement, or else falls back on a more accurate solver.
/// </summary>
internal sealed class CheckedFactorization(
    EliminationTree tree,
    bool isDouble,
    double compression,
    IUnpivotedFactors factors
) : IFactorization, IOutlineSolver
{
    private const int MaxRefinements = 2;

    // The probe is skipped if the expected residual is this many times under the limit.
    private const double Margin = 100;

    // A fallback is outside the memory budget, so it is not tried for factors of more real numbers than this.
    private const long LargestFallback = 500_000_000;

    // Compression may leave a residual of this many times its tolerance.
    private const double CompressionLoss = 30;

    private readonly WavefieldBlock _probe = new(tree.Pattern.Size, 1, factors.Lanes);
    private StencilMatrix? _matrix;
    private IFactorization? _fallback;

    public string? Warning =>
        _fallback is null ? null
        : isDouble
            ? "A pivot was too small for the multifrontal solver, "
                + $"so {(_fallback is PardisoFactors ? "MKL's PARDISO" : "the slower pivoted LU")} took over, "
                + "outside the memory budget."
        : _fallback.Warning
            ?? "Single precision was not enough for a matrix, "
                + "so double precision took over, outside the memory budget.";

    /// <summary>Whether small pivots are shifted, if the factors are float32 and are not compressed.</summary>
    public required bool MayShift { get; init; }

    /// <summary>Whether the fallback that pivots is PARDISO, if MKL is installed.</summary>
    public required bool MayUsePardiso { get; init; }

    /// <summary>The steps of iterative refinement that each solve takes.</summary>
    public int Refinements { get; private set; }

    /// <summary>The residual that the growth leads one to expect.</summary>
    public double ExpectedResidual => factors.Growth * Math.Max(compression, Math.ScaleB(1, isDouble ? -53 : -24));

    /// <summary>The number of pivots that were shifted.</summary>
    public int Shifts => factors.Shifts;

    /// <summary>The memory that the unpivoted factors take.</summary>
    public long Bytes => factors.Bytes;

    public bool CanOutline => factors.CanOutline && _matrix is not null && _fallback is null && Refinements == 0;

    public void Outline(WavefieldBlock block, int threads) => factors.Outline(block, threads);

    public void SubtractCorrelation(Correlation work, int threads) => factors.SubtractCorrelation(work, threads);

    public void Refactorize(StencilMatrix matrix, int threads, CancellationToken cancellation)
    {
        _fallback?.Dispose();
        (_matrix, _fallback) = (null, null);
        if (matrix.Pattern != tree.Pattern)
            throw new ArgumentException($"The factors are for {tree.Pattern}, not {matrix.Pattern}.");
        if (isDouble || compression > 0 || !MayShift)
            factors.Refactorize(matrix.Values, null, threads, cancellation);
        else
            factors.RefactorizeWithShifts(matrix.Values, _probe, threads, cancellation);

        // In float32 a field's error is about ten times the residual, so at this limit it is below the stencil's error.
        // In 2D, refining float32 solutions would cost more than factorising in float64.
        double tolerance = Math.Max(isDouble ? 1e-10 : 1e-3, CompressionLoss * compression);
        int most = isDouble || tree.Pattern.Rank == 3 ? MaxRefinements : 0;
        bool isSafe = Margin * ExpectedResidual <= tolerance;
        for (Refinements = 0; !isSafe && Refinements <= most; Refinements++)
        {
            if (Probe(matrix, threads) <= tolerance)
                break;
        }

        // The shifts hide a resonance of the whole matrix from the growth, and it leaves no residual either.
        if (factors.Shifts > 0 && !(Math.ScaleB(factors.Magnification, -24) <= tolerance))
            Refinements = most + 1;

        if (Refinements > most && tree.Root.Space.FactorLength + tree.Root.Space.CompressedLength > LargestFallback)
        {
            throw new ArgumentException(
                "The factors of a matrix are not accurate enough, and are too large to be made again in another way. "
                    + (
                        isDouble && compression == 0
                            ? "Add a little damping, or change the frequency slightly."
                            : "Use double precision, without compression."
                    )
            );
        }

        if (Refinements > most)
            _fallback = isDouble
                ? PivotingFallback.Factorize(matrix, MayUsePardiso, threads, cancellation)
                : new MultifrontalSolver { MayUsePardiso = MayUsePardiso }.Factorize(matrix, threads, cancellation);
        _matrix = matrix;
    }

    public void Solve(WavefieldBlock block, int threads)
    {
        ArgumentNullException.ThrowIfNull(block);
        if (_matrix is null)
            throw new InvalidOperationException("The last factorisation did not finish.");
        if (_fallback is not null)
            _fallback.Solve(block, threads);
        else
            SolveAndRefine(_matrix, block, threads);
    }

    public void Dispose()
    {
        factors.Dispose();
        _probe.Dispose();
        _fallback?.Dispose();
    }

    // The probe has a source at every unknown of the root separator. Forward substitution then needs only the root
    // front, and back substitution reads all of U.
    internal double Probe(StencilMatrix matrix, int threads)
    {
        int[] line = tree.Root.Pivots;
        var source = new Dictionary<int, Complex>();
        _probe.Reset(1);
        for (int i = 0; i < line.Length; i++)
            _probe[line[i], 0] = source[line[i]] = Complex.FromPolarCoordinates(1, (double)i * i);
        SolveAndRefine(matrix, _probe, threads);
        return BackwardError.Of(matrix, _probe, source, threads);
    }

    private void SolveAndRefine(StencilMatrix matrix, WavefieldBlock block, int threads) =>
        Refinement.Solve(factors, Refinements, block, threads, (field, residual) =>
            StencilKernels.SubtractProduct(new MatrixPair(matrix), field, residual, threads)
        );
}
