using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>Substitution with a patch's factors, a row at a time, for all 16 fields of a tile.</summary>
[SkipLocalsInit]
internal static unsafe class PatchRows<TSimd, T, TReal, TEntries>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
    where TEntries : IEntries
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private const int Fields = WavefieldBlock.MaxCount;

    // How many bytes ahead the factors are prefetched.
    private const int Lead = 2048;

    private static int W => TSimd.Count;

    private static bool IsComplex
    {
        [MethodImpl(Inline)]
        get => TEntries.Parts == 2;
    }

    /// <summary>
    /// Forward substitution: solves L^T D y = b in place, and adds the change to the ring. A node is live if it may be
    /// nonzero. This skips the nodes that are not live, and marks as live those that it changes.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Up(PatchPlan plan, TReal* l, TReal* tile, bool* live)
    {
        l += TEntries.Parts * plan.Entries;
        fixed (int* columns = plan.Columns)
        {
            for (int r = plan.Rows.Length - 1; r >= 0; r--)
            {
                int* first = columns + plan.Rows[r].FirstColumn,
                    own = first + plan.Rows[r].Length;
                l -= TEntries.Parts * (plan.Rows[r].Length + 1);
                if (!live[(uint)*own / PatchPlan.NodeLength])
                    continue;
                for (int* column = first; column < own; column++)
                    live[(uint)*column / PatchPlan.NodeLength] = true;
                for (TReal* fields = tile; fields < tile + Fields; fields += 2 * W)
                    Scatter(l, first, own, fields);
            }
        }
    }

    /// <summary>
    /// Back substitution: solves L x = y with the ring known. If the patch has no source, y is zero and is not read. If
    /// there is an output block, each node is written to it as soon as it is known, so that the writes to memory
    /// overlap with the arithmetic.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Down(PatchShape shape, TReal* l, TReal* tile, bool sourced, in BlockView<TSimd, T, TReal> output)
    {
        PatchPlan plan = shape.Plan;
        fixed (
            int* columns = plan.Columns,
                places = shape.Places
        )
        {
            int* place = places + plan.RingCount;
            foreach (PatchRow row in plan.Rows)
            {
                int* first = columns + row.FirstColumn,
                    own = first + row.Length;
                if (IsComplex && typeof(TReal) == typeof(float) && Avx512F.IsSupported)
                    GatherWhole((float*)l, first, own, (float*)tile, sourced);
                else if (W == 4)
                    GatherNarrow(l, first, own, tile, sourced);
                else
                    GatherWide(l, first, own, tile, sourced);
                l += TEntries.Parts * (row.Length + 1);
                if (output.Exists && *place != PatchShape.Absent)
                    output.Write(tile + *own, *place);
                place++;
            }
        }
    }

    // For two vectors of fields: adds l y to the node of every column, and then divides y by the pivot.
    [MethodImpl(Inline)]
    private static void Scatter(TReal* l, int* column, int* own, TReal* tile)
    {
        TReal* y = tile + *own;
        T r0 = TSimd.Load(y),
            r1 = TSimd.Load(y + W),
            i0 = TSimd.Load(y + Fields),
            i1 = TSimd.Load(y + Fields + W);
        Store(y, default, default);
        Store(y + W, default, default);
        for (; column <= own; column++, l += TEntries.Parts)
        {
            T lr = TSimd.Broadcast(l[0]),
                li = IsComplex ? TSimd.Broadcast(l[1]) : default;
            AddTo(tile + *column, lr, li, r0, i0);
            AddTo(tile + *column + W, lr, li, r1, i1);
        }
    }

    [MethodImpl(Inline)]
    private static void AddTo(TReal* x, T lr, T li, T yr, T yi)
    {
        T real = TSimd.AddProduct(TSimd.Load(x), lr, yr),
            imaginary = TSimd.AddProduct(TSimd.Load(x + Fields), lr, yi);
        if (IsComplex)
            Store(x, TSimd.SubtractProduct(real, li, yi), TSimd.AddProduct(imaginary, li, yr));
        else
            Store(x, real, imaginary);
    }

    // With four lanes a node is eight vectors, which are enough sums to keep the processor busy.
    [MethodImpl(Inline)]
    private static void GatherNarrow(TReal* l, int* column, int* own, TReal* tile, bool sourced)
    {
        TReal* y = tile + *own;
        T r0 = default,
            r1 = default,
            r2 = default,
            r3 = default,
            i0 = default,
            i1 = default,
            i2 = default,
            i3 = default;
        if (sourced)
        {
            LoadFour(y, out r0, out r1, out r2, out r3);
            LoadFour(y + Fields, out i0, out i1, out i2, out i3);
        }

        do
        {
            Ask(l);
            TReal* x = tile + *column;
            T lr = TSimd.Broadcast(l[0]),
                li = IsComplex ? TSimd.Broadcast(l[1]) : default;
            Add(lr, li, x, ref r0, ref i0);
            Add(lr, li, x + W, ref r1, ref i1);
            Add(lr, li, x + (2 * W), ref r2, ref i2);
            Add(lr, li, x + (3 * W), ref r3, ref i3);
            l += TEntries.Parts;
        } while (++column < own);
        Store(y, r0, i0);
        Store(y + W, r1, i1);
        Store(y + (2 * W), r2, i2);
        Store(y + (3 * W), r3, i3);
    }

    // With eight lanes it is four vectors. A second set of sums takes the imaginary parts of l, or its odd entries.
    [MethodImpl(Inline)]
    private static void GatherWide(TReal* l, int* column, int* own, TReal* tile, bool sourced)
    {
        TReal* y = tile + *own;
        T a0 = default,
            a1 = default,
            a2 = default,
            a3 = default,
            b0 = default,
            b1 = default,
            b2 = default,
            b3 = default;
        if (sourced)
            LoadFour(y, out a0, out a1, out a2, out a3);
        if (IsComplex)
        {
            do
            {
                Ask(l);
                LoadFour(tile + *column, out T x0, out T x1, out T x2, out T x3);
                AddFour(l[0], x0, x1, x2, x3, ref a0, ref a1, ref a2, ref a3);
                AddFour(l[1], x0, x1, x2, x3, ref b0, ref b1, ref b2, ref b3);
                l += 2;
            } while (++column < own);
            Store(y, TSimd.Subtract(a0, b2), TSimd.Add(a2, b0));
            Store(y + W, TSimd.Subtract(a1, b3), TSimd.Add(a3, b1));
            return;
        }

        for (; column + 1 < own; column += 2, l += 2)
        {
            Ask(l);
            AddFour(l[0], tile + column[0], ref a0, ref a1, ref a2, ref a3);
            AddFour(l[1], tile + column[1], ref b0, ref b1, ref b2, ref b3);
        }

        if (column < own)
            AddFour(l[0], tile + column[0], ref a0, ref a1, ref a2, ref a3);
        Store(y, TSimd.Add(a0, b0), TSimd.Add(a2, b2));
        Store(y + W, TSimd.Add(a1, b1), TSimd.Add(a3, b3));
    }

    // In float32 it is two vectors of AVX-512. The entries then take turns between two sets of sums.
    [MethodImpl(Inline)]
    private static void GatherWhole(float* l, int* column, int* own, float* tile, bool sourced)
    {
        float* y = tile + *own;
        Vector512<float> r0 = sourced ? Vector512.Load(y) : default,
            i0 = sourced ? Vector512.Load(y + Fields) : default,
            r1 = default,
            i1 = default,
            r2 = default,
            i2 = default,
            r3 = default,
            i3 = default;
        for (; column + 1 < own; column += 2, l += 4)
        {
            Ask((TReal*)l);
            AddWhole(l, tile + column[0], ref r0, ref i0, ref r1, ref i1);
            AddWhole(l + 2, tile + column[1], ref r2, ref i2, ref r3, ref i3);
        }

        if (column < own)
            AddWhole(l, tile + column[0], ref r0, ref i0, ref r1, ref i1);
        (r0 + r2 - (r1 + r3)).Store(y);
        (i0 + i2 + (i1 + i3)).Store(y + Fields);
    }

    // The four real products of l x: its real part is the first less the third, and its imaginary part the other two.
    [MethodImpl(Inline)]
    private static void AddWhole(
        float* l,
        float* x,
        ref Vector512<float> rr,
        ref Vector512<float> ri,
        ref Vector512<float> ii,
        ref Vector512<float> ir
    )
    {
        Vector512<float> lr = Vector512.Create(l[0]),
            li = Vector512.Create(l[1]),
            xr = Vector512.Load(x),
            xi = Vector512.Load(x + Fields);
        (rr, ri) = (Avx512F.FusedMultiplyAdd(lr, xr, rr), Avx512F.FusedMultiplyAdd(lr, xi, ri));
        (ii, ir) = (Avx512F.FusedMultiplyAdd(li, xi, ii), Avx512F.FusedMultiplyAdd(li, xr, ir));
    }

    [MethodImpl(Inline)]
    private static void Ask(TReal* l)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)l + Lead);
    }

    [MethodImpl(Inline)]
    private static void Add(T lr, T li, TReal* x, ref T r, ref T i)
    {
        if (!IsComplex)
        {
            r = TSimd.AddProduct(r, lr, TSimd.Load(x));
            i = TSimd.AddProduct(i, lr, TSimd.Load(x + Fields));
            return;
        }

        T xr = TSimd.Load(x),
            xi = TSimd.Load(x + Fields);
        r = TSimd.AddProduct(r, lr, xr);
        i = TSimd.AddProduct(i, lr, xi);
        r = TSimd.SubtractProduct(r, li, xi);
        i = TSimd.AddProduct(i, li, xr);
    }

    [MethodImpl(Inline)]
    private static void AddFour(TReal entry, TReal* x, ref T s0, ref T s1, ref T s2, ref T s3)
    {
        T l = TSimd.Broadcast(entry);
        s0 = TSimd.AddProduct(s0, l, TSimd.Load(x));
        s1 = TSimd.AddProduct(s1, l, TSimd.Load(x + W));
        s2 = TSimd.AddProduct(s2, l, TSimd.Load(x + (2 * W)));
        s3 = TSimd.AddProduct(s3, l, TSimd.Load(x + (3 * W)));
    }

    [MethodImpl(Inline)]
    private static void AddFour(TReal entry, T x0, T x1, T x2, T x3, ref T s0, ref T s1, ref T s2, ref T s3)
    {
        T l = TSimd.Broadcast(entry);
        s0 = TSimd.AddProduct(s0, l, x0);
        s1 = TSimd.AddProduct(s1, l, x1);
        s2 = TSimd.AddProduct(s2, l, x2);
        s3 = TSimd.AddProduct(s3, l, x3);
    }

    [MethodImpl(Inline)]
    private static void LoadFour(TReal* x, out T x0, out T x1, out T x2, out T x3)
    {
        x0 = TSimd.Load(x);
        x1 = TSimd.Load(x + W);
        x2 = TSimd.Load(x + (2 * W));
        x3 = TSimd.Load(x + (3 * W));
    }

    [MethodImpl(Inline)]
    private static void Store(TReal* x, T real, T imaginary)
    {
        TSimd.Store(real, x);
        TSimd.Store(imaginary, x + Fields);
    }
}
