using System.Runtime.CompilerServices;
using MathNet.Numerics;
using static Fwi.Frequency.ComplexLanes;
using Value = System.Runtime.Intrinsics.Vector128<double>;

namespace Fwi.Frequency;

/// <summary>
/// One complex number for each of the stencil's adapted terms: the mass along x and along z, and the cross term.
/// </summary>
internal record struct AdaptedTerms(Value X, Value Z, Value Cross)
{
    /// <summary>The sum of the terms' products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Value Dot(in AdaptedTerms other) =>
        Product(X, other.X) + Product(Z, other.Z) + Product(Cross, other.Cross);
}

/// <summary>
/// By how much the weights that are exact for a wavelength differ from the fixed ones, as polynomials in W = (k h)^2.
/// </summary>
/// <remarks>
/// With Kx and Kz the differences (-1, 2, -1), the stencil in uniform rock is
/// Kx / dx^2 + Kz / dz^2 - c Kx Kz - k^2 (1 - wx Kx / 4 - wz Kz / 4).
/// A plane wave along each axis solves it exactly for one wx and wz, and one at 45 degrees then for one c. Polynomials
/// stand in for those formulas, as they take complex W, and lose no digits for long waves. h is the larger spacing.
/// </remarks>
internal sealed class AdaptedWeights
{
    // They are fitted down to three nodes a wavelength, the fewest that the engine takes, and are good to about 1e-7.
    private const int Degree = 5;
    private const double LargestW = 4.4;

    private readonly double[] _x,
        _z,
        _cross;

    public AdaptedWeights(double dz, double dx)
    {
        Spacing = Math.Max(dz, dx);
        double x2 = Math.Pow(dx / Spacing, 2),
            z2 = Math.Pow(dz / Spacing, 2),
            h2 = Spacing * Spacing;
        double fixedMass = 4 * HelmholtzOperator.NeighbourMass,
            fixedCross = (1 - HelmholtzOperator.Cartesian) / 4 * (x2 + z2);

        // The mass terms have a factor of W, which keeps them exact as W goes to zero.
        _x = [0, .. Interpolate(w => x2 / 4 * (Mass(w * x2) - fixedMass))];
        _z = [0, .. Interpolate(w => z2 / 4 * (Mass(w * z2) - fixedMass))];
        _cross = [.. Interpolate(w => h2 * ((x2 * z2 * Cross(w, x2, z2)) - fixedCross)), 0];
    }

    /// <summary>h, in metres.</summary>
    public double Spacing { get; }

    /// <summary>The three functions and their derivatives by W.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(Value w, out AdaptedTerms value, out AdaptedTerms slope)
    {
        Value one = Of(1),
            power = one,
            x = default,
            z = default,
            cross = default;
        Value sumX = one * _x[0],
            sumZ = one * _z[0],
            sumCross = one * _cross[0];
        for (int n = 1; n < _x.Length; n++)
        {
            Value derivative = power * n;
            power = Product(power, w);
            (x, z, cross) = (x + (derivative * _x[n]), z + (derivative * _z[n]), cross + (derivative * _cross[n]));
            (sumX, sumZ, sumCross) = (sumX + (power * _x[n]), sumZ + (power * _z[n]), sumCross + (power * _cross[n]));
        }

        (value, slope) = (new(sumX, sumZ, sumCross), new(x, z, cross));
    }

    /// <summary>Their second derivatives.</summary>
    public AdaptedTerms Curvature(Value w)
    {
        AdaptedTerms sum = default;
        Value power = Of(1);
        for (int n = 2; n < _x.Length; n++, power = Product(power, w))
        {
            Value term = power * (n * (n - 1));
            sum = new(sum.X + (term * _x[n]), sum.Z + (term * _z[n]), sum.Cross + (term * _cross[n]));
        }

        return sum;
    }

    // What (-1, 2, -1) multiplies a wave by, if its phase steps by sqrt(w) from node to node.
    private static double Difference(double w) => 4 * Math.Pow(Math.Sin(Math.Sqrt(w) / 2), 2);

    private static double Mass(double w) => 4 * ((1 / Difference(w)) - (1 / w));

    private static double Cross(double w, double x2, double z2)
    {
        double kx = Difference(w * x2 / 2),
            kz = Difference(w * z2 / 2);
        double mass = 1 - (Mass(w * x2) * kx / 4) - (Mass(w * z2) * kz / 4);
        return ((kx / x2) + (kz / z2) - (w * mass)) / (kx * kz);
    }

    // The polynomial through Chebyshev's nodes.
    private static double[] Interpolate(Func<double, double> function)
    {
        double[] nodes =
        [
            .. Enumerable.Range(0, Degree + 1).Select(i => LargestW * (1 + double.CosPi((i + 0.5) / (Degree + 1))) / 2),
        ];
        return Fit.Polynomial(nodes, [.. nodes.Select(function)], Degree);
    }
}
