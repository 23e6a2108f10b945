using System.Numerics;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>Four complex numbers in registers. ILGPU would keep an array of them in memory.</summary>
internal readonly struct Four<T>(Complex<T> a, Complex<T> b, Complex<T> c, Complex<T> d)
    where T : unmanaged, INumberBase<T>
{
    public readonly Complex<T> A = a,
        B = b,
        C = c,
        D = d;

    public static Four<T> operator +(Four<T> x, Four<T> y) => new(x.A + y.A, x.B + y.B, x.C + y.C, x.D + y.D);

    public static Four<T> Load(ArrayView<Complex<T>> values, long start, Places places) =>
        new(values[start + places.A], values[start + places.B], values[start + places.C], values[start + places.D]);

    public Four<T> Less(Complex<T> factor, Four<T> row) =>
        new(A.Less(factor, row.A), B.Less(factor, row.B), C.Less(factor, row.C), D.Less(factor, row.D));

    public void Store(ArrayView<Complex<T>> values, int first, int apart)
    {
        values[first] = A;
        values[first + apart] = B;
        values[first + (2 * apart)] = C;
        values[first + (3 * apart)] = D;
    }
}

/// <summary>Four places in an array.</summary>
internal readonly record struct Places(int A, int B, int C, int D)
{
    public static Places operator *(Places places, int step) =>
        new(places.A * step, places.B * step, places.C * step, places.D * step);

    public static Places From(int first, int apart) =>
        new(first, first + apart, first + (2 * apart), first + (3 * apart));

    /// <summary>Returns these with the last valid place for any that is past an end.</summary>
    public Places Before(int end) =>
        new(Math.Min(A, end - 1), Math.Min(B, end - 1), Math.Min(C, end - 1), Math.Min(D, end - 1));
}

/// <summary>A block of 4 x 4 complex numbers in registers, by rows.</summary>
internal readonly struct Sixteen<T>(Four<T> a, Four<T> b, Four<T> c, Four<T> d)
    where T : unmanaged, INumberBase<T>
{
    public readonly Four<T> A = a,
        B = b,
        C = c,
        D = d;

    /// <summary>Returns this less the product of a column and a row.</summary>
    public Sixteen<T> Less(Four<T> column, Four<T> row) =>
        new(A.Less(column.A, row), B.Less(column.B, row), C.Less(column.C, row), D.Less(column.D, row));
}
