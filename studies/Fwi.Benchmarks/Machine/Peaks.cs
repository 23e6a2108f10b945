using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fwi.Benchmarks;

/// <summary>What one core can do at best.</summary>
internal static unsafe class Peaks
{
    /// <summary>
    /// Flops a second in float64, from twelve independent chains of multiply-adds on the widest vectors. In float32 it
    /// is twice that.
    /// </summary>
    public static double Flops() =>
        VectorWidth.Bits == 512
            ? Flops<Simd512<double>, Vector512<double>>()
            : Flops<Simd256<double>, Vector256<double>>();

    /// <summary>Bytes a second in a copy of 256 MB that is stored past the cache, counting both ways.</summary>
    public static double Bandwidth()
    {
        const int Length = 1 << 25;
        using AlignedBuffer source = new(Length),
            target = new(Length);
        new Span<double>(source.Pointer, Length).Fill(1);
        return 16.0 * Length / Best(9, () => Copy(source.Pointer, target.Pointer, Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(double* source, double* target, int length)
    {
        for (int i = 0; i < length; i += Vector<double>.Count)
            Vector.Load(source + i).StoreAlignedNonTemporal(target + i);
    }

    private static double Flops<TSimd, T>()
        where TSimd : ISimd<T, double>
        where T : struct
    {
        const int Steps = 50_000_000;
        return 2.0 * 12 * TSimd.Count * Steps / Best(5, () => Chains<TSimd, T>(Steps, TSimd.Broadcast(1e-9)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static T Chains<TSimd, T>(int steps, T x)
        where TSimd : ISimd<T, double>
        where T : struct
    {
        T a = x,
            b = TSimd.Add(a, x),
            c = TSimd.Add(b, x),
            d = TSimd.Add(c, x),
            e = TSimd.Add(d, x),
            f = TSimd.Add(e, x),
            g = TSimd.Add(f, x),
            h = TSimd.Add(g, x),
            i = TSimd.Add(h, x),
            j = TSimd.Add(i, x),
            k = TSimd.Add(j, x),
            l = TSimd.Add(k, x);
        for (; steps > 0; steps--)
        {
            Step<TSimd, T>(x, ref a, ref b, ref c, ref d);
            Step<TSimd, T>(x, ref e, ref f, ref g, ref h);
            Step<TSimd, T>(x, ref i, ref j, ref k, ref l);
        }

        // A call here would make the compiler keep the chains in memory.
        (a, b, c) = (TSimd.AddProduct(a, b, c), TSimd.AddProduct(d, e, f), TSimd.AddProduct(g, h, i));
        return TSimd.Add(TSimd.AddProduct(a, b, c), TSimd.AddProduct(j, k, l));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TSimd, T>(T x, ref T a, ref T b, ref T c, ref T d)
        where TSimd : ISimd<T, double>
        where T : struct
    {
        a = TSimd.AddProduct(a, x, x);
        b = TSimd.AddProduct(b, x, x);
        c = TSimd.AddProduct(c, x, x);
        d = TSimd.AddProduct(d, x, x);
    }
}
