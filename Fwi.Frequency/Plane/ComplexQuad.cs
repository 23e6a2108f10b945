using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Fwi.Frequency;

/// <summary>Four complex numbers, with their real parts in one vector and their imaginary parts in another.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexQuad(Quad real, Quad imaginary)
{
    public readonly Quad Real = real,
        Imaginary = imaginary;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator ComplexQuad(Complex value) =>
        new(Vector256.Create(value.Real), Vector256.Create(value.Imaginary));

    [MethodImpl(AggressiveInlining)]
    public static ComplexQuad operator +(ComplexQuad a, ComplexQuad b) =>
        new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexQuad operator -(ComplexQuad a, ComplexQuad b) =>
        new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexQuad operator *(ComplexQuad a, Quad b) => new(a.Real * b, a.Imaginary * b);

    [MethodImpl(AggressiveInlining)]
    public static ComplexQuad operator *(ComplexQuad a, ComplexQuad b) =>
        new(RealProduct(a, b), Vector256.MultiplyAddEstimate(a.Real, b.Imaginary, a.Imaginary * b.Real));

    /// <summary>Re(a b).</summary>
    [MethodImpl(AggressiveInlining)]
    public static Quad RealProduct(ComplexQuad a, ComplexQuad b) =>
        Simd256<double>.SubtractProduct(a.Real * b.Real, a.Imaginary, b.Imaginary);

    public static ComplexQuad Of(Complex a, Complex b, Complex c, Complex d) =>
        new(
            Vector256.Create(a.Real, b.Real, c.Real, d.Real),
            Vector256.Create(a.Imaginary, b.Imaginary, c.Imaginary, d.Imaginary)
        );
}
