using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// Nearly all the arithmetic of a front, once its pivot block is factorised: U12 = U11^-T F12, and the update -U12^T
/// U12. The boundary's strips are taken in groups that stay in the second-level cache, and that threads can share out.
/// </summary>
[SkipLocalsInit]
internal readonly unsafe struct BoundaryElimination<TSimd, T, TReal>(Front front, TReal* f, TReal* panel)
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // The size, in real numbers, that a packed group of strips should fit in.
    private const int GroupLength = 36 * 1024;

    // With fewer pivots than these, packing for Gauss's product costs more than it saves.
    private const int GaussUpdatePivots = 16;
    private const int GaussSolvePivots = 48;

    private static int W => TSimd.Count;

    private int Pivots => front.Pivots.Length;

    private int Strips => (front.Size - front.BoundaryStart) / W;

    private int GroupTriples => Math.Max(1, GroupLength / GaussProduct<TSimd, T, TReal>.TripleLength(Pivots));

    [MethodImpl(Hot)]
    public void Run(int threads)
    {
        int strips = Strips;
        if (strips == 0)
            return;
        if (Pivots < GaussUpdatePivots)
        {
            Solve(0, strips, null);
            Update(0, strips, null);
            return;
        }

        int groups = (strips + (3 * GroupTriples) - 1) / (3 * GroupTriples);
        if (threads > 1)
        {
            RunTogether(groups, threads);
            return;
        }

        for (int group = groups - 1; group >= 0; group--)
            RunGroup(group, solve: true, update: true);
    }

    private void RunTogether(int groups, int threads)
    {
        BoundaryElimination<TSimd, T, TReal> copy = this;
        Workers.For(groups, threads, group => copy.RunGroup(group, solve: true, update: false));
        Workers.For(groups, threads, group => copy.RunGroup(group, solve: false, update: true));
    }

    // Groups and triples are counted from the last strip, so the strips that do not fill a triple are the first ones,
    // where the update's triangle has the fewest rows. Which kernel computes an entry then depends on the front alone,
    // and never on the threads.
    [MethodImpl(Hot)]
    private void RunGroup(int group, bool solve, bool update)
    {
        int end = Strips - (3 * GroupTriples * group),
            first = Math.Max(0, end - (3 * GroupTriples));
        TReal[] rented = ArrayPool<TReal>.Shared.Rent(
            (GroupTriples * GaussProduct<TSimd, T, TReal>.TripleLength(Pivots))
                + GaussProduct<TSimd, T, TReal>.ColumnsLength(Pivots)
                + 16
        );
        fixed (TReal* unaligned = rented)
        {
            TReal* packed = (TReal*)(((nint)unaligned + 63) & ~63);
            bool packedBySolve = solve && Pivots >= GaussSolvePivots;
            if (solve)
                Solve(first, end, packedBySolve ? packed : null);
            if (update && !packedBySolve)
                GaussProduct<TSimd, T, TReal>.PackTriples(
                    Strip(end - ((end - first) / 3 * 3)),
                    (end - first) / 3,
                    Pivots,
                    0,
                    Pivots,
                    packed
                );
            if (update)
                Update(first, end, packed);
        }

        ArrayPool<TReal>.Shared.Return(rented);
    }

    /// <summary>Computes U12 for a range of strips. If it is given a buffer, it also packs U12 into that.</summary>
    [MethodImpl(Hot)]
    private void Solve(int first, int end, TReal* packed)
    {
        int pivots = Pivots,
            triples = packed is null ? 0 : (end - first) / 3,
            split = end - (3 * triples);
        TReal* columns = packed + (triples * GaussProduct<TSimd, T, TReal>.TripleLength(pivots));
        for (int row = 0; row < pivots; row += 4)
        {
            TReal* a = panel + front.ColumnGroups[row / 4];
            TileKernels<TSimd, T, TReal>.Forward(
                pivots - row,
                a,
                Strip(first),
                2 * W * pivots,
                split - first,
                row,
                At(row, first)
            );
            if (triples == 0)
                continue;

            // Rows past the last pivot are padding in the frontal matrix, so all four may be written.
            GaussProduct<TSimd, T, TReal>.PackColumns(a, row, columns);
            GaussProduct<TSimd, T, TReal>.Subtract(
                columns,
                packed,
                triples,
                pivots,
                row,
                At(row, split),
                overwrite: false
            );
            TileKernels<TSimd, T, TReal>.Forward(
                pivots - row,
                a + (2 * W * row),
                Strip(split) + (2 * W * row),
                2 * W * pivots,
                3 * triples,
                0,
                At(row, split)
            );
            GaussProduct<TSimd, T, TReal>.PackTriples(
                Strip(split),
                triples,
                pivots,
                row,
                Math.Min(pivots, row + 4),
                packed
            );
        }
    }

    /// <summary>The upper triangle of the update in a range of strips. It needs U12 up to the last of them.</summary>
    [MethodImpl(Hot)]
    private void Update(int first, int end, TReal* packed)
    {
        int pivots = Pivots,
            start = front.BoundaryStart,
            length = GaussProduct<TSimd, T, TReal>.TripleLength(pivots);
        TReal* columns = packed + ((end - first) / 3 * length);
        for (int row = 0; row < Math.Min(front.BoundaryCount, W * end); row += 4)
        {
            int strip = Math.Max(first, row / W),
                triples = packed is null ? 0 : (end - strip) / 3,
                split = end - (3 * triples);
            TReal* a = panel + front.ColumnGroups[(start + row) / 4];
            TileKernels<TSimd, T, TReal>.NegatedProduct(
                a,
                Strip(strip),
                2 * W * pivots,
                split - strip,
                pivots,
                At(start + row, strip)
            );
            if (triples > 0)
            {
                GaussProduct<TSimd, T, TReal>.PackColumns(a, pivots, columns);
                GaussProduct<TSimd, T, TReal>.Subtract(
                    columns,
                    columns - (triples * length),
                    triples,
                    pivots,
                    pivots,
                    At(start + row, split),
                    overwrite: true
                );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TReal* Strip(int strip) => panel + front.ColumnGroups[front.BoundaryStart / 4] + (2 * W * Pivots * strip);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Tiles<TReal> At(int row, int strip) =>
        new(f + (2L * front.Size * row) + front.BoundaryStart + (W * strip), 2 * front.Size, front.Size, W);
}
