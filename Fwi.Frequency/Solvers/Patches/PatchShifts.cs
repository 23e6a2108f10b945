using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>Shifts the small pivots of the patches that are being factorised, one in each lane.</summary>
/// <remarks>The shifts are real, so that the factors of a real patch stay real.</remarks>
internal sealed unsafe class PatchShifts<TSimd, T, TReal>(PatchPlan plan, PivotShifts shifts)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private readonly T _limit = TSimd.Broadcast(TReal.CreateTruncating(shifts.Limit(plan.RingCount))),
        _lossWeight = TSimd.Broadcast(TReal.CreateTruncating(PivotShifts.LossWeight));

    // The size of the matrix's diagonal entry, for each node of the tile.
    private readonly T[] _sizes = new T[plan.Tile.Product];
    private readonly PlacedPatch[] _patches = new PlacedPatch[TSimd.Count];
    private int _count;

    private static int W => TSimd.Count;

    /// <summary>Takes the next patches, when their slots hold the matrix and elimination has not begun.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(ReadOnlySpan<PlacedPatch> patches, TReal* slots, int parts)
    {
        patches.CopyTo(_patches);
        _count = patches.Length;
        int[] offsets = patches[0].Shape.Offsets;
        for (int row = 0, end = plan.Slots - plan.Entries; row < plan.Rows.Length; row++)
        {
            end += plan.Rows[row].Length + 1;
            _sizes[offsets[plan.RingCount + row] / PatchPlan.NodeLength] = Size(
                slots + ((end - 1) * parts * W),
                parts == 2
            );
        }
    }

    /// <summary>Shifts a pivot in the lanes where it is small. Its node lies at this offset in a tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Shift(TReal* pivot, bool isComplex, int offset)
    {
        T diagonal = _sizes[(uint)offset / PatchPlan.NodeLength],
            limit = TSimd.Multiply(_limit, diagonal),
            size = TSimd.Abs(TSimd.Load(pivot));
        if (isComplex)
            size = TSimd.AddProduct(size, _lossWeight, TSimd.Abs(TSimd.Load(pivot + W)));
        if (TSimd.AnyGreater(limit, size))
            Add(TSimd.IfGreater(limit, size, diagonal, default), TSimd.Divide(size, limit), pivot, offset);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Size(TReal* slot, bool isComplex) =>
        isComplex
            ? TSimd.Add(TSimd.Abs(TSimd.Load(slot)), TSimd.Abs(TSimd.Load(slot + W)))
            : TSimd.Abs(TSimd.Load(slot));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Add(T amounts, T smallness, TReal* pivot, int offset)
    {
        TSimd.Store(TSimd.Add(TSimd.Load(pivot), amounts), pivot);
        TReal* lanes = stackalloc TReal[2 * W];
        TSimd.Store(amounts, lanes);
        TSimd.Store(smallness, lanes + W);
        for (int lane = 0; lane < _count; lane++)
        {
            if (lanes[lane] == TReal.Zero)
                continue;
            PatchShape shape = _patches[lane].Shape;
            int unknown = _patches[lane].Corner + shape.Places[Array.IndexOf(shape.Offsets, offset)];
            shifts.Add(new(unknown, double.CreateTruncating(lanes[lane]), double.CreateTruncating(lanes[W + lane])));
        }
    }
}
