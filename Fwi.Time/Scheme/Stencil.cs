namespace Fwi.Time;

/// <summary>The Taylor weights of a staggered first derivative, from the nearest pair of nodes outward.</summary>
internal sealed class Stencil(int order)
{
    public double[] Weights { get; } =
        order == 4 ? [9.0 / 8, -1.0 / 24] : [1225.0 / 1024, -245.0 / 3072, 49.0 / 5120, -5.0 / 7168];

    /// <summary>The nodes that it reads on each side.</summary>
    public int Reach => Weights.Length;

    /// <summary>The outer weights over the first, which is folded into the medium.</summary>
    public IEnumerable<double> Ratios => Weights.Skip(1).Select(weight => weight / Weights[0]);

    /// <summary>Its gain at two nodes a wavelength, over that of the nearest pair alone.</summary>
    public double Gain => Weights.Sum(Math.Abs);

    /// <summary>The weight of a node in the derivative half a cell past another.</summary>
    public double Entry(int half, int node)
    {
        int distance = node > half ? node - half - 1 : half - node;
        return distance < Reach ? (node > half ? 1 : -1) * Weights[distance] : 0;
    }
}
