using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>C -= A^T B for two blocks of one band of U. The final product sums over the lower of their ranks.</summary>
[SkipLocalsInit]
internal static unsafe class BlockProduct<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    // Room for a whole block.
    private const int Square = 2 * Bands.Tallest * Bands.Tallest;

    private static int W => TSimd.Count;

    /// <summary>Subtracts A^T B from C. If A and B are the same block, only C's upper triangle is updated.</summary>
    public static void Subtract(FactorBlock<TReal> a, FactorBlock<TReal> b, Strips<TReal> c)
    {
        if (a.Weights.Rows == 0 || b.Weights.Rows == 0)
            return;
        TReal[] rented = ArrayPool<TReal>.Shared.Rent(4 * Square);
        fixed (TReal* unaligned = rented)
        {
            TReal* scratch = (TReal*)(((nint)unaligned + 63) & ~63);
            var (left, right) = (a.Weights, b.Weights);
            if (a.IsCompressed && (!b.IsCompressed || left.Rows <= right.Rows))
                right = InBasis(a.Basis, b, scratch);
            else if (b.IsCompressed)
                left = InBasis(b.Basis, a, scratch);
            SubtractPacked(left, right, c, isTriangle: a.Column == b.Column, scratch + Square);
        }

        ArrayPool<TReal>.Shared.Return(rented);
    }

    // -basis^T block.
    private static Strips<TReal> InBasis(Strips<TReal> basis, FactorBlock<TReal> block, TReal* scratch) =>
        block.IsCompressed
            ? NegatedProduct(NegatedProduct(block.Basis, basis, scratch + Square), block.Weights, scratch)
            : NegatedProduct(basis, block.Weights, scratch);

    // -A^T B.
    private static Strips<TReal> NegatedProduct(Strips<TReal> a, Strips<TReal> b, TReal* place)
    {
        var c = new Strips<TReal>(place, a.Columns, b.Columns, 2 * W * a.Columns);
        for (int row = 0; row < a.Columns; row += 4)
            TileKernels<TSimd, T, TReal>.NegatedProduct(
                a.At(row, W),
                b.First,
                b.Next,
                b.Columns / W,
                a.Rows,
                new(place + (2 * W * row), 2 * W, W, c.Next)
            );
        return c;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubtractPacked(
        Strips<TReal> a,
        Strips<TReal> b,
        Strips<TReal> c,
        bool isTriangle,
        TReal* scratch
    )
    {
        int group = GaussProduct<TSimd, T, TReal>.ColumnsLength(a.Rows);
        TReal* columns = scratch + Dissection.Pad(GaussProduct<TSimd, T, TReal>.TripleLength(a.Rows), 16);
        for (int row = 0; row < c.Rows; row += 4)
            GaussProduct<TSimd, T, TReal>.PackColumns(a.At(row, W), a.Rows, columns + (row / 4 * group));
        for (int column = 0; column < c.Columns; column += 3 * W)
        {
            int strips = Math.Min(3, (c.Columns - column) / W),
                rows = isTriangle ? Math.Min(c.Rows, column + (W * strips)) : c.Rows;
            BandProduct<TSimd, T, TReal>.PackTriple(b.At(column, W), b.Next, strips, b.Rows, scratch);
            BandProduct<TSimd, T, TReal>.Subtract(columns, scratch, a.Rows, rows, c.At(column, W), c.Next, strips);
        }
    }
}
