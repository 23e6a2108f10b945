using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fwi.Frequency;

/// <summary>Some rows of numbers in memory, a step apart.</summary>
internal readonly unsafe struct Rows(double* first, nint step)
{
    public readonly double* First = first;
    public readonly nint Step = step;
}

/// <summary>
/// The vector arithmetic of the elements. A field's value is 16 real parts and then 16 imaginary ones.
/// </summary>
internal abstract unsafe class SmallProducts
{
    public const int Fields = WavefieldBlock.MaxCount;

    public static SmallProducts Widest { get; } = For(VectorWidth.Bits);

    public static SmallProducts For(int bits) =>
        bits switch
        {
            512 => new Kernels<Simd512<double>, Vector512<double>>(),
            256 => new Kernels<Simd256<double>, Vector256<double>>(),
            _ => new Kernels<SimdPair, VectorPair>(),
        };

    /// <summary>
    /// Sets each of some target rows to a weighted sum of 5 or 6 source rows, or adds that to it. Each target has a row
    /// of weights. The length is a multiple of 8.
    /// </summary>
    public abstract void Mix(Rows weights, int targets, int sources, Rows source, Rows target, int length, bool adds);

    /// <summary>
    /// For each pair of offsets, adds to a complex sum the product of two values, summed over the fields.
    /// </summary>
    public abstract void AddDots(
        double* left,
        int[] inLeft,
        double* right,
        int[] inRight,
        double* real,
        double* imaginary
    );

    /// <summary>For each pair of offsets, adds a complex number times a source value to a target value.</summary>
    public abstract void AddScaled(
        double* real,
        double* imaginary,
        double* source,
        int[] inSource,
        double* target,
        int[] inTarget
    );

    private sealed class Kernels<TSimd, T> : SmallProducts
        where TSimd : ISimd<T, double>
        where T : struct
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Mix(
            Rows weights,
            int targets,
            int sources,
            Rows source,
            Rows target,
            int length,
            bool adds
        )
        {
            nint step = source.Step;
            for (int at = 0; at < length; at += TSimd.Count)
            {
                double* from = source.First + at,
                    to = target.First + at,
                    w = weights.First;
                T s0 = TSimd.Load(from),
                    s1 = TSimd.Load(from + step),
                    s2 = TSimd.Load(from + (2 * step)),
                    s3 = TSimd.Load(from + (3 * step)),
                    s4 = TSimd.Load(from + (4 * step)),
                    s5 = sources > 5 ? TSimd.Load(from + (5 * step)) : default;
                for (int row = 0; row < targets; row++, to += target.Step, w += weights.Step)
                {
                    T sum = adds ? TSimd.Load(to) : default;
                    sum = TSimd.AddProduct(sum, s0, TSimd.Broadcast(w[0]));
                    sum = TSimd.AddProduct(sum, s1, TSimd.Broadcast(w[1]));
                    sum = TSimd.AddProduct(sum, s2, TSimd.Broadcast(w[2]));
                    sum = TSimd.AddProduct(sum, s3, TSimd.Broadcast(w[3]));
                    sum = TSimd.AddProduct(sum, s4, TSimd.Broadcast(w[4]));
                    TSimd.Store(sources > 5 ? TSimd.AddProduct(sum, s5, TSimd.Broadcast(w[5])) : sum, to);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void AddDots(
            double* left,
            int[] inLeft,
            double* right,
            int[] inRight,
            double* real,
            double* imaginary
        )
        {
            for (int point = 0; point < inLeft.Length; point++)
            {
                T re = default,
                    im = default;
                double* a = left + inLeft[point],
                    b = right + inRight[point];
                for (int at = 0; at < Fields; at += TSimd.Count)
                {
                    T ar = TSimd.Load(a + at),
                        ai = TSimd.Load(a + Fields + at),
                        br = TSimd.Load(b + at),
                        bi = TSimd.Load(b + Fields + at);
                    re = TSimd.SubtractProduct(TSimd.AddProduct(re, ar, br), ai, bi);
                    im = TSimd.AddProduct(TSimd.AddProduct(im, ar, bi), ai, br);
                }

                real[point] += TSimd.Sum(re);
                imaginary[point] += TSimd.Sum(im);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void AddScaled(
            double* real,
            double* imaginary,
            double* source,
            int[] inSource,
            double* target,
            int[] inTarget
        )
        {
            for (int point = 0; point < inSource.Length; point++)
            {
                T re = TSimd.Broadcast(real[point]),
                    im = TSimd.Broadcast(imaginary[point]);
                double* from = source + inSource[point],
                    to = target + inTarget[point];
                for (double* end = from + Fields; from < end; from += TSimd.Count, to += TSimd.Count)
                {
                    T fr = TSimd.Load(from),
                        fi = TSimd.Load(from + Fields);
                    TSimd.Store(TSimd.SubtractProduct(TSimd.AddProduct(TSimd.Load(to), re, fr), im, fi), to);
                    TSimd.Store(
                        TSimd.AddProduct(TSimd.AddProduct(TSimd.Load(to + Fields), re, fi), im, fr),
                        to + Fields
                    );
                }
            }
        }
    }
}
