using System.Numerics;
using System.Runtime.CompilerServices;
using static Fwi.Benchmarks.PropagationBenchmark;

namespace Fwi.Benchmarks;

/// <summary>What one core can do at best.</summary>
internal static unsafe class Peaks
{
    /// <summary>
    /// Flops a second in float64, from twelve independent chains of multiply-adds. In float32 it is twice that.
    /// </summary>
    public static double Flops()
    {
        const int Steps = 50_000_000;
        return 2.0 * 12 * Vector<double>.Count * Steps / Best(5, () => Chains(Steps, new Vector<double>(1e-9)));
    }

    /// <summary>Bytes a second in a copy of 256 MB that is stored past the cache, counting both ways.</summary>
    public static double Bandwidth()
    {
        const int Length = 1 << 25;
        using AlignedBuffer source = new(Length),
            target = new(Length);
        new Span<double>(source.Pointer, Length).Fill(1);
        return 16.0 * Length / Best(9, () => Copy(source.Pointer, target.Pointer, Length));
    }

    public static double Best(int rounds, Action work) => Enumerable.Range(0, rounds).Min(_ => Seconds(work));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(double* source, double* target, int length)
    {
        for (int i = 0; i < length; i += Vector<double>.Count)
            Vector.Load(source + i).StoreAlignedNonTemporal(target + i);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static Vector<double> Chains(int steps, Vector<double> x)
    {
        Vector<double> a = x,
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
            Step(x, ref a, ref b, ref c, ref d);
            Step(x, ref e, ref f, ref g, ref h);
            Step(x, ref i, ref j, ref k, ref l);
        }

        return a + b + c + d + e + f + g + h + i + j + k + l;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(
        Vector<double> x,
        ref Vector<double> a,
        ref Vector<double> b,
        ref Vector<double> c,
        ref Vector<double> d
    )
    {
        a = Vector.MultiplyAddEstimate(x, x, a);
        b = Vector.MultiplyAddEstimate(x, x, b);
        c = Vector.MultiplyAddEstimate(x, x, c);
        d = Vector.MultiplyAddEstimate(x, x, d);
    }
}
