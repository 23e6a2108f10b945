using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>
/// Gives one thread the update matrices of its patches, one at a time. When none is ready, it factorises the next batch
/// of patches, one in each lane of a vector.
/// </summary>
/// <remarks>
/// A lossless medium has a real matrix, outside the absorbing layers. Its patches keep real factors, which halves their
/// work in every solve.
/// </remarks>
[SkipLocalsInit]
internal sealed unsafe class PatchFactorizer<TSimd, T, TReal> : IDisposable
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private readonly PatchPlan _plan;
    private readonly ArraySegment<PlacedPatch> _patches;
    private readonly Complex* _entries;
    private readonly AlignedBuffer _memory;
    private readonly PatchShifts<TSimd, T, TReal>? _shifts;
    private readonly TReal* _factors,
        _slots,
        _panel,
        _growth;
    private int _next,
        _parts;

    /// <summary>Takes consecutive patches, the whole matrix, and the place for the first patch's factors.</summary>
    public PatchFactorizer(ArraySegment<PlacedPatch> patches, Complex* entries, TReal* factors, PivotShifts? shifts)
    {
        (_plan, _patches) = (patches[0].Shape.Plan, patches);
        _entries = entries;
        _factors = factors - patches[0].FactorOffset;
        int slots = 2 * W * (_plan.Slots + PatchPlan.Group),
            panel = 2 * W * _plan.Fronts.Max(f => f.Pivots * Dissection.Pad(f.Ring + f.Pivots, PatchPlan.Group));
        _memory = new AlignedBuffer((slots + panel + (W * _plan.Tile.Product)) * sizeof(TReal) / sizeof(double));
        _slots = (TReal*)_memory.Pointer;
        _panel = _slots + slots;
        _growth = _panel + panel;
        _shifts = shifts is null ? null : new(_plan, shifts);
    }

    private static int W => TSimd.Count;

    /// <summary>
    /// Leaves the next patch's update, and its boundary's growth, in the frontal matrix at <paramref name="f"/>.
    /// Returns the sum of its pivots' squared growth.
    /// </summary>
    [MethodImpl(Hot)]
    public double Next(Front front, Patch patch, TReal* f)
    {
        int lane = _next % W;
        if (lane == 0)
            Factorize(_patches.AsSpan(_next, Math.Min(W, _patches.Count - _next)));
        if (_parts == 1)
            CopyUpdate<RealEntries>(patch.Ring, _slots + lane, f, front.Size);
        else
            CopyUpdate<ComplexEntries>(patch.Ring, _slots + lane, f, front.Size);

        PatchShape shape = patch.Shape;
        TReal* boundary = PivotGrowth<TSimd, T, TReal>.Of(front, f);
        foreach (int rank in patch.Ring)
            *boundary++ = Growth(shape.Offsets[rank], lane);
        Complex* entries = _entries + ((nint)_patches[_next++].Corner * StencilMatrix.PerNode);
        double sum = 0;
        for (int rank = _plan.RingCount; rank < shape.Places.Length; rank++)
        {
            if (shape.Places[rank] == PatchShape.Absent)
                continue;
            double* diagonal = (double*)(entries + (shape.Places[rank] * StencilMatrix.PerNode));
            double own = double.CreateTruncating(Growth(shape.Offsets[rank], lane));
            sum += own * own / ((diagonal[0] * diagonal[0]) + (diagonal[1] * diagonal[1]));
        }

        return sum;
    }

    public void Dispose() => _memory.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TReal Growth(int offset, int lane) => _growth[((uint)offset / PatchPlan.NodeLength * W) + lane];

    [MethodImpl(Hot)]
    private void Factorize(ReadOnlySpan<PlacedPatch> group)
    {
        Span<bool> isReal = stackalloc bool[group.Length];
        for (int lane = 0; lane < group.Length; lane++)
            isReal[lane] = IsReal(group[lane]);
        _parts = isReal.Contains(false) ? 2 : 1;
        NativeMemory.Clear(_slots, (nuint)(_parts * W * (_plan.Slots + PatchPlan.Group) * sizeof(TReal)));
        NativeMemory.Clear(_growth, (nuint)(W * _plan.Tile.Product * sizeof(TReal)));

        // Lanes that are left over repeat the last patch.
        for (int lane = 0; lane < W; lane++)
            Assemble(group[Math.Min(lane, group.Length - 1)], _slots + lane);
        _shifts?.Begin(group, _slots, _parts);
        if (_parts == 1)
            PatchElimination<TSimd, T, TReal, RealEntries>.Run(_plan, _slots, _panel, _growth, _shifts);
        else
            PatchElimination<TSimd, T, TReal, ComplexEntries>.Run(_plan, _slots, _panel, _growth, _shifts);
        Keep(group, isReal);
    }

    [MethodImpl(Hot)]
    private bool IsReal(in PlacedPatch patch)
    {
        double* entries = (double*)(_entries + ((nint)patch.Corner * StencilMatrix.PerNode));
        foreach (var (source, _) in patch.Shape.Entries)
        {
            if (entries[(2 * (nint)source) + 1] != 0)
                return false;
        }

        return true;
    }

    [MethodImpl(Hot)]
    private void Assemble(in PlacedPatch patch, TReal* lane)
    {
        double* entries = (double*)(_entries + ((nint)patch.Corner * StencilMatrix.PerNode));
        nint length = _parts * W;
        foreach (var (source, slot) in patch.Shape.Entries)
        {
            lane[slot * length] = TReal.CreateTruncating(entries[2 * (nint)source]);
            if (length > W)
                lane[(slot * length) + W] = TReal.CreateTruncating(entries[(2 * (nint)source) + 1]);
        }

        foreach (int slot in patch.Shape.Identity)
            lane[slot * length] = TReal.One;
    }

    // Each lane goes to its own patch's factors, a piece at a time so that the slots are fetched only once.
    [MethodImpl(Hot)]
    private void Keep(ReadOnlySpan<PlacedPatch> group, ReadOnlySpan<bool> isReal)
    {
        const int Piece = 128;
        nint length = _parts * W;
        TReal* rows = _slots + ((_plan.Slots - _plan.Entries) * length);
        for (int first = 0; first < _plan.Entries; first += Piece)
        {
            for (int lane = 0; lane < group.Length; lane++)
            {
                TReal* factors = _factors + group[lane].FactorOffset;
                factors[0] = isReal[lane] ? TReal.One : TReal.Zero;
                int parts = isReal[lane] ? 1 : 2,
                    count = parts * Math.Min(Piece, _plan.Entries - first);
                TReal* target = factors + PatchPlan.Header + (parts * first);
                Prefetch.Range(target + (parts * Piece), count * sizeof(TReal));
                Gather(rows + (first * length) + lane, length / parts, target, count);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(TReal* source, nint step, TReal* target, int count)
    {
        TReal* end = target + count;
        for (; target + 4 <= end; target += 4, source += 4 * step)
            (target[0], target[1], target[2], target[3]) = (
                source[0],
                source[step],
                source[2 * step],
                source[3 * step]
            );
        for (; target < end; target++, source += step)
            *target = *source;
    }

    [MethodImpl(Hot)]
    private void CopyUpdate<TEntries>(int[] ring, TReal* lane, TReal* f, nint size)
        where TEntries : IEntries
    {
        fixed (
            int* table = _plan.RingSlots,
                ranks = ring
        )
        {
            for (nint row = 0, count = ring.Length; row < count; row++, f += 2 * size)
            {
                int* slots = table + (ranks[row] * _plan.RingCount);
                for (nint column = row; column < count; column++)
                {
                    TReal* source = lane + (slots[ranks[column]] * TEntries.Parts * W);
                    f[column] = *source;
                    f[size + column] = TEntries.Parts == 2 ? source[W] : TReal.Zero;
                }
            }
        }
    }
}
