using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Fwi.Imaging;

/// <summary>One complex number for each frequency of a block, along the lanes of two vectors.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Phasors<T>(Vector<T> re, Vector<T> im)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Vector<T> Re = re,
        Im = im;

    public Vector<T> Power => (Re * Re) + (Im * Im);

    [MethodImpl(AggressiveInlining)]
    public static Phasors<T> operator +(Phasors<T> a, Phasors<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(AggressiveInlining)]
    public static Phasors<T> operator -(Phasors<T> a, Phasors<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(AggressiveInlining)]
    public static Phasors<T> operator *(Phasors<T> a, Phasors<T> b) =>
        new((a.Re * b.Re) - (a.Im * b.Im), (a.Re * b.Im) + (a.Im * b.Re));

    [MethodImpl(AggressiveInlining)]
    public static Phasors<T> operator *(Phasors<T> a, T b) => new(a.Re * b, a.Im * b);

    /// <summary>Builds the vector by calling a function for each lane.</summary>
    public static Phasors<T> Of(Func<int, Complex> value)
    {
        Span<T> re = stackalloc T[Vector<T>.Count],
            im = stackalloc T[Vector<T>.Count];
        for (int lane = 0; lane < re.Length; lane++)
        {
            Complex number = value(lane);
            (re[lane], im[lane]) = (T.CreateTruncating(number.Real), T.CreateTruncating(number.Imaginary));
        }

        return new(new Vector<T>(re), new Vector<T>(im));
    }

    /// <summary>exp(i angle).</summary>
    public static Phasors<T> Turn(Vector<T> angle)
    {
        if (typeof(T) == typeof(float))
            return Vector.SinCos(angle.As<T, float>()) is var (sin, cos)
                ? new(cos.As<float, T>(), sin.As<float, T>())
                : default;
        var (sine, cosine) = Vector.SinCos(angle.As<T, double>());
        return new(cosine.As<double, T>(), sine.As<double, T>());
    }

    /// <summary>The real part of the product.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<T> RealTimes(Phasors<T> other) => (Re * other.Re) - (Im * other.Im);
}
