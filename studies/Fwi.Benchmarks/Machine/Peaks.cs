using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Benchmarks;

/// <summary>What one core can do at best.</summary>
internal static unsafe class Peaks
{
    /// <summary>
    /// Flops a second in float64, from twelve independent chains of multiply-adds on the widest vectors. In float32 it
    /// is twice that.
    /// </summary>
    public static double Flops() => VectorWidth.Bits == 512 ? Flops<Lanes512<double>>() : Flops<Lanes256<double>>();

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

    private static double Flops<T>()
        where T : struct, ILanes<T, double>
    {
        const int Steps = 50_000_000;
        return 2.0 * 12 * T.Count * Steps / Best(5, () => Chains<T>(Steps, T.Broadcast(1e-9)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static T Chains<T>(int steps, T x)
        where T : struct, ILanes<T, double>
    {
        T a = x,
            b = a + x,
            c = b + x,
            d = c + x,
            e = d + x,
            f = e + x,
            g = f + x,
            h = g + x,
            i = h + x,
            j = i + x,
            k = j + x,
            l = k + x;
        for (; steps > 0; steps--)
        {
            Step<T>(x, ref a, ref b, ref c, ref d);
            Step<T>(x, ref e, ref f, ref g, ref h);
            Step<T>(x, ref i, ref j, ref k, ref l);
        }

        // A call here would make the compiler keep the chains in memory.
        (a, b, c) = (T.MultiplyAdd(b, c, a), T.MultiplyAdd(e, f, d), T.MultiplyAdd(h, i, g));
        return T.MultiplyAdd(b, c, a) + T.MultiplyAdd(k, l, j);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<T>(T x, ref T a, ref T b, ref T c, ref T d)
        where T : struct, ILanes<T, double>
    {
        a = T.MultiplyAdd(x, x, a);
        b = T.MultiplyAdd(x, x, b);
        c = T.MultiplyAdd(x, x, c);
        d = T.MultiplyAdd(x, x, d);
    }
}
