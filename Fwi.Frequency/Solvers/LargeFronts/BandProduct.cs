using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// C -= U^T U for one factorised band U: nearly all the arithmetic in 3D. It is <see cref="GaussProduct{TSimd, T,
/// TReal}"/> with its three real products taken one at a time, so that each finds its operands in the cache.
/// </summary>
/// <remarks>
/// One plane of a packed triple stays in the first-level cache. It is multiplied by a block of packed rows, which is
/// read from the second-level cache.
/// </remarks>
[SkipLocalsInit]
internal static unsafe class BandProduct<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>The rows of C in a block, whose packed columns of U take about 250 kB.</summary>
    public static int BlockRows => 384 / sizeof(TReal);

    private static int W => TSimd.Count;

    /// <summary>Packs up to three consecutive strips as three planes. Missing strips are zero.</summary>
    [MethodImpl(Hot)]
    public static void PackTriple(TReal* strips, nint next, int count, int rows, TReal* packed)
    {
        nint plane = 3 * W * rows;
        for (int strip = 0; strip < 3; strip++, strips += next, packed += W)
        {
            for (TReal* source = strips, target = packed; target < packed + plane; source += 2 * W, target += 3 * W)
            {
                T real = strip < count ? TSimd.Load(source) : default,
                    imaginary = strip < count ? TSimd.Load(source + W) : default;
                TSimd.Store(TSimd.Add(real, imaginary), target);
                TSimd.Store(imaginary, target + plane);
                TSimd.Store(real, target + (2 * plane));
            }
        }
    }

    /// <summary>Updates some rows of up to three strips of C.</summary>
    /// <param name="a">The packed columns of U, for each four of those rows.</param>
    /// <param name="b">A packed triple. The next one follows it.</param>
    /// <param name="depth">The rows of U.</param>
    /// <param name="rows">The rows of C.</param>
    /// <param name="c">The first of them, in the first strip.</param>
    /// <param name="next">The distance between the strips of C.</param>
    /// <param name="strips">How many there are.</param>
    [MethodImpl(Hot)]
    public static void Subtract(TReal* a, TReal* b, int depth, int rows, TReal* c, nint next, int strips)
    {
        int groups = (rows + 3) / 4,
            group = GaussProduct<TSimd, T, TReal>.ColumnsLength(depth),
            plane = 3 * W * depth;

        // While a plane is used, each tile prefetches its share of the next plane, and of the next triple of C.
        nint share = (plane / groups) + 1,
            step = (4 * share * sizeof(TReal) / depth) + 1;
        for (int pass = 0; pass < 3; pass++, a += group / 3, b += plane)
        {
            for (int g = 0; g < groups; g++)
            {
                TReal* tile = c + (8 * W * g);
                for (nint line = 0; Sse.IsSupported && line < 8 * W * sizeof(TReal); line += 64)
                    Sse.Prefetch1((byte*)(tile + ((3 + pass) * next)) + line);
                Tile(
                    a + (g * group),
                    b,
                    depth,
                    (byte*)(b + plane + (g * share)),
                    step,
                    pass == 2 ? tile + W : tile,
                    next,
                    strips,
                    pass == 0
                );
            }
        }
    }

    // Adds a real product of four rows by three vectors to C's real part, its imaginary part, or both.
    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static void Tile(
        TReal* a,
        TReal* b,
        nint depth,
        byte* ahead,
        nint step,
        TReal* c,
        nint next,
        int strips,
        bool both
    )
    {
        Sums first = default,
            second = default,
            third = default;
        for (; depth >= 4; depth -= 4, a += 16, b += 12 * W, ahead += step)
        {
            if (Sse.IsSupported)
                Sse.Prefetch1(ahead);
            AddProducts(a, b, ref first, ref second, ref third);
            AddProducts(a + 4, b + (3 * W), ref first, ref second, ref third);
            AddProducts(a + 8, b + (6 * W), ref first, ref second, ref third);
            AddProducts(a + 12, b + (9 * W), ref first, ref second, ref third);
        }

        for (; depth > 0; depth--, a += 4, b += 3 * W)
            AddProducts(a, b, ref first, ref second, ref third);
        for (TReal* end = c + (both ? 2 * W : W); c < end; c += W)
        {
            AddTo(c, in first);
            if (strips > 1)
                AddTo(c + next, in second);
            if (strips > 2)
                AddTo(c + (2 * next), in third);
        }
    }

    [MethodImpl(Inline)]
    private static void AddProducts(TReal* a, TReal* b, ref Sums first, ref Sums second, ref Sums third)
    {
        T x = TSimd.Load(b),
            y = TSimd.Load(b + W),
            z = TSimd.Load(b + (2 * W));
        AddRow(a, x, y, z, ref first.A, ref second.A, ref third.A);
        AddRow(a + 1, x, y, z, ref first.B, ref second.B, ref third.B);
        AddRow(a + 2, x, y, z, ref first.C, ref second.C, ref third.C);
        AddRow(a + 3, x, y, z, ref first.D, ref second.D, ref third.D);
    }

    [MethodImpl(Inline)]
    private static void AddRow(TReal* a, T x, T y, T z, ref T first, ref T second, ref T third)
    {
        T u = TSimd.Broadcast(*a);
        first = TSimd.AddProduct(first, u, x);
        second = TSimd.AddProduct(second, u, y);
        third = TSimd.AddProduct(third, u, z);
    }

    [MethodImpl(Inline)]
    private static void AddTo(TReal* c, in Sums sums)
    {
        TSimd.Store(TSimd.Add(sums.A, TSimd.Load(c)), c);
        TSimd.Store(TSimd.Add(sums.B, TSimd.Load(c + (2 * W))), c + (2 * W));
        TSimd.Store(TSimd.Add(sums.C, TSimd.Load(c + (4 * W))), c + (4 * W));
        TSimd.Store(TSimd.Add(sums.D, TSimd.Load(c + (6 * W))), c + (6 * W));
    }

    /// <summary>The four rows of a tile in one strip.</summary>
    private struct Sums
    {
        public T A,
            B,
            C,
            D;
    }
}
