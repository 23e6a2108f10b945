using MathNet.Numerics.Integration;

namespace Fwi.Frequency;

/// <summary>What an element takes of a field along one axis.</summary>
internal enum Take
{
    /// <summary>L: its values at the Gauss points.</summary>
    Value,

    /// <summary>
    /// T: its coefficient of the Legendre polynomial P5, which is zero at those points, over sqrt(11).
    /// </summary>
    Highest,

    /// <summary>D: its derivatives at the Gauss points.</summary>
    Slope,

    /// <summary>Its value at the first node.</summary>
    Edge,
}

/// <summary>
/// Polynomials of degree 5 from -1 to 1, given at 6 Gauss-Lobatto nodes and summed at 5 Gauss points.
/// </summary>
internal static class Basis
{
    public const int Degree = 5,
        Nodes = Degree + 1,
        Points = Degree,
        Rows = (2 * Points) + 2;

    private const double LeadingCoefficientOfP5 = 63.0 / 8;

    private static readonly GaussLegendreRule Gauss = new(-1, 1, Points);
    private static readonly double Inner = Math.Sqrt((7 - (2 * Math.Sqrt(7))) / 21),
        Outer = Math.Sqrt((7 + (2 * Math.Sqrt(7))) / 21);

    public static double[] NodePlaces { get; } = [-1, -Outer, -Inner, Inner, Outer, 1];

    public static double[] PointPlaces { get; } = Gauss.Abscissas;

    public static double[] Weights { get; } = Gauss.Weights;

    /// <summary>The weights on the nodes of all that can be taken, in the rows that <see cref="Row"/> gives.</summary>
    public static double[][] Operators { get; } =
    [
        .. PointPlaces.Select(x => Lagrange(NodePlaces, x).Values),
        [.. NodePlaces.Select(node => Leading(node) / LeadingCoefficientOfP5 / Math.Sqrt(11))],
        .. PointPlaces.Select(x => Lagrange(NodePlaces, x).Slopes),
        Lagrange(NodePlaces, -1).Values,
    ];

    /// <summary>The row of the operators that takes something at a Gauss point.</summary>
    public static int Row(Take take, int point) =>
        take switch
        {
            Take.Value => point,
            Take.Highest => Points,
            Take.Slope => Points + 1 + point,
            _ => Rows - 1,
        };

    /// <summary>Returns Lagrange's polynomials through some nodes at x, and their derivatives.</summary>
    public static (double[] Values, double[] Slopes) Lagrange(ReadOnlySpan<double> nodes, double x)
    {
        var (values, slopes) = (new double[nodes.Length], new double[nodes.Length]);
        for (int i = 0; i < nodes.Length; i++)
        {
            var (value, slope) = (1.0, 0.0);
            for (int k = 0; k < nodes.Length; k++)
            {
                if (k == i)
                    continue;
                double scale = 1 / (nodes[i] - nodes[k]);
                (value, slope) = (value * (x - nodes[k]) * scale, ((slope * (x - nodes[k])) + value) * scale);
            }

            (values[i], slopes[i]) = (value, slope);
        }

        return (values, slopes);
    }

    private static double Leading(double node) =>
        1 / NodePlaces.Where(other => other != node).Aggregate(1.0, (product, other) => product * (node - other));
}
