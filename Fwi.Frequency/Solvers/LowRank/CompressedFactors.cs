using System.Collections.Concurrent;

namespace Fwi.Frequency;

/// <summary>
/// One factorised band of a compressed front. It has its own memory, which each new factorisation reuses.
/// </summary>
internal sealed unsafe class CompressedBand<TReal> : IDisposable
    where TReal : unmanaged
{
    private AlignedBuffer? _memory;

    /// <summary>The band's diagonal block, which is never compressed, and then its other blocks.</summary>
    public FactorBlock<TReal>[] Blocks { get; private set; } = [];

    public long Bytes => sizeof(double) * (_memory?.Length ?? 0);

    /// <summary>Copies the blocks, each of which has its weights right after its basis.</summary>
    public void Keep(FactorBlock<TReal>[] blocks, int lanes)
    {
        long BasisLength(FactorBlock<TReal> block) => block.Basis.Next * (block.Basis.Columns / lanes);
        long Length(FactorBlock<TReal> block) =>
            BasisLength(block) + (block.Weights.Next * (block.Weights.Columns / lanes));
        _memory = AlignedBuffer.AtLeast(_memory, blocks.Sum(Length) * sizeof(TReal) / sizeof(double));
        Blocks = new FactorBlock<TReal>[blocks.Length];
        TReal* place = (TReal*)_memory.Pointer;
        foreach (var (i, block) in blocks.Index())
        {
            long bytes = Length(block) * sizeof(TReal);
            Buffer.MemoryCopy(block.Weights.First - BasisLength(block), place, bytes, bytes);
            Blocks[i] = new(
                block.Column,
                block.IsCompressed ? block.Basis.MovedTo(place) : default,
                block.Weights.MovedTo(place + BasisLength(block))
            );
            place += Length(block);
        }
    }

    public void Dispose() => _memory?.Dispose();
}

/// <summary>
/// The compressed fronts of one factorisation, found by where their panels would be among the factors.
/// </summary>
/// <param name="tolerance">
/// The error allowed in a column of a block, divided by the square root of the mean |A_ii| of the front's pivots.
/// </param>
internal sealed unsafe class CompressedFactors<TReal>(double tolerance) : IDisposable
    where TReal : unmanaged
{
    private readonly ConcurrentDictionary<nint, CompressedBand<TReal>[]> _fronts = [];

    public double Tolerance => tolerance;

    public long Bytes => _fronts.Values.Sum(bands => bands.Sum(band => band.Bytes));

    /// <summary>A front's bands, or null if it is not compressed.</summary>
    public CompressedBand<TReal>[]? Of(Front front, TReal* panel) =>
        front.Space.IsCompressed
            ? _fronts.GetOrAdd((nint)panel, _ => Array.ConvertAll(front.Bands.Pivots, _ => new CompressedBand<TReal>()))
            : null;

    public void Dispose()
    {
        foreach (CompressedBand<TReal> band in _fronts.Values.SelectMany(bands => bands))
            band.Dispose();
    }
}
