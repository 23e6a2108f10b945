namespace Fwi.Frequency;

/// <summary>
/// A matrix on a stencil's pattern that need not be symmetric: its upper triangle with the diagonal, and its lower one
/// transposed. For a symmetric matrix the two are one object.
/// </summary>
internal readonly record struct MatrixPair(StencilMatrix Upper, StencilMatrix Lower)
{
    public MatrixPair(StencilMatrix symmetric)
        : this(symmetric, symmetric) { }

    public bool IsSymmetric => Upper == Lower;

    /// <summary>Whether products are taken with its transpose.</summary>
    public bool IsTransposed { get; init; }

    public static MatrixPair Zeros(StencilPattern pattern, bool isSymmetric) =>
        isSymmetric ? new(new StencilMatrix(pattern)) : new(new StencilMatrix(pattern), new StencilMatrix(pattern));

    /// <summary>The triangle that stores a coupling.</summary>
    public StencilMatrix Holding(in Coupling coupling) =>
        coupling is { Offset: (0, 0, 0), Step: 0 } || coupling.IsBelow == IsTransposed ? Upper : Lower;

    public void Clear(int threads = 1)
    {
        foreach (StencilMatrix matrix in (StencilMatrix[])(IsSymmetric ? [Upper] : [Upper, Lower]))
            Workers.ForRanges(matrix.Values.Length, threads, (first, end) =>
                Array.Clear(matrix.Values, first, end - first)
            );
    }
}
