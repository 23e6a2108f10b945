using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Fwi.Frequency;

/// <summary>Converts between the solver's vectors and the doubles of wavefields and sums.</summary>
/// <remarks>
/// Factors in float32 always have eight lanes, since sixteen would pad the small fronts by more than they gain. The
/// sixteen fields of a tile need no padding, so their kernels use AVX-512 where there is one.
/// </remarks>
internal static unsafe class DoubleLanes<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
{
    /// <summary>Loads doubles. Only float32 needs their scale; for float64 it is 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Narrow(double* source, double scale) =>
        typeof(TReal) == typeof(double)
            ? TSimd.Load((TReal*)source)
            : Unsafe.BitCast<Vector256<float>, T>(
                Avx512F.IsSupported
                    ? Avx512F.ConvertToVector256Single(Vector512.Load(source) * scale)
                    : Vector256.Narrow(Vector256.Load(source) * scale, Vector256.Load(source + 4) * scale)
            );

    /// <summary>Stores doubles to an aligned address, and if asked past the cache, where the processor can.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Widen(T value, double scale, double* target, bool streams)
    {
        if (typeof(TReal) == typeof(float))
        {
            var (low, high) = Vector256.Widen(Unsafe.BitCast<T, Vector256<float>>(value));
            DoubleLanes<Simd256<double>, Vector256<double>, double>.Widen(low * scale, 1, target, streams);
            DoubleLanes<Simd256<double>, Vector256<double>, double>.Widen(high * scale, 1, target + 4, streams);
        }
        else if (streams)
            TSimd.Stream(value, (TReal*)target);
        else
            TSimd.Store(value, (TReal*)target);
    }

    /// <summary>The sums over the lanes of two vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector128<double> Sums(T a, T b)
    {
        if (typeof(T) == typeof(VectorPair) || !Avx.IsSupported)
            return Vector128.Create(double.CreateTruncating(TSimd.Sum(a)), double.CreateTruncating(TSimd.Sum(b)));
        if (typeof(TReal) == typeof(double))
        {
            Vector256<double> x = Folded(a),
                y = Folded(b),
                sums = Avx.UnpackLow(x, y) + Avx.UnpackHigh(x, y);
            return sums.GetLower() + sums.GetUpper();
        }

        Vector256<float> u = FoldedSingles(a),
            v = FoldedSingles(b),
            pairs = Avx.UnpackLow(u, v) + Avx.UnpackHigh(u, v);
        Vector128<float> halves = pairs.GetLower() + pairs.GetUpper();
        return Sse2.ConvertToVector128Double(halves + Sse.MoveHighToLow(halves, halves));
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Folded(T value) =>
        typeof(T) == typeof(Vector512<double>) && Unsafe.BitCast<T, Vector512<double>>(value) is var wide
            ? wide.GetLower() + wide.GetUpper()
            : Unsafe.BitCast<T, Vector256<double>>(value);

    [MethodImpl(AggressiveInlining)]
    private static Vector256<float> FoldedSingles(T value) =>
        typeof(T) == typeof(Vector512<float>) && Unsafe.BitCast<T, Vector512<float>>(value) is var wide
            ? wide.GetLower() + wide.GetUpper()
            : Unsafe.BitCast<T, Vector256<float>>(value);
}
