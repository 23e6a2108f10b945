using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Fwi;

/// <summary>
/// The map from modelled spectra a to p = s a, where s = a^H b / a^H a is the source that best fits the observed b
///, with its first and second derivatives. A gradient g means d(misfit) = Re(g^H dp).
/// </summary>
internal readonly ref struct SourceProjection
{
    private readonly ReadOnlySpan<Complex> _a;
    private readonly ReadOnlySpan<Complex> _b;
    private readonly double _inverseEnergy;

    public SourceProjection(ReadOnlySpan<double> modelled, ReadOnlySpan<double> observed)
    {
        _a = AsComplex(modelled);
        _b = AsComplex(observed);
        double energy = TensorPrimitives.Dot<double>(modelled, modelled);
        _inverseEnergy = energy > 0 ? 1 / energy : 0;
        Source = Inner(_a, _b) * _inverseEnergy;
    }

    public Complex Source { get; }

    public double[] Apply()
    {
        double[] result = new double[2 * _a.Length];
        Span<Complex> p = MemoryMarshal.Cast<double, Complex>(result.AsSpan());
        for (int i = 0; i < p.Length; i++)
            p[i] = Source * _a[i];
        return result;
    }

    /// <summary>dp = s da + a ds.</summary>
    public double[] Derivative(ReadOnlySpan<double> change)
    {
        ReadOnlySpan<Complex> da = AsComplex(change);
        Complex ds = SourceChange(da);
        double[] result = new double[change.Length];
        Span<Complex> dp = MemoryMarshal.Cast<double, Complex>(result.AsSpan());
        for (int i = 0; i < dp.Length; i++)
            dp[i] = (Source * da[i]) + (ds * _a[i]);
        return result;
    }

    /// <summary>
    /// The adjoint of the derivative, in place: conj(s) g + c (b - s a) - conj(c s) a, with c = g^H a / a^H a.
    /// </summary>
    public void Adjoint(Span<double> gradient)
    {
        Span<Complex> g = MemoryMarshal.Cast<double, Complex>(gradient);
        Complex c = Inner(g, _a) * _inverseEnergy;
        for (int i = 0; i < g.Length; i++)
            g[i] = (Complex.Conjugate(Source) * g[i]) + (c * _b[i]) - (2 * (c * Source).Real * _a[i]);
    }

    /// <summary>Adds the change of <see cref="Adjoint"/>(g) along da, at fixed g.</summary>
    public void AddCurvature(ReadOnlySpan<double> gradient, ReadOnlySpan<double> change, Span<double> sum)
    {
        ReadOnlySpan<Complex> g = AsComplex(gradient),
            da = AsComplex(change);
        Span<Complex> result = MemoryMarshal.Cast<double, Complex>(sum);
        Complex ds = SourceChange(da),
            c = Inner(g, _a) * _inverseEnergy;
        Complex dc = (Inner(g, da) - (2 * c * Inner(_a, da).Real)) * _inverseEnergy;
        double cs = 2 * (c * Source).Real,
            dcs = 2 * ((dc * Source) + (c * ds)).Real;
        for (int i = 0; i < g.Length; i++)
            result[i] += (Complex.Conjugate(ds) * g[i]) + (dc * _b[i]) - (dcs * _a[i]) - (cs * da[i]);
    }

    private static ReadOnlySpan<Complex> AsComplex(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Complex>(values);

    private static Complex Inner(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        Complex sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += Complex.Conjugate(x[i]) * y[i];
        return sum;
    }

    private Complex SourceChange(ReadOnlySpan<Complex> da) =>
        (Inner(da, _b) - (2 * Source * Inner(_a, da).Real)) * _inverseEnergy;
}
