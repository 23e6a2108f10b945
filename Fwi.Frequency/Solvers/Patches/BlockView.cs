using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// Copies node values between a block of wavefields and a tile, which is one patch with its ring of separators. Places
/// in the block count from the patch's first node. A tile always has 16 fields. They are in the precision of the
/// factors, and are multiplied by the block's scale.
/// </summary>
internal readonly unsafe struct BlockView<TSimd, T, TReal>(WavefieldBlock block, int corner)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const int Fields = WavefieldBlock.MaxCount;

    private readonly double* _values = block.Values + (2L * block.Width * corner);
    private readonly bool _streams = block.Streams;
    private readonly nint _width = block.Width;
    private readonly double _scale = block.Scale,
        _unscale = 1 / block.Scale;

    /// <summary>False for the default value, which has no block.</summary>
    public bool Exists => _values is not null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(int place, TReal* node)
    {
        double* source = _values + (2 * _width * place);
        for (nint lane = 0; lane < Fields; lane += TSimd.Count)
        {
            TSimd.Store(
                lane < _width ? DoubleLanes<TSimd, T, TReal>.Narrow(source + lane, _scale) : default,
                node + lane
            );
            TSimd.Store(
                lane < _width ? DoubleLanes<TSimd, T, TReal>.Narrow(source + _width + lane, _scale) : default,
                node + Fields + lane
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(TReal* node, int place)
    {
        double* target = _values + (2 * _width * place);
        for (nint lane = 0; lane < _width; lane += TSimd.Count)
            DoubleLanes<TSimd, T, TReal>.Widen(TSimd.Load(node + lane), _unscale, target + lane, _streams);
        for (nint lane = 0; lane < _width; lane += TSimd.Count)
            DoubleLanes<TSimd, T, TReal>.Widen(
                TSimd.Load(node + Fields + lane),
                _unscale,
                target + _width + lane,
                _streams
            );
    }

    /// <summary>Reads the nodes in a range of ranks, skipping those that are absent at the grid's edges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(PatchShape shape, int firstRank, int endRank, TReal* tile)
    {
        for (int rank = firstRank; rank < endRank; rank++)
        {
            if (shape.Places[rank] != PatchShape.Absent)
                Read(shape.Places[rank], tile + shape.Offsets[rank]);
        }
    }

    /// <summary>Prefetches the ring's nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PrefetchRing(PatchShape shape)
    {
        foreach (int place in shape.Places.AsSpan(0, shape.Plan.RingCount))
        {
            if (place != PatchShape.Absent)
                Prefetch.Range(_values + (2 * _width * place), 2 * sizeof(double) * (int)_width);
        }
    }
}
