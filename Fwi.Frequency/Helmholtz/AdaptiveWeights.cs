using MathNet.Numerics;

namespace Fwi.Frequency;

/// <summary>The difference between wavelength-exact and fixed weights, as polynomials in W = (k h)^2.</summary>
/// <remarks>
/// Let K be the difference (-1, 2, -1) along an axis, over its squared spacing. For each set of axes the stencil gains
/// the product of their K, times one weight: Kx, Kz and Kx Kz in 2D, and seven terms in 3D. A plane wave along an axis
/// fixes that axis's weight, one along a face's diagonal then fixes the pair's, and one along the cube's the last.
/// Polynomials stand in for those formulas, as they take complex W, and lose no digits for long waves.
/// </remarks>
internal sealed class AdaptiveWeights
{
    // They are fitted down to three nodes a wavelength, the fewest that the engine takes, and are good to about 1e-7.
    private const int Degree = 5;
    private const double LargestW = 4.4;

    // The squared spacings, in units of h.
    private readonly double[] _squares;
    private readonly double[][] _polynomials;

    public AdaptiveWeights(double[] spacings)
    {
        Spacing = spacings.Max();
        _squares = Array.ConvertAll(spacings, spacing => Math.Pow(spacing / Spacing, 2));
        _polynomials =
        [
            [],
            .. Enumerable.Range(1, (1 << spacings.Length) - 1).Select(Polynomial),
        ];
    }

    /// <summary>h, the largest spacing, in metres.</summary>
    public double Spacing { get; }

    /// <summary>A weight's coefficients in SI units, from the constant up. A set has one bit for each axis.</summary>
    public double[] this[int set] => _polynomials[set];

    /// <summary>The axes in a set.</summary>
    public static int[] AxesOf(int set) => [.. Enumerable.Range(0, 3).Where(axis => ((set >> axis) & 1) == 1)];

    // The polynomial through Chebyshev's nodes.
    private static double[] Interpolate(Func<double, double> function)
    {
        double[] nodes =
        [
            .. Enumerable.Range(0, Degree + 1).Select(i => LargestW * (1 + double.CosPi((i + 0.5) / (Degree + 1))) / 2),
        ];
        return Fit.Polynomial(nodes, [.. nodes.Select(function)], Degree);
    }

    // A single axis's weight has a factor of W, which keeps it exact as W goes to zero.
    private double[] Polynomial(int set) =>
        AxesOf(set).Length is int count and > 1
            ? [.. Interpolate(w => Math.Pow(Spacing, 2 * (count - 1)) * Exact(set, w)), 0]
            : [0, .. Interpolate(w => Exact(set, w) / w)];

    // The weight that leaves no residual for a plane wave along the diagonal of a set of axes.
    private double Exact(int set, double w)
    {
        int[] axes = AxesOf(set);
        double Difference(int axis) => 4 * Math.Pow(Math.Sin(Math.Sqrt(w * _squares[axis] / axes.Length) / 2), 2);
        double Product(int subset) =>
            AxesOf(subset).Aggregate(1.0, (all, axis) => all * Difference(axis) / _squares[axis]);
        double Mixed(int axis) =>
            axes.Except([axis]).Aggregate(1.0, (all, other) => all * (1 - (FixedWeights.Mixing * Difference(other))));

        double stiffness = axes.Sum(axis => Product(1 << axis) * Mixed(axis)),
            mass = w * (1 - (FixedWeights.NeighbourMass * axes.Sum(Difference)));
        double smallerSets = Enumerable
            .Range(1, set - 1)
            .Where(subset => (subset & set) == subset)
            .Sum(subset => Exact(subset, w) * Product(subset));
        return -(stiffness - mass + smallerSets) / Product(set);
    }
}
