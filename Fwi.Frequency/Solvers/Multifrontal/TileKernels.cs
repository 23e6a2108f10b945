using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// A count that the compiler sees as a constant, so that each kernel is built once for each number of rows.
/// </summary>
internal interface IRows
{
    static abstract int Count { get; }
}

internal readonly struct OneRow : IRows
{
    public static int Count => 1;
}

internal readonly struct TwoRows : IRows
{
    public static int Count => 2;
}

internal readonly struct ThreeRows : IRows
{
    public static int Count => 3;
}

internal readonly struct FourRows : IRows
{
    public static int Count => 4;
}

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
            T r0 = default,
                i0 = default,
                r1 = default,
                i1 = default,
                r2 = default,
                i2 = default,
                r3 = default,
                i3 = default;
            for (TReal* u = a, x = b, end = b + (2 * W * depth); x < end; u += 2 * W, x += 2 * W)
                Step<FourRows>(u, 1, x, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            Store<FourRows>(target, c.Row, c.Imaginary, r0, i0, r1, i1, r2, i2, r3, i3);
        }
    }

    /// <summary>The same, but C -= A^T B.</summary>
    [MethodImpl(Hot)]
    public static void SubtractProduct(TReal* a, TReal* b, nint next, int count, int depth, TReal* c, nint nextC)
    {
        for (; count > 0; count--, b += next, c += nextC)
        {
            T r0 = default,
                i0 = default,
                r1 = default,
                i1 = default,
                r2 = default,
                i2 = default,
                r3 = default,
                i3 = default;
            Load<FourRows>(c, 2 * W, W, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            for (TReal* u = a, x = b, end = b + (2 * W * depth); x < end; u += 2 * W, x += 2 * W)
                Step<FourRows>(u, 1, x, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            Store<FourRows>(c, 2 * W, W, r0, i0, r1, i1, r2, i2, r3, i3);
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
            T r0 = default,
                i0 = default,
                r1 = default,
                i1 = default,
                r2 = default,
                i2 = default,
                r3 = default,
                i3 = default;
            Load<FourRows>(c, 2 * W, W, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            for (TReal* strip = a, x = b, last = a + (strips * apart); strip < last; strip += apart)
            {
                PrefetchRows(strip + ahead, 2);
                for (TReal* u = strip; u < strip + W; u++, x += 2 * W)
                    Step<FourRows>(u, 2 * W, x, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            }

            Store<FourRows>(c, 2 * W, W, r0, i0, r1, i1, r2, i2, r3, i3);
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
            T r0 = default,
                i0 = default,
                r1 = default,
                i1 = default,
                r2 = default,
                i2 = default,
                r3 = default,
                i3 = default;
            Load<TRows>(source, c.Row, c.Imaginary, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            TReal* u = a,
                x = b;
            for (TReal* end = b + (2 * W * depth); x < end; u += 2 * W, x += 2 * W)
                Step<TRows>(u, 1, x, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);

            if (solve)
            {
                Scale(u, ref r0, ref i0);
                if (TRows.Count > 1)
                {
                    Subtract(u + 1, r0, i0, ref r1, ref i1);
                    Scale(u + (2 * W) + 1, ref r1, ref i1);
                }

                if (TRows.Count > 2)
                {
                    Subtract(u + 2, r0, i0, ref r2, ref i2);
                    Subtract(u + (2 * W) + 2, r1, i1, ref r2, ref i2);
                    Scale(u + (4 * W) + 2, ref r2, ref i2);
                }

                if (TRows.Count > 3)
                {
                    Subtract(u + 3, r0, i0, ref r3, ref i3);
                    Subtract(u + (2 * W) + 3, r1, i1, ref r3, ref i3);
                    Subtract(u + (4 * W) + 3, r2, i2, ref r3, ref i3);
                    Scale(u + (6 * W) + 3, ref r3, ref i3);
                }
            }

            Store<TRows>(x, 2 * W, W, r0, i0, r1, i1, r2, i2, r3, i3);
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
            T r0 = default,
                i0 = default,
                r1 = default,
                i1 = default,
                r2 = default,
                i2 = default,
                r3 = default,
                i3 = default;
            Load<TRows>(x, 2 * W, W, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
            TReal* known = x + (8 * W),
                u;
            for (int* group = own + 1; group < end; group++)
            {
                u = panel + *group;
                PrefetchRows(ahead == null ? u + up : ahead -= lines * 2 * W, lines);
                Step<TRows>(u, 2 * W, known, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
                Step<TRows>(
                    u + 1,
                    2 * W,
                    known + (2 * W),
                    ref r0,
                    ref i0,
                    ref r1,
                    ref i1,
                    ref r2,
                    ref i2,
                    ref r3,
                    ref i3
                );
                Step<TRows>(
                    u + 2,
                    2 * W,
                    known + (4 * W),
                    ref r0,
                    ref i0,
                    ref r1,
                    ref i1,
                    ref r2,
                    ref i2,
                    ref r3,
                    ref i3
                );
                Step<TRows>(
                    u + 3,
                    2 * W,
                    known + (6 * W),
                    ref r0,
                    ref i0,
                    ref r1,
                    ref i1,
                    ref r2,
                    ref i2,
                    ref r3,
                    ref i3
                );
                known += 8 * W;
            }

            u = panel + *own;
            PrefetchRows(ahead == null ? u + up : ahead -= lines * 2 * W, lines);
            if (TRows.Count > 3)
            {
                Scale(u + (6 * W) + 3, ref r3, ref i3);
                Subtract(u + (4 * W) + 3, r3, i3, ref r2, ref i2);
                Subtract(u + (2 * W) + 3, r3, i3, ref r1, ref i1);
                Subtract(u + 3, r3, i3, ref r0, ref i0);
            }

            if (TRows.Count > 2)
            {
                Scale(u + (4 * W) + 2, ref r2, ref i2);
                Subtract(u + (2 * W) + 2, r2, i2, ref r1, ref i1);
                Subtract(u + 2, r2, i2, ref r0, ref i0);
            }

            if (TRows.Count > 1)
            {
                Scale(u + (2 * W) + 1, ref r1, ref i1);
                Subtract(u + 1, r1, i1, ref r0, ref i0);
            }

            Scale(u, ref r0, ref i0);
            Store<TRows>(x, 2 * W, W, r0, i0, r1, i1, r2, i2, r3, i3);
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

    // One rank-one update of a tile: row n loses u[n stride] x.
    [MethodImpl(Inline)]
    private static void Step<TRows>(
        TReal* u,
        int stride,
        TReal* x,
        ref T r0,
        ref T i0,
        ref T r1,
        ref T i1,
        ref T r2,
        ref T i2,
        ref T r3,
        ref T i3
    )
        where TRows : IRows
    {
        T xr = TSimd.Load(x),
            xi = TSimd.Load(x + W);
        Subtract(u, xr, xi, ref r0, ref i0);
        if (TRows.Count > 1)
            Subtract(u + stride, xr, xi, ref r1, ref i1);
        if (TRows.Count > 2)
            Subtract(u + (2 * stride), xr, xi, ref r2, ref i2);
        if (TRows.Count > 3)
            Subtract(u + (3 * stride), xr, xi, ref r3, ref i3);
    }

    // (r + i j) -= u (xr + xi j), for one entry u of a strip.
    [MethodImpl(Inline)]
    private static void Subtract(TReal* u, T xr, T xi, ref T r, ref T i)
    {
        T ur = TSimd.Broadcast(u[0]),
            ui = TSimd.Broadcast(u[W]);
        r = TSimd.SubtractProduct(r, ur, xr);
        i = TSimd.SubtractProduct(i, ur, xi);
        r = TSimd.AddProduct(r, ui, xi);
        i = TSimd.SubtractProduct(i, ui, xr);
    }

    [MethodImpl(Inline)]
    private static void Scale(TReal* u, ref T r, ref T i)
    {
        T ur = TSimd.Broadcast(u[0]),
            ui = TSimd.Broadcast(u[W]);
        T real = TSimd.SubtractProduct(TSimd.Multiply(ur, r), ui, i);
        i = TSimd.AddProduct(TSimd.Multiply(ur, i), ui, r);
        r = real;
    }

    [MethodImpl(Inline)]
    private static void Load<TRows>(
        TReal* c,
        nint row,
        nint imaginary,
        ref T r0,
        ref T i0,
        ref T r1,
        ref T i1,
        ref T r2,
        ref T i2,
        ref T r3,
        ref T i3
    )
        where TRows : IRows
    {
        (r0, i0) = (TSimd.Load(c), TSimd.Load(c + imaginary));
        if (TRows.Count > 1)
            (r1, i1) = (TSimd.Load(c += row), TSimd.Load(c + imaginary));
        if (TRows.Count > 2)
            (r2, i2) = (TSimd.Load(c += row), TSimd.Load(c + imaginary));
        if (TRows.Count > 3)
            (r3, i3) = (TSimd.Load(c += row), TSimd.Load(c + imaginary));
    }

    [MethodImpl(Inline)]
    private static void Store<TRows>(TReal* c, nint row, nint imaginary, T r0, T i0, T r1, T i1, T r2, T i2, T r3, T i3)
        where TRows : IRows
    {
        StoreRow(c, imaginary, r0, i0);
        if (TRows.Count > 1)
            StoreRow(c += row, imaginary, r1, i1);
        if (TRows.Count > 2)
            StoreRow(c += row, imaginary, r2, i2);
        if (TRows.Count > 3)
            StoreRow(c + row, imaginary, r3, i3);
    }

    [MethodImpl(Inline)]
    private static void StoreRow(TReal* c, nint imaginary, T r, T i)
    {
        TSimd.Store(r, c);
        TSimd.Store(i, c + imaginary);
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
