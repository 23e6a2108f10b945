using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// A count that the compiler sees as a constant, so that each kernel is built once for each number of rows.
/// </summary>
internal interface IRows
{
    static abstract int Count { get; }
}

internal readonly struct OneRow : IRows
{
    public static int Count => 1;
}

internal readonly struct TwoRows : IRows
{
    public static int Count => 2;
}

internal readonly struct ThreeRows : IRows
{
    public static int Count => 3;
}

internal readonly struct FourRows : IRows
{
    public static int Count => 4;
}

/// <summary>Up to four complex rows of one vector of columns, which the compiler keeps in registers.</summary>
/// <remarks>
/// In float32 the real and imaginary vectors of a row x together fill one vector of AVX-512. The updates u x are then
/// summed as (Re u) x and (Im u) x, in half as many instructions, until <see cref="Settle"/> subtracts them.
/// </remarks>
internal unsafe struct Tile<TSimd, T, TReal, TRows>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged, INumberBase<TReal>
    where TRows : IRows
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private T _r0,
        _i0,
        _r1,
        _i1,
        _r2,
        _i2,
        _r3,
        _i3;
    private Vector512<float> _byReal0,
        _byReal1,
        _byReal2,
        _byReal3,
        _byImaginary0,
        _byImaginary1,
        _byImaginary2,
        _byImaginary3;

    private static int W
    {
        [MethodImpl(Inline)]
        get => TSimd.Count;
    }

    private static bool IsWide
    {
        [MethodImpl(Inline)]
        get => typeof(T) == typeof(Vector256<float>) && Avx512F.IsSupported;
    }

    [MethodImpl(Inline)]
    public void Load(TReal* c, nint row, nint imaginary)
    {
        (_r0, _i0) = (TSimd.Load(c), TSimd.Load(c + imaginary));
        if (TRows.Count > 1)
            (_r1, _i1) = (TSimd.Load(c += row), TSimd.Load(c + imaginary));
        if (TRows.Count > 2)
            (_r2, _i2) = (TSimd.Load(c += row), TSimd.Load(c + imaginary));
        if (TRows.Count > 3)
            (_r3, _i3) = (TSimd.Load(c += row), TSimd.Load(c + imaginary));
    }

    [MethodImpl(Inline)]
    public readonly void Store(TReal* c, nint row, nint imaginary)
    {
        StoreRow(c, imaginary, _r0, _i0);
        if (TRows.Count > 1)
            StoreRow(c += row, imaginary, _r1, _i1);
        if (TRows.Count > 2)
            StoreRow(c += row, imaginary, _r2, _i2);
        if (TRows.Count > 3)
            StoreRow(c + row, imaginary, _r3, _i3);
    }

    /// <summary>One rank-one update: row n loses u[n stride] x.</summary>
    [MethodImpl(Inline)]
    public void Step(TReal* u, int stride, TReal* x)
    {
        if (IsWide)
        {
            Vector512<float> both = Vector512.Load((float*)x);
            Sum(u, both, ref _byReal0, ref _byImaginary0);
            if (TRows.Count > 1)
                Sum(u + stride, both, ref _byReal1, ref _byImaginary1);
            if (TRows.Count > 2)
                Sum(u + (2 * stride), both, ref _byReal2, ref _byImaginary2);
            if (TRows.Count > 3)
                Sum(u + (3 * stride), both, ref _byReal3, ref _byImaginary3);
            return;
        }

        T xr = TSimd.Load(x),
            xi = TSimd.Load(x + W);
        Subtract(u, xr, xi, ref _r0, ref _i0);
        if (TRows.Count > 1)
            Subtract(u + stride, xr, xi, ref _r1, ref _i1);
        if (TRows.Count > 2)
            Subtract(u + (2 * stride), xr, xi, ref _r2, ref _i2);
        if (TRows.Count > 3)
            Subtract(u + (3 * stride), xr, xi, ref _r3, ref _i3);
    }

    /// <summary>Completes the updates. It must be called once, after the last of them.</summary>
    [MethodImpl(Inline)]
    public void Settle()
    {
        if (!IsWide)
            return;
        Subtract(_byReal0, _byImaginary0, ref _r0, ref _i0);
        if (TRows.Count > 1)
            Subtract(_byReal1, _byImaginary1, ref _r1, ref _i1);
        if (TRows.Count > 2)
            Subtract(_byReal2, _byImaginary2, ref _r2, ref _i2);
        if (TRows.Count > 3)
            Subtract(_byReal3, _byImaginary3, ref _r3, ref _i3);
    }

    /// <summary>Solves with the transpose of a diagonal tile of U, whose diagonal holds its inverse.</summary>
    [MethodImpl(Inline)]
    public void SolveDown(TReal* u)
    {
        Scale(u, ref _r0, ref _i0);
        if (TRows.Count > 1)
        {
            Subtract(u + 1, _r0, _i0, ref _r1, ref _i1);
            Scale(u + (2 * W) + 1, ref _r1, ref _i1);
        }

        if (TRows.Count > 2)
        {
            Subtract(u + 2, _r0, _i0, ref _r2, ref _i2);
            Subtract(u + (2 * W) + 2, _r1, _i1, ref _r2, ref _i2);
            Scale(u + (4 * W) + 2, ref _r2, ref _i2);
        }

        if (TRows.Count > 3)
        {
            Subtract(u + 3, _r0, _i0, ref _r3, ref _i3);
            Subtract(u + (2 * W) + 3, _r1, _i1, ref _r3, ref _i3);
            Subtract(u + (4 * W) + 3, _r2, _i2, ref _r3, ref _i3);
            Scale(u + (6 * W) + 3, ref _r3, ref _i3);
        }
    }

    /// <summary>Solves with that tile itself.</summary>
    [MethodImpl(Inline)]
    public void SolveUp(TReal* u)
    {
        if (TRows.Count > 3)
        {
            Scale(u + (6 * W) + 3, ref _r3, ref _i3);
            Subtract(u + (4 * W) + 3, _r3, _i3, ref _r2, ref _i2);
            Subtract(u + (2 * W) + 3, _r3, _i3, ref _r1, ref _i1);
            Subtract(u + 3, _r3, _i3, ref _r0, ref _i0);
        }

        if (TRows.Count > 2)
        {
            Scale(u + (4 * W) + 2, ref _r2, ref _i2);
            Subtract(u + (2 * W) + 2, _r2, _i2, ref _r1, ref _i1);
            Subtract(u + 2, _r2, _i2, ref _r0, ref _i0);
        }

        if (TRows.Count > 1)
        {
            Scale(u + (2 * W) + 1, ref _r1, ref _i1);
            Subtract(u + 1, _r1, _i1, ref _r0, ref _i0);
        }

        Scale(u, ref _r0, ref _i0);
    }

    // (r + i j) -= u (xr + xi j), for one entry u of a strip.
    [MethodImpl(Inline)]
    private static void Subtract(TReal* u, T xr, T xi, ref T r, ref T i)
    {
        T ur = TSimd.Broadcast(u[0]),
            ui = TSimd.Broadcast(u[W]);
        r = TSimd.SubtractProduct(r, ur, xr);
        i = TSimd.SubtractProduct(i, ur, xi);
        r = TSimd.AddProduct(r, ui, xi);
        i = TSimd.SubtractProduct(i, ui, xr);
    }

    [MethodImpl(Inline)]
    private static void Sum(TReal* u, Vector512<float> x, ref Vector512<float> byReal, ref Vector512<float> byImaginary)
    {
        byReal = Avx512F.FusedMultiplyAdd(x, Vector512.Create(((float*)u)[0]), byReal);
        byImaginary = Avx512F.FusedMultiplyAdd(x, Vector512.Create(((float*)u)[W]), byImaginary);
    }

    [MethodImpl(Inline)]
    private static void Subtract(Vector512<float> byReal, Vector512<float> byImaginary, ref T r, ref T i)
    {
        r = TSimd.Subtract(r, Unsafe.BitCast<Vector256<float>, T>(byReal.GetLower() - byImaginary.GetUpper()));
        i = TSimd.Subtract(i, Unsafe.BitCast<Vector256<float>, T>(byReal.GetUpper() + byImaginary.GetLower()));
    }

    [MethodImpl(Inline)]
    private static void Scale(TReal* u, ref T r, ref T i)
    {
        T ur = TSimd.Broadcast(u[0]),
            ui = TSimd.Broadcast(u[W]);
        T real = TSimd.SubtractProduct(TSimd.Multiply(ur, r), ui, i);
        i = TSimd.AddProduct(TSimd.Multiply(ur, i), ui, r);
        r = real;
    }

    [MethodImpl(Inline)]
    private static void StoreRow(TReal* c, nint imaginary, T r, T i)
    {
        TSimd.Store(r, c);
        TSimd.Store(i, c + imaginary);
    }
}
