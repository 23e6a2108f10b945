using System.Numerics;

namespace Fwi.Frequency;

/// <summary>Factors that have not been checked, and the number of lanes in their vectors.</summary>
internal interface IUnpivotedFactors : IOutlineSolver, IDisposable
{
    int Lanes { get; }

    /// <summary>The memory that U takes.</summary>
    long Bytes { get; }

    /// <summary>
    /// The factor by which elimination magnifies rounding errors: the RMS over the columns i of sum_k |U_ki|^2 /
    /// |A_ii|, where A is the original matrix. It may be NaN.
    /// </summary>
    double Growth { get; }

    /// <summary>The number of pivots that were shifted.</summary>
    int Shifts { get; }

    /// <summary>The factor by which undoing the shifts magnifies rounding errors. It may be NaN.</summary>
    double Magnification { get; }

    /// <summary>
    /// Factorises a stencil's entries, or the sum of some elements' matrices. With elements, the entries are space for
    /// the diagonal.
    /// </summary>
    void Refactorize(Complex[] values, IElementMatrices? elements, int threads, CancellationToken cancellation);

    /// <summary>
    /// Factorises a stencil's entries in float32 with <see cref="PivotShifts"/>, using a block as working space. The
    /// solutions are still those of the matrix as it was given.
    /// </summary>
    void RefactorizeWithShifts(Complex[] values, WavefieldBlock space, int threads, CancellationToken cancellation);

    /// <summary>Makes it serve another tree, in the same memory if that is enough. Its factors are lost.</summary>
    void MoveTo(FrontTree other);

    /// <summary>Overwrites the right-hand sides with the solutions.</summary>
    void Solve(WavefieldBlock block, int threads);
}

/// <summary>Owns the memory of U and of the frontal matrices, for one kind of vector.</summary>
internal sealed unsafe class UnpivotedFactors<TSimd, T, TReal>(FrontTree first, double compression) : IUnpivotedFactors
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private readonly CompressedFactors<TReal> _compressed = new(compression);
    private FrontTree _tree = first;
    private AlignedBuffer _factors = new(Doubles(first.Root.FactorLength));
    private AlignedBuffer? _fronts;
    private ShiftCorrection? _correction;

    public int Lanes => TSimd.Count;

    public long Bytes => (sizeof(double) * _factors.Length) + _compressed.Bytes;

    public double Growth { get; private set; }

    public int Shifts { get; private set; }

    public double Magnification => _correction?.Magnification ?? 1;

    public bool CanOutline => _tree.Patches.Length > 0;

    public void Refactorize(
        Complex[] values,
        IElementMatrices? elements,
        int threads,
        CancellationToken cancellation
    ) => Eliminate(values, elements, null, threads, cancellation);

    public void RefactorizeWithShifts(
        Complex[] values,
        WavefieldBlock space,
        int threads,
        CancellationToken cancellation
    )
    {
        var shifts = new PivotShifts(_tree.Size);
        Eliminate(values, null, shifts, threads, cancellation);
        while (shifts.AreTooMany)
            Eliminate(values, null, shifts = shifts.Fewer(), threads, cancellation);
        if (shifts.Count > 0)
            (_correction, Shifts) = (new(shifts.Sorted(), space, () => Forward(space)), shifts.Count);
    }

    public void MoveTo(FrontTree other) =>
        (_tree, _factors) = (other, AlignedBuffer.AtLeast(_factors, Doubles(other.Root.FactorLength)));

    public void Solve(WavefieldBlock block, int threads) => Solve(block, outlines: false, threads);

    public void Outline(WavefieldBlock block, int threads) => Solve(block, outlines: true, threads);

    public void SubtractCorrelation(Correlation work, int threads)
    {
        int count = _tree.Patches.Length,
            parts = Math.Min(count, 2 * SubtreeSpace.PartsFor(threads));
        Workers.For(parts, threads, part =>
        {
            var (from, end) = Cluster.Split(count, part, parts);
            PatchCorrelation<TSimd, T, TReal>.Subtract(_tree.Patches.AsSpan(from..end), (TReal*)_factors.Pointer, work);
        });
        GC.KeepAlive(this);
        GC.KeepAlive(work);
    }

    public void Dispose()
    {
        _factors.Dispose();
        _compressed.Dispose();
        _fronts?.Dispose();
    }

    private static long Doubles(long numbers) => numbers * sizeof(TReal) / sizeof(double);

    private List<(int, Complex)> Forward(WavefieldBlock block)
    {
        (block.Streams, block.Scale) = (false, 1);
        var factors = (TReal*)_factors.Pointer;
        new FrontSubstitution<TSimd, T, TReal>(_tree, _compressed, block, outlines: false, threads: 1).Forward(factors);
        List<(int, Complex)> pivots = [];
        foreach (PlacedPatch patch in _tree.Patches)
        {
            if (block.Live[patch.Corner])
                PatchSubstitution<TSimd, T, TReal>.ReadPivots(patch, factors, pivots);
        }

        GC.KeepAlive(this);
        return pivots;
    }

    private void Eliminate(
        Complex[] values,
        IElementMatrices? elements,
        PivotShifts? shifts,
        int threads,
        CancellationToken cancellation
    )
    {
        (_correction, Shifts) = (null, 0);
        int parts = SubtreeSpace.PartsFor(threads);
        _fronts = AlignedBuffer.AtLeast(_fronts, Doubles(_tree.Root.Space.For(parts)));
        fixed (Complex* entries = values)
        {
            var factorizer = new TreeFactorizer<TSimd, T, TReal>(
                entries,
                elements,
                _tree,
                _compressed,
                shifts,
                threads,
                cancellation
            );
            Growth = Math.Sqrt(
                factorizer.Factorize(_tree.Root, (TReal*)_factors.Pointer, (TReal*)_fronts.Pointer, parts) / _tree.Size
            );
        }

        GC.KeepAlive(this);
    }

    private void Solve(WavefieldBlock block, bool outlines, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Size, _tree.Size);
        block.Streams = !outlines && block.Wanted is null;
        block.Scale =
            sizeof(TReal) < sizeof(double) && block.Largest() is > 1e-300 and var size
                ? Math.ScaleB(1, -Math.ILogB(size))
                : 1;
        var substitution = new FrontSubstitution<TSimd, T, TReal>(_tree, _compressed, block, outlines, threads);
        substitution.Forward((TReal*)_factors.Pointer);
        _correction?.Apply(block);
        substitution.Back((TReal*)_factors.Pointer);
        GC.KeepAlive(this);
    }
}
