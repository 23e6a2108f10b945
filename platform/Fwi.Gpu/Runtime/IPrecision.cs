using System.Numerics;

namespace Fwi.Gpu;

/// <summary>Converts between float64 and a kernel's precision, in a way that ILGPU can compile.</summary>
internal interface IPrecision<T>
    where T : unmanaged, INumberBase<T>
{
    static abstract Complex<T> Round(Complex<double> value);

    static abstract double Widen(T value);

    static abstract Complex<double> Widen(Complex<T> value);
}

internal readonly struct Float32 : IPrecision<float>
{
    public static Complex<float> Round(Complex<double> value) => new((float)value.Real, (float)value.Imaginary);

    public static double Widen(float value) => value;

    public static Complex<double> Widen(Complex<float> value) => new(value.Real, value.Imaginary);
}

internal readonly struct Float64 : IPrecision<double>
{
    public static Complex<double> Round(Complex<double> value) => value;

    public static double Widen(double value) => value;

    public static Complex<double> Widen(Complex<double> value) => value;
}
