using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Time;

/// <summary>The staggered differences and the absorbing filter, on one vector of neighbouring depths.</summary>
internal abstract unsafe class Differences<T, TSimd, TLanes, TEighth>(Medium<T> medium)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
    where TEighth : struct, IChoice
{
    protected const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    protected const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    protected Medium<T> Medium
    {
        [MethodImpl(Inline)]
        get;
    } = medium;

    /// <summary>The stencil's outer weights over its first.</summary>
    protected T[] Ratios
    {
        [MethodImpl(Inline)]
        get;
    } = [.. medium.Lattice.Stencil.Ratios.Concat([0, 0]).Select(T.CreateChecked)];

    // The difference between f[0] and f[-1], with its outer pairs.
    [MethodImpl(Inline)]
    protected static TLanes Down(T* f, TLanes second, TLanes third, TLanes fourth)
    {
        TLanes sum = TSimd.AddProduct(TSimd.Difference(f, f - 1), second, TSimd.Difference(f + 1, f - 2));
        return TEighth.Holds
            ? TSimd.AddProduct(
                TSimd.AddProduct(sum, third, TSimd.Difference(f + 2, f - 3)),
                fourth,
                TSimd.Difference(f + 3, f - 4)
            )
            : sum;
    }

    // The same at f, or one row below it, where f starts a vector. A wide vector that is loaded from any other row lies
    // in two cache lines, so it is faster to shift those that do not.
    [MethodImpl(Inline)]
    protected static TLanes Down<TBelow>(T* f, TLanes second, TLanes third, TLanes fourth)
        where TBelow : struct, IChoice
    {
        if (typeof(TLanes) != typeof(Vector512<float>) || !Avx512F.IsSupported)
            return Down(TBelow.Holds ? f + 1 : f, second, third, fourth);
        Vector512<int> before = Vector512.Load((int*)f - 16),
            own = Vector512.Load((int*)f),
            after = Vector512.Load((int*)f + 16);

        // The compiler drops the shifts that an order does not use.
        TLanes up4 = Lanes(Avx512F.AlignRight32(own, before, 12)),
            up3 = Lanes(Avx512F.AlignRight32(own, before, 13)),
            up2 = Lanes(Avx512F.AlignRight32(own, before, 14)),
            up1 = Lanes(Avx512F.AlignRight32(own, before, 15)),
            down1 = Lanes(Avx512F.AlignRight32(after, own, 1)),
            down2 = Lanes(Avx512F.AlignRight32(after, own, 2)),
            down3 = Lanes(Avx512F.AlignRight32(after, own, 3)),
            down4 = Lanes(Avx512F.AlignRight32(after, own, 4));
        TLanes sum = TBelow.Holds ? TSimd.Subtract(down1, Lanes(own)) : TSimd.Subtract(Lanes(own), up1);
        sum = TSimd.AddProduct(sum, second, TBelow.Holds ? TSimd.Subtract(down2, up1) : TSimd.Subtract(down1, up2));
        if (!TEighth.Holds)
            return sum;
        sum = TSimd.AddProduct(sum, third, TBelow.Holds ? TSimd.Subtract(down3, up2) : TSimd.Subtract(down2, up3));
        return TSimd.AddProduct(sum, fourth, TBelow.Holds ? TSimd.Subtract(down4, up3) : TSimd.Subtract(down3, up4));
    }

    // The same across the columns from a on. The steps are one and three columns, in bytes.
    [MethodImpl(Inline)]
    protected static TLanes Across(byte* a, nint one, nint three, TLanes second, TLanes third, TLanes fourth)
    {
        if (!TEighth.Holds)
            return TSimd.AddProduct(TSimd.Difference(a + (2 * one), a + one), second, TSimd.Difference(a + three, a));
        byte* b = a + (4 * one);
        TLanes sum = TSimd.AddProduct(TSimd.Difference(b, a + three), second, TSimd.Difference(b + one, a + (2 * one)));
        return TSimd.AddProduct(
            TSimd.AddProduct(sum, third, TSimd.Difference(b + (2 * one), a + one)),
            fourth,
            TSimd.Difference(b + three, a)
        );
    }

    // The recursive convolution of Komatitsch and Martin (2007).
    [MethodImpl(Inline)]
    protected static TLanes Absorb(TLanes value, T* memory, TLanes gain, TLanes decay)
    {
        TLanes next = TSimd.AddProduct(TSimd.Multiply(gain, value), decay, memory);
        TSimd.Store(next, memory);
        return TSimd.Add(value, next);
    }

    [MethodImpl(Inline)]
    protected static void AddProduct(TLanes a, T* b, T* sum) =>
        TSimd.Store(TSimd.AddProduct(TSimd.Load(sum), a, b), sum);

    [MethodImpl(Inline)]
    private static TLanes Lanes(Vector512<int> bits) => Unsafe.BitCast<Vector512<int>, TLanes>(bits);
}
