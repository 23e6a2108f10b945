using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>
/// The complex product for large fronts, in three real products instead of four (Gauss): with t = ar (br + bi),
/// Re = t - (ar + ai) bi and Im = t - (ar - ai) br. A tile is four rows by three vectors, which fills 16 registers.
/// </summary>
/// <remarks>
/// The operands are packed first, as three real matrices (planes) of depth rows each, one for each real product. A
/// triple is three neighbouring strips.
/// </remarks>
[SkipLocalsInit]
internal static unsafe class GaussProduct<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private static int W => TSimd.Count;

    /// <summary>The length of a packed triple, in real numbers.</summary>
    public static int TripleLength(int depth) => 9 * W * depth;

    /// <summary>The length of four packed columns, with room for the last vector to run past their end.</summary>
    public static int ColumnsLength(int depth) => 3 * ((4 * depth) + W);

    /// <summary>Packs four columns of a strip as the left operand.</summary>
    [MethodImpl(Hot)]
    public static void PackColumns(TReal* a, int depth, TReal* packed)
    {
        nint plane = ColumnsLength(depth) / 3;
        for (TReal* end = packed + (4 * depth); packed < end; a += 2 * W, packed += 4)
        {
            T real = TSimd.Load(a),
                imaginary = TSimd.Load(a + W);
            TSimd.Store(TSimd.Subtract(default, real), packed);
            TSimd.Store(TSimd.Add(real, imaginary), packed + plane);
            TSimd.Store(TSimd.Subtract(real, imaginary), packed + (2 * plane));
        }
    }

    /// <summary>
    /// Packs some rows of consecutive strips, each <paramref name="height"/> rows high, as triples of the right
    /// operand.
    /// </summary>
    [MethodImpl(Hot)]
    public static void PackTriples(TReal* b, int triples, int height, int firstRow, int endRow, TReal* packed)
    {
        nint plane = 3 * W * height;
        for (int triple = 0; triple < triples; triple++, packed += 3 * plane)
        {
            for (int strip = 0; strip < 3; strip++, b += 2 * W * height)
            {
                TReal* target = packed + (3 * W * firstRow) + (W * strip);
                for (
                    TReal* source = b + (2 * W * firstRow), end = b + (2 * W * endRow);
                    source < end;
                    source += 2 * W, target += 3 * W
                )
                {
                    T real = TSimd.Load(source),
                        imaginary = TSimd.Load(source + W);
                    TSimd.Store(TSimd.Add(real, imaginary), target);
                    TSimd.Store(imaginary, target + plane);
                    TSimd.Store(real, target + (2 * plane));
                }
            }
        }
    }

    /// <summary>
    /// C = -A^T B, or C -= A^T B, over the first <paramref name="depth"/> rows of some packed triples.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Subtract(
        TReal* a,
        TReal* b,
        int triples,
        int height,
        int depth,
        in Tiles<TReal> c,
        bool overwrite
    )
    {
        nint row = c.Row,
            imaginary = c.Imaginary;
        for (TReal* target = c.First; triples > 0; triples--, target += 3 * W)
        {
            T a0 = default,
                a1 = default,
                a2 = default,
                b0 = default,
                b1 = default,
                b2 = default;
            T c0 = default,
                c1 = default,
                c2 = default,
                d0 = default,
                d1 = default,
                d2 = default;
            TReal* u = a;
            for (int pass = 0; pass < 3; pass++, u += W, b += 3 * W * height)
            {
                for (TReal* x = b, end = u + (4 * depth); u < end; u += 4, x += 3 * W)
                {
                    T x0 = TSimd.Load(x),
                        x1 = TSimd.Load(x + W),
                        x2 = TSimd.Load(x + (2 * W));
                    Add(u[0], x0, x1, x2, ref a0, ref a1, ref a2);
                    Add(u[1], x0, x1, x2, ref b0, ref b1, ref b2);
                    Add(u[2], x0, x1, x2, ref c0, ref c1, ref c2);
                    Add(u[3], x0, x1, x2, ref d0, ref d1, ref d2);
                }

                // After the first pass the sums hold -t, which the imaginary parts keep until the real ones are done.
                TReal* first = pass == 1 ? target : target + imaginary;
                if (pass == 0 && !overwrite)
                {
                    Share(target, imaginary, ref a0, ref a1, ref a2);
                    Share(target + row, imaginary, ref b0, ref b1, ref b2);
                    Share(target + (2 * row), imaginary, ref c0, ref c1, ref c2);
                    Share(target + (3 * row), imaginary, ref d0, ref d1, ref d2);
                    continue;
                }

                Store(first, a0, a1, a2);
                Store(first + row, b0, b1, b2);
                Store(first + (2 * row), c0, c1, c2);
                Store(first + (3 * row), d0, d1, d2);
                if (pass == 1)
                {
                    Load(first += imaginary, out a0, out a1, out a2);
                    Load(first + row, out b0, out b1, out b2);
                    Load(first + (2 * row), out c0, out c1, out c2);
                    Load(first + (3 * row), out d0, out d1, out d2);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Add(TReal value, T x0, T x1, T x2, ref T s0, ref T s1, ref T s2)
    {
        T u = TSimd.Broadcast(value);
        s0 = TSimd.AddProduct(s0, u, x0);
        s1 = TSimd.AddProduct(s1, u, x1);
        s2 = TSimd.AddProduct(s2, u, x2);
    }

    // Adds the sums to a row's imaginary parts, and the row's real parts to the sums.
    [MethodImpl(Inline)]
    private static void Share(TReal* c, nint imaginary, ref T s0, ref T s1, ref T s2)
    {
        TReal* other = c + imaginary;
        TSimd.Store(TSimd.Add(s0, TSimd.Load(other)), other);
        TSimd.Store(TSimd.Add(s1, TSimd.Load(other + W)), other + W);
        TSimd.Store(TSimd.Add(s2, TSimd.Load(other + (2 * W))), other + (2 * W));
        s0 = TSimd.Add(s0, TSimd.Load(c));
        s1 = TSimd.Add(s1, TSimd.Load(c + W));
        s2 = TSimd.Add(s2, TSimd.Load(c + (2 * W)));
    }

    [MethodImpl(Inline)]
    private static void Load(TReal* c, out T s0, out T s1, out T s2)
    {
        s0 = TSimd.Load(c);
        s1 = TSimd.Load(c + W);
        s2 = TSimd.Load(c + (2 * W));
    }

    [MethodImpl(Inline)]
    private static void Store(TReal* c, T s0, T s1, T s2)
    {
        TSimd.Store(s0, c);
        TSimd.Store(s1, c + W);
        TSimd.Store(s2, c + (2 * W));
    }
}
