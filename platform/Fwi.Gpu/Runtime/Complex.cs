using System.Numerics;

namespace Fwi.Gpu;

/// <summary>A complex number of either precision. In float64 it has the layout of <see cref="Complex"/>.</summary>
internal readonly struct Complex<T>(T real, T imaginary)
    where T : unmanaged, INumberBase<T>
{
    public readonly T Real = real,
        Imaginary = imaginary;

    public T SquaredMagnitude => (Real * Real) + (Imaginary * Imaginary);

    public static Complex<T> operator +(Complex<T> a, Complex<T> b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    public static Complex<T> operator *(Complex<T> a, T b) => new(a.Real * b, a.Imaginary * b);

    public static Complex<T> operator *(Complex<T> a, Complex<T> b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    /// <summary>Returns this less a b, in four fused multiply-adds.</summary>
    public Complex<T> Less(Complex<T> a, Complex<T> b) =>
        new(
            Real - (a.Real * b.Real) + (a.Imaginary * b.Imaginary),
            Imaginary - (a.Real * b.Imaginary) - (a.Imaginary * b.Real)
        );
}
