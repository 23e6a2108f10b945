using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>
/// Forward and back substitution in one patch. It works on a tile, and copies the ring's values to and from the strips
/// of right-hand sides that the rest of the tree uses.
/// </summary>
[SkipLocalsInit]
internal static unsafe class PatchSubstitution<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    private const int Fields = WavefieldBlock.MaxCount,
        Line = 64;

    private static int W => TSimd.Count;

    /// <summary>Leaves y in the block as live nodes, and the change to the boundary's rows in some strips.</summary>
    [MethodImpl(Hot)]
    public static void Up(Patch patch, TReal* factors, WavefieldBlock block, int corner, TReal* x, nint next)
    {
        PatchShape shape = patch.Shape;
        PatchPlan plan = shape.Plan;
        byte* memory = stackalloc byte[TileBytes(plan)];
        bool* live = stackalloc bool[shape.Places.Length];
        TReal* tile = Aligned(memory);
        Clear(plan, tile);
        NativeMemory.Clear(live, (nuint)shape.Places.Length);
        var view = new BlockView<TSimd, T, TReal>(block, corner);
        for (int rank = plan.RingCount; rank < shape.Places.Length; rank++)
        {
            if (shape.Places[rank] == PatchShape.Absent || !block.Live[corner + shape.Places[rank]])
                continue;
            view.Read(shape.Places[rank], tile + shape.Offsets[rank]);
            live[shape.Offsets[rank] / PatchPlan.NodeLength] = true;
        }

        if (*factors == TReal.One)
            PatchRows<TSimd, T, TReal, RealEntries>.Up(plan, factors + PatchPlan.Header, tile, live);
        else
            PatchRows<TSimd, T, TReal, ComplexEntries>.Up(plan, factors + PatchPlan.Header, tile, live);
        for (int rank = plan.RingCount; rank < shape.Places.Length; rank++)
        {
            if (shape.Places[rank] == PatchShape.Absent)
                continue;
            view.Write(tile + shape.Offsets[rank], shape.Places[rank]);
            block.Live[corner + shape.Places[rank]] = true;
        }

        foreach (int rank in patch.Ring)
        {
            TReal* node = tile + shape.Offsets[rank],
                row = x;
            for (int lane = 0; lane < block.Count; lane += W, row += next)
            {
                TSimd.Store(TSimd.Load(node + lane), row);
                TSimd.Store(TSimd.Load(node + Fields + lane), row + W);
            }

            x += 2 * W;
        }
    }

    /// <summary>Solves the patch into the block, from the boundary's solution in its parent's strips.</summary>
    [MethodImpl(Hot)]
    public static void Down(
        Patch patch,
        TReal* factors,
        WavefieldBlock block,
        int corner,
        bool sourced,
        int[] parentRows,
        TReal* parent,
        nint next
    )
    {
        PatchShape shape = patch.Shape;
        byte* memory = stackalloc byte[TileBytes(shape.Plan)];
        TReal* tile = Aligned(memory);
        if (!shape.IsWhole)
            Clear(shape.Plan, tile);
        for (int i = 0; i < parentRows.Length; i++)
        {
            TReal* node = tile + shape.Offsets[patch.Ring[i]],
                row = parent + (2 * W * parentRows[i]);
            for (int lane = 0; lane < Fields; lane += W, row += next)
            {
                TSimd.Store(lane < block.Count ? TSimd.Load(row) : default, node + lane);
                TSimd.Store(lane < block.Count ? TSimd.Load(row + W) : default, node + Fields + lane);
            }
        }

        var view = new BlockView<TSimd, T, TReal>(block, corner);
        if (sourced)
            view.Read(shape, shape.Plan.RingCount, shape.Places.Length, tile);
        Down(shape, factors, tile, sourced, view);
    }

    /// <summary>
    /// Fills a tile with a patch's solution. It copies the solution from the block if the patch has been solved, and
    /// otherwise computes it from the ring.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Complete(in PlacedPatch patch, TReal* factors, WavefieldBlock block, TReal* tile)
    {
        PatchShape shape = patch.Shape;
        if (!shape.IsWhole)
            Clear(shape.Plan, tile);
        bool isSolved = block.Live[patch.Corner];
        var view = new BlockView<TSimd, T, TReal>(block, patch.Corner);
        view.Read(shape, 0, isSolved ? shape.Places.Length : shape.Plan.RingCount, tile);
        if (!isSolved)
            Down(shape, factors + patch.FactorOffset, tile, sourced: false, default);
    }

    /// <summary>Adds the pivot of each of a patch's unknowns, which is its entry of D, to a list.</summary>
    [MethodImpl(Hot)]
    public static void ReadPivots(in PlacedPatch patch, TReal* factors, List<(int, Complex)> pivots)
    {
        PatchPlan plan = patch.Shape.Plan;
        bool isReal = factors[patch.FactorOffset] == TReal.One;
        int parts = isReal ? 1 : 2;
        TReal* end = factors + patch.FactorOffset + PatchPlan.Header;
        for (int row = 0; row < plan.Rows.Length; row++)
        {
            end += parts * (plan.Rows[row].Length + 1);
            var inverse = new Complex(
                double.CreateTruncating(end[-parts]),
                isReal ? 0 : double.CreateTruncating(end[-1])
            );
            if (patch.Shape.Places[plan.RingCount + row] is var place and not PatchShape.Absent)
                pivots.Add((patch.Corner + place, 1 / inverse));
        }
    }

    /// <summary>The memory of a tile, with room to align it.</summary>
    public static int TileBytes(PatchPlan plan) => (plan.TileLength * sizeof(TReal)) + Line;

    public static TReal* Aligned(byte* memory) => (TReal*)(((nint)memory + Line - 1) & -Line);

    private static void Clear(PatchPlan plan, TReal* tile) =>
        NativeMemory.Clear(tile, (nuint)(plan.TileLength * sizeof(TReal)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Down(
        PatchShape shape,
        TReal* factors,
        TReal* tile,
        bool sourced,
        in BlockView<TSimd, T, TReal> output
    )
    {
        if (*factors == TReal.One)
            PatchRows<TSimd, T, TReal, RealEntries>.Down(shape, factors + PatchPlan.Header, tile, sourced, output);
        else
            PatchRows<TSimd, T, TReal, ComplexEntries>.Down(shape, factors + PatchPlan.Header, tile, sourced, output);
    }
}
