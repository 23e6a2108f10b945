using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// The register-blocked complex kernels behind both the factorisation and the solves. A tile is up to four rows by one
/// vector of columns. A strip is a sequence of rows, each a real vector followed by an imaginary one.
/// </summary>
[SkipLocalsInit]
internal static unsafe class TileKernels<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private static int W => TSimd.Count;

    /// <summary>
    /// C = -A^T B for four rows of C and <paramref name="count"/> strips of B, <paramref name="next"/> apart.
    /// <paramref name="a"/> points at four columns of a strip of U.
    /// </summary>
    [MethodImpl(Hot)]
    public static void NegatedProduct(TReal* a, TReal* b, nint next, int count, int depth, in Tiles<TReal> c)
    {
        TReal* target = c.First;
        for (; count > 0; count--, b += next, target += c.Next)
        {
            Tile<TSimd, T, TReal, FourRows> tile = default;
            for (TReal* u = a, x = b, end = b + (2 * W * depth); x < end; u += 2 * W, x += 2 * W)
                tile.Step(u, 1, x);
            tile.Settle();
            tile.Store(target, c.Row, c.Imaginary);
        }
    }

    /// <summary>The same, but C -= A^T B.</summary>
    [MethodImpl(Hot)]
    public static void SubtractProduct(TReal* a, TReal* b, nint next, int count, int depth, TReal* c, nint nextC)
    {
        for (; count > 0; count--, b += next, c += nextC)
        {
            Tile<TSimd, T, TReal, FourRows> tile = default;
            tile.Load(c, 2 * W, W);
            for (TReal* u = a, x = b, end = b + (2 * W * depth); x < end; u += 2 * W, x += 2 * W)
                tile.Step(u, 1, x);
            tile.Settle();
            tile.Store(c, 2 * W, W);
        }
    }

    /// <summary>
    /// C -= A B for four rows of C and of some strips of A. The distance between those strips is
    /// <paramref name="apart"/>. It prefetches the rows of A that are two tiles further down.
    /// </summary>
    [MethodImpl(Hot)]
    public static void SubtractRows(
        TReal* a,
        nint apart,
        int strips,
        TReal* b,
        nint next,
        int count,
        TReal* c,
        nint nextC
    )
    {
        for (nint ahead = 16 * W; count > 0; count--, b += next, c += nextC, ahead += 2 * W)
        {
            Tile<TSimd, T, TReal, FourRows> tile = default;
            tile.Load(c, 2 * W, W);
            for (TReal* strip = a, x = b, last = a + (strips * apart); strip < last; strip += apart)
            {
                PrefetchRows(strip + ahead, 2);
                for (TReal* u = strip; u < strip + W; u++, x += 2 * W)
                    tile.Step(u, 2 * W, x);
            }

            tile.Settle();
            tile.Store(c, 2 * W, W);
        }
    }

    /// <summary>
    /// Forward substitution with U^T for the rows from <paramref name="depth"/> on of <paramref name="count"/> strips
    /// of B, whose earlier rows are solved. The right-hand sides are read from <paramref name="c"/>.
    /// </summary>
    [MethodImpl(Inline)]
    public static void Forward(int rows, TReal* a, TReal* b, nint next, int count, int depth, in Tiles<TReal> c)
    {
        if (rows >= 4)
            Forward<FourRows>(a, b, next, count, depth, c, solve: true);
        else if (rows == 3)
            Forward<ThreeRows>(a, b, next, count, depth, c, solve: true);
        else if (rows == 2)
            Forward<TwoRows>(a, b, next, count, depth, c, solve: true);
        else
            Forward<OneRow>(a, b, next, count, depth, c, solve: true);
    }

    /// <summary>
    /// Updates the rows of a diagonal tile as forward substitution on one strip would, but does not divide by the
    /// diagonal block, because these rows are about to be factorised into that block.
    /// </summary>
    [MethodImpl(Inline)]
    public static void UpdateDiagonal(int rows, TReal* a, TReal* b, int depth, in Tiles<TReal> c)
    {
        if (rows >= 4)
            Forward<FourRows>(a, b, 0, 1, depth, c, solve: false);
        else if (rows == 3)
            Forward<ThreeRows>(a, b, 0, 1, depth, c, solve: false);
        else if (rows == 2)
            Forward<TwoRows>(a, b, 0, 1, depth, c, solve: false);
        else
            Forward<OneRow>(a, b, 0, 1, depth, c, solve: false);
    }

    /// <summary>
    /// Back substitution with U for the rows from <paramref name="row"/> on of <paramref name="count"/> strips of X,
    /// whose later rows are solved. U is read against its storage order, so this prefetches as much as it reads. It
    /// prefetches downward in memory from <paramref name="ahead"/>, and returns the address that it reached. If that
    /// argument is null, it prefetches the rows of U above the present ones instead.
    /// </summary>
    [MethodImpl(Inline)]
    public static TReal* Backward(
        int rows,
        TReal* panel,
        int* groups,
        int groupCount,
        int row,
        TReal* x,
        nint next,
        int count,
        TReal* ahead
    )
    {
        if (rows >= 4)
            return Backward<FourRows>(panel, groups, groupCount, row, x, next, count, ahead);
        else if (rows == 3)
            return Backward<ThreeRows>(panel, groups, groupCount, row, x, next, count, ahead);
        else if (rows == 2)
            return Backward<TwoRows>(panel, groups, groupCount, row, x, next, count, ahead);
        else
            return Backward<OneRow>(panel, groups, groupCount, row, x, next, count, ahead);
    }

    [MethodImpl(Hot)]
    private static void Forward<TRows>(
        TReal* a,
        TReal* b,
        nint next,
        int count,
        int depth,
        in Tiles<TReal> c,
        bool solve
    )
        where TRows : IRows
    {
        TReal* source = c.First;
        for (; count > 0; count--, b += next, source += c.Next)
        {
            Tile<TSimd, T, TReal, TRows> tile = default;
            tile.Load(source, c.Row, c.Imaginary);
            TReal* u = a,
                x = b;
            for (TReal* end = b + (2 * W * depth); x < end; u += 2 * W, x += 2 * W)
                tile.Step(u, 1, x);

            tile.Settle();
            if (solve)
                tile.SolveDown(u);
            tile.Store(x, 2 * W, W);
        }
    }

    [MethodImpl(Hot)]
    private static TReal* Backward<TRows>(
        TReal* panel,
        int* groups,
        int groupCount,
        int row,
        TReal* x,
        nint next,
        int count,
        TReal* ahead
    )
        where TRows : IRows
    {
        panel += 2 * W * row;
        x += 2 * W * row;
        int* own = groups + (row / 4),
            end = groups + groupCount;

        // Each strip prefetches its part of the tile's four rows.
        int lines =
            count == 1 ? 4
            : count == 2 ? 2
            : 1;
        for (nint up = -2 * W * lines; count > 0; count--, x += next, up -= 2 * W * lines)
        {
            Tile<TSimd, T, TReal, TRows> tile = default;
            tile.Load(x, 2 * W, W);
            TReal* known = x + (8 * W),
                u;
            for (int* group = own + 1; group < end; group++)
            {
                u = panel + *group;
                PrefetchRows(ahead == null ? u + up : ahead -= lines * 2 * W, lines);
                tile.Step(u, 2 * W, known);
                tile.Step(u + 1, 2 * W, known + (2 * W));
                tile.Step(u + 2, 2 * W, known + (4 * W));
                tile.Step(u + 3, 2 * W, known + (6 * W));
                known += 8 * W;
            }

            u = panel + *own;
            PrefetchRows(ahead == null ? u + up : ahead -= lines * 2 * W, lines);
            tile.Settle();
            tile.SolveUp(u);
            tile.Store(x, 2 * W, W);
        }

        return ahead;
    }

    [MethodImpl(Inline)]
    private static void PrefetchRows(TReal* address, int lines)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch1(address);
        if (lines > 1)
            Sse.Prefetch1(address + (2 * W));
        if (lines > 2)
        {
            Sse.Prefetch1(address + (4 * W));
            Sse.Prefetch1(address + (6 * W));
        }
    }
}

/// <summary>
/// A run of tiles: the distances in numbers to the next row, to a row's imaginary part and to the next tile.
/// </summary>
internal readonly unsafe struct Tiles<TReal>(TReal* first, nint row, nint imaginary, nint next)
    where TReal : unmanaged
{
    public readonly TReal* First = first;
    public readonly nint Row = row;
    public readonly nint Imaginary = imaginary;
    public readonly nint Next = next;
}
