using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// The few operations that the kernels need, so that one source serves every vector width and both precisions.
/// </summary>
internal unsafe interface ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged
{
    static abstract int Count { get; }

    static abstract T Load(TReal* source);

    static abstract T Broadcast(TReal value);

    static abstract void Store(T value, TReal* target);

    /// <summary>Loads doubles. Only float32 needs their scale; for float64 it is 1.</summary>
    static abstract T Narrow(double* source, double scale);

    /// <summary>Stores doubles to an aligned address, and if asked past the cache, where the processor can.</summary>
    static abstract void Widen(T value, double scale, double* target, bool streams);

    static abstract T Add(T a, T b);

    static abstract T Subtract(T a, T b);

    static abstract T And(T a, T b);

    static abstract T Multiply(T a, T b);

    static abstract T Divide(T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    /// <summary>The sums over the lanes of two vectors.</summary>
    static abstract Vector128<double> Sums(T a, T b);

    /// <summary>c + a b.</summary>
    static abstract T AddProduct(T c, T a, T b);

    /// <summary>c - a b.</summary>
    static abstract T SubtractProduct(T c, T a, T b);
}

internal readonly unsafe struct Simd512 : ISimd<Vector512<double>, double>
{
    public static int Count => 8;

    public static Vector512<double> Load(double* source) => Vector512.Load(source);

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static void Store(Vector512<double> value, double* target) => value.Store(target);

    public static Vector512<double> Narrow(double* source, double scale) => Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Widen(Vector512<double> value, double scale, double* target, bool streams)
    {
        if (streams)
            value.StoreAlignedNonTemporal(target);
        else
            value.Store(target);
    }

    public static Vector512<double> Add(Vector512<double> a, Vector512<double> b) => a + b;

    public static Vector512<double> Subtract(Vector512<double> a, Vector512<double> b) => a - b;

    public static Vector512<double> And(Vector512<double> a, Vector512<double> b) => a & b;

    public static Vector512<double> Multiply(Vector512<double> a, Vector512<double> b) => a * b;

    public static Vector512<double> Divide(Vector512<double> a, Vector512<double> b) => a / b;

    public static Vector512<double> Abs(Vector512<double> a) => Vector512.Abs(a);

    public static Vector512<double> Sqrt(Vector512<double> a) => Vector512.Sqrt(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Sums(Vector512<double> a, Vector512<double> b) =>
        Simd256.Sums(a.GetLower() + a.GetUpper(), b.GetLower() + b.GetUpper());

    public static Vector512<double> AddProduct(Vector512<double> c, Vector512<double> a, Vector512<double> b) =>
        Vector512.MultiplyAddEstimate(a, b, c);

    public static Vector512<double> SubtractProduct(Vector512<double> c, Vector512<double> a, Vector512<double> b) =>
        Avx512F.IsSupported ? Avx512F.FusedMultiplyAddNegated(a, b, c) : Vector512.MultiplyAddEstimate(-a, b, c);
}

internal readonly unsafe struct Simd256 : ISimd<Vector256<double>, double>
{
    public static int Count => 4;

    public static Vector256<double> Load(double* source) => Vector256.Load(source);

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static void Store(Vector256<double> value, double* target) => value.Store(target);

    public static Vector256<double> Narrow(double* source, double scale) => Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Widen(Vector256<double> value, double scale, double* target, bool streams)
    {
        if (streams)
            value.StoreAlignedNonTemporal(target);
        else
            value.Store(target);
    }

    public static Vector256<double> Add(Vector256<double> a, Vector256<double> b) => a + b;

    public static Vector256<double> Subtract(Vector256<double> a, Vector256<double> b) => a - b;

    public static Vector256<double> And(Vector256<double> a, Vector256<double> b) => a & b;

    public static Vector256<double> Multiply(Vector256<double> a, Vector256<double> b) => a * b;

    public static Vector256<double> Divide(Vector256<double> a, Vector256<double> b) => a / b;

    public static Vector256<double> Abs(Vector256<double> a) => Vector256.Abs(a);

    public static Vector256<double> Sqrt(Vector256<double> a) => Vector256.Sqrt(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Sums(Vector256<double> a, Vector256<double> b)
    {
        if (!Avx.IsSupported)
            return Vector128.Create(Vector256.Sum(a), Vector256.Sum(b));
        Vector256<double> pairs = Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b);
        return pairs.GetLower() + pairs.GetUpper();
    }

    public static Vector256<double> AddProduct(Vector256<double> c, Vector256<double> a, Vector256<double> b) =>
        Vector256.MultiplyAddEstimate(a, b, c);

    public static Vector256<double> SubtractProduct(Vector256<double> c, Vector256<double> a, Vector256<double> b) =>
        Fma.IsSupported ? Fma.MultiplyAddNegated(a, b, c) : Vector256.MultiplyAddEstimate(-a, b, c);
}

/// <summary>Two 128-bit registers used as one, which keeps 16 sums in flight on Arm's 32 registers.</summary>
internal readonly record struct VectorPair(Vector128<double> Low, Vector128<double> High);

internal readonly unsafe struct Simd128 : ISimd<VectorPair, double>
{
    public static int Count => 4;

    public static VectorPair Load(double* source) => new(Vector128.Load(source), Vector128.Load(source + 2));

    public static VectorPair Broadcast(double value)
    {
        var both = Vector128.Create(value);
        return new(both, both);
    }

    public static void Store(VectorPair value, double* target)
    {
        value.Low.Store(target);
        value.High.Store(target + 2);
    }

    public static VectorPair Narrow(double* source, double scale) => Load(source);

    public static void Widen(VectorPair value, double scale, double* target, bool streams) => Store(value, target);

    public static VectorPair Add(VectorPair a, VectorPair b) => new(a.Low + b.Low, a.High + b.High);

    public static VectorPair Subtract(VectorPair a, VectorPair b) => new(a.Low - b.Low, a.High - b.High);

    public static VectorPair And(VectorPair a, VectorPair b) => new(a.Low & b.Low, a.High & b.High);

    public static VectorPair Multiply(VectorPair a, VectorPair b) => new(a.Low * b.Low, a.High * b.High);

    public static VectorPair Divide(VectorPair a, VectorPair b) => new(a.Low / b.Low, a.High / b.High);

    public static VectorPair Abs(VectorPair a) => new(Vector128.Abs(a.Low), Vector128.Abs(a.High));

    public static VectorPair Sqrt(VectorPair a) => new(Vector128.Sqrt(a.Low), Vector128.Sqrt(a.High));

    public static Vector128<double> Sums(VectorPair a, VectorPair b) =>
        Vector128.Create(Vector128.Sum(a.Low + a.High), Vector128.Sum(b.Low + b.High));

    public static VectorPair AddProduct(VectorPair c, VectorPair a, VectorPair b) =>
        new(Vector128.MultiplyAddEstimate(a.Low, b.Low, c.Low), Vector128.MultiplyAddEstimate(a.High, b.High, c.High));

    public static VectorPair SubtractProduct(VectorPair c, VectorPair a, VectorPair b) =>
        new(SubtractHalf(c.Low, a.Low, b.Low), SubtractHalf(c.High, a.High, b.High));

    private static Vector128<double> SubtractHalf(Vector128<double> c, Vector128<double> a, Vector128<double> b) =>
        AdvSimd.Arm64.IsSupported
            ? AdvSimd.Arm64.FusedMultiplySubtract(c, a, b)
            : Vector128.MultiplyAddEstimate(-a, b, c);
}

/// <summary>Eight floats. Sixteen would pad the small fronts by more than they gain.</summary>
internal readonly unsafe struct SimdSingle : ISimd<Vector256<float>, float>
{
    public static int Count => 8;

    public static Vector256<float> Load(float* source) => Vector256.Load(source);

    public static Vector256<float> Broadcast(float value) => Vector256.Create(value);

    public static void Store(Vector256<float> value, float* target) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Narrow(double* source, double scale) =>
        Vector256.Narrow(Vector256.Load(source) * scale, Vector256.Load(source + 4) * scale);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Widen(Vector256<float> value, double scale, double* target, bool streams)
    {
        Simd256.Widen(Vector256.WidenLower(value) * scale, 1, target, streams);
        Simd256.Widen(Vector256.WidenUpper(value) * scale, 1, target + 4, streams);
    }

    public static Vector256<float> Add(Vector256<float> a, Vector256<float> b) => a + b;

    public static Vector256<float> Subtract(Vector256<float> a, Vector256<float> b) => a - b;

    public static Vector256<float> And(Vector256<float> a, Vector256<float> b) => a & b;

    public static Vector256<float> Multiply(Vector256<float> a, Vector256<float> b) => a * b;

    public static Vector256<float> Divide(Vector256<float> a, Vector256<float> b) => a / b;

    public static Vector256<float> Abs(Vector256<float> a) => Vector256.Abs(a);

    public static Vector256<float> Sqrt(Vector256<float> a) => Vector256.Sqrt(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Sums(Vector256<float> a, Vector256<float> b)
    {
        if (!Avx.IsSupported)
            return Vector128.Create((double)Vector256.Sum(a), Vector256.Sum(b));
        Vector256<float> pairs = Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b);
        Vector128<float> halves = pairs.GetLower() + pairs.GetUpper();
        return Sse2.ConvertToVector128Double(halves + Sse.MoveHighToLow(halves, halves));
    }

    public static Vector256<float> AddProduct(Vector256<float> c, Vector256<float> a, Vector256<float> b) =>
        Vector256.MultiplyAddEstimate(a, b, c);

    public static Vector256<float> SubtractProduct(Vector256<float> c, Vector256<float> a, Vector256<float> b) =>
        Fma.IsSupported ? Fma.MultiplyAddNegated(a, b, c) : Vector256.MultiplyAddEstimate(-a, b, c);
}
