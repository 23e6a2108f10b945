using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>How many real numbers make a matrix entry (1 or 2), as a constant for the compiler.</summary>
internal interface IEntries
{
    static abstract int Parts { get; }
}

internal readonly struct RealEntries : IEntries
{
    public static int Parts => 1;
}

internal readonly struct ComplexEntries : IEntries
{
    public static int Parts => 2;
}

/// <summary>
/// Factorises several patches at once, one in each lane. A slot holds one matrix entry of all the patches: a vector of
/// real parts, and a vector of imaginary parts unless all the patches are real. A real patch gets the same factors, bit
/// for bit, in real and in complex arithmetic.
/// </summary>
[SkipLocalsInit]
internal static unsafe class PatchElimination<TSimd, T, TReal, TEntries>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
    where TEntries : IEntries
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private static int W => TSimd.Count;

    private static int Slot
    {
        [MethodImpl(Inline)]
        get => TEntries.Parts * TSimd.Count;
    }

    private static bool IsComplex
    {
        [MethodImpl(Inline)]
        get => TEntries.Parts == 2;
    }

    /// <summary>Turns the matrix in the slots into the factors and the ring's update.</summary>
    /// <param name="plan">The plan.</param>
    /// <param name="slots">The slots, with a group of spare ones after them.</param>
    /// <param name="panel">Room for one front's rows before they are scaled, a group of columns at a time.</param>
    /// <param name="growth">A vector for each node of the tile, to which the column's sum of |L^2 D| is added.</param>
    /// <param name="shifts">The rule for small pivots.</param>
    [MethodImpl(Hot)]
    public static void Run(
        PatchPlan plan,
        TReal* slots,
        TReal* panel,
        TReal* growth,
        PatchShifts<TSimd, T, TReal>? shifts
    )
    {
        fixed (int* columns = plan.Columns)
        {
            for (int f = plan.Fronts.Length - 1; f >= 0; f--)
            {
                PatchFront front = plan.Fronts[f];
                EliminatePivots(front, slots, panel, columns + front.FirstColumn, growth, shifts);
                UpdateRing(front, slots, panel);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void EliminatePivots(
        PatchFront front,
        TReal* slots,
        TReal* panel,
        int* columns,
        TReal* growth,
        PatchShifts<TSimd, T, TReal>? shifts
    )
    {
        nint last = front.Ring + front.Pivots - 1,
            group = PatchPlan.Group * Slot,
            apart = front.Pivots * group;
        TReal* top = slots + (front.LastRow * Slot),
            row = top;
        for (nint done = 0, own = last; done < front.Pivots; done++, row -= own * Slot, own--)
        {
            TReal* earlier = panel;
            for (TReal* source = row; source <= row + (own * Slot); source += group, earlier += apart)
            {
                Load(source, out T r0, out T i0);
                Load(source + Slot, out T r1, out T i1);
                Load(source + (2 * Slot), out T r2, out T i2);
                Load(source + (3 * Slot), out T r3, out T i3);
                TReal* w = earlier,
                    l = top + (own * Slot);
                for (nint step = last * Slot; step > own * Slot; w += group, l -= step, step -= Slot)
                    Step(l, w, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
                Store(r0, i0, w);
                Store(r1, i1, w + Slot);
                Store(r2, i2, w + (2 * Slot));
                Store(r3, i3, w + (3 * Slot));
            }

            if (typeof(TReal) == typeof(float))
                shifts?.Shift(
                    panel + (done * group) + ((own >> 2) * apart) + ((own & 3) * Slot),
                    IsComplex,
                    columns[own]
                );
            Scale(panel + (done * group), apart, own, row, columns, growth);
        }
    }

    // Divides a row by its pivot. That is first brought near 1, so that its square stays within the range of float32.
    [MethodImpl(Hot)]
    private static void Scale(TReal* w, nint apart, nint length, TReal* row, int* columns, TReal* growth)
    {
        Load(w + ((length >> 2) * apart) + ((length & 3) * Slot), out T real, out T imaginary);
        T size = TSimd.Add(TSimd.Abs(real), TSimd.Abs(imaginary)),
            shrink = TSimd.Divide(TSimd.Broadcast(TReal.One), size);
        (real, imaginary) = (TSimd.Multiply(real, shrink), TSimd.Multiply(imaginary, shrink));
        T squared = TSimd.AddProduct(TSimd.Multiply(real, real), imaginary, imaginary),
            factor = TSimd.Divide(shrink, squared),
            modulus = TSimd.Multiply(size, TSimd.Sqrt(squared));
        T sr = TSimd.Multiply(TSimd.Subtract(default, real), factor),
            si = TSimd.Multiply(imaginary, factor);
        for (nint j = 0; j < length; j++, row += Slot)
        {
            Load(w + ((j >> 2) * apart) + ((j & 3) * Slot), out T r, out T i);
            T lr = IsComplex ? TSimd.SubtractProduct(TSimd.Multiply(r, sr), i, si) : TSimd.Multiply(r, sr),
                li = IsComplex ? TSimd.AddProduct(TSimd.Multiply(i, sr), r, si) : default;
            Store(lr, li, row);
            T square = IsComplex ? TSimd.AddProduct(TSimd.Multiply(lr, lr), li, li) : TSimd.Multiply(lr, lr);
            TReal* sum = growth + ((uint)columns[j] / PatchPlan.NodeLength * W);
            TSimd.Store(TSimd.AddProduct(TSimd.Load(sum), square, modulus), sum);
        }

        Store(TSimd.Subtract(default, sr), TSimd.Subtract(default, si), row);
    }

    [MethodImpl(Hot)]
    private static void UpdateRing(PatchFront front, TReal* slots, TReal* panel)
    {
        nint first = (front.Ring + front.Pivots - 1) * Slot,
            group = PatchPlan.Group * Slot,
            apart = front.Pivots * group;
        TReal* top = slots + (front.LastRow * Slot),
            bottom = top + (front.Ring * Slot);
        fixed (int* targets = front.Targets)
        {
            int* target = targets;
            for (; top < bottom; top += group, panel += apart)
            {
                for (TReal* column = top; column < bottom; column += Slot, target += PatchPlan.Group)
                {
                    Load(slots + (target[0] * Slot), out T r0, out T i0);
                    Load(slots + (target[1] * Slot), out T r1, out T i1);
                    Load(slots + (target[2] * Slot), out T r2, out T i2);
                    Load(slots + (target[3] * Slot), out T r3, out T i3);
                    nint step = first;
                    for (TReal* w = panel, l = column, end = w + apart; w < end; w += group, l -= step, step -= Slot)
                        Step(l, w, ref r0, ref i0, ref r1, ref i1, ref r2, ref i2, ref r3, ref i3);
                    Store(r0, i0, slots + (target[0] * Slot));
                    Store(r1, i1, slots + (target[1] * Slot));
                    Store(r2, i2, slots + (target[2] * Slot));
                    Store(r3, i3, slots + (target[3] * Slot));
                }
            }
        }
    }

    // Adds the product l w to four neighbouring entries.
    [MethodImpl(Inline)]
    private static void Step(
        TReal* l,
        TReal* w,
        ref T r0,
        ref T i0,
        ref T r1,
        ref T i1,
        ref T r2,
        ref T i2,
        ref T r3,
        ref T i3
    )
    {
        Load(l, out T lr, out T li);
        Add(lr, li, w, ref r0, ref i0);
        Add(lr, li, w + Slot, ref r1, ref i1);
        Add(lr, li, w + (2 * Slot), ref r2, ref i2);
        Add(lr, li, w + (3 * Slot), ref r3, ref i3);
    }

    [MethodImpl(Inline)]
    private static void Add(T lr, T li, TReal* w, ref T r, ref T i)
    {
        Load(w, out T wr, out T wi);
        r = TSimd.AddProduct(r, lr, wr);
        if (!IsComplex)
            return;
        i = TSimd.AddProduct(i, lr, wi);
        r = TSimd.SubtractProduct(r, li, wi);
        i = TSimd.AddProduct(i, li, wr);
    }

    [MethodImpl(Inline)]
    private static void Load(TReal* slot, out T real, out T imaginary)
    {
        real = TSimd.Load(slot);
        imaginary = IsComplex ? TSimd.Load(slot + W) : default;
    }

    [MethodImpl(Inline)]
    private static void Store(T real, T imaginary, TReal* slot)
    {
        TSimd.Store(real, slot);
        if (IsComplex)
            TSimd.Store(imaginary, slot + W);
    }
}
