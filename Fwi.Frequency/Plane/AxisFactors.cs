using System.Numerics;
using static Fwi.Frequency.FixedWeights;

namespace Fwi.Frequency;

/// <summary>One axis's factors in the 9-point matrix, for a node and the cell that follows it.</summary>
/// <remarks>
/// A cell's stiffness along the other axis is a symmetric 2 x 2 form in the differences d1 and d2 on its two edges.
/// Away from the layers it is a (b1 d1^2 + b2 d2^2) / 2 + (1 - a) mean(b) mean(d)^2.
/// </remarks>
internal struct AxisFactors
{
    /// <summary>The diagonals of M and K at the node.</summary>
    public ComplexQuad NodeMass,
        NodeStiffness;

    /// <summary>The cell's couplings in M and in -K, halved, as they multiply the sum of two nodes' terms.</summary>
    public ComplexQuad HalfCoupling,
        HalfStiffness;

    /// <summary>In that form, the factors of b1 d1^2, of b2 d1^2, and of (b1 + b2) d1 d2.</summary>
    public ComplexQuad OwnEdge,
        OtherEdge,
        BothEdges;

    /// <summary>The factors at four positions of a material array. Beyond the cells they are zero.</summary>
    public static AxisFactors At(Element[] cells, double spacing, ColumnQuad nodes)
    {
        Element Cell(int index) => (uint)index < (uint)cells.Length ? cells[index] : default;
        Complex Mixed(int node) => Mixing * spacing * spacing * Cell(node).Stiffness;
        double lumped = Cartesian * spacing / 2;
        return new()
        {
            NodeMass = nodes.Select(node => Cell(node - 1).Mass + Cell(node).Mass),
            NodeStiffness = nodes.Select(node => Cell(node - 1).Stiffness + Cell(node).Stiffness),
            HalfCoupling = nodes.Select(node => 0.5 * Cell(node).Coupling),
            HalfStiffness = nodes.Select(node => 0.5 * Cell(node).Stiffness),
            OwnEdge = nodes.Select(node => Cell(node).Mass - Mixed(node) + lumped),
            OtherEdge = nodes.Select(node => Cell(node).Mass - Mixed(node) - lumped),
            BothEdges = nodes.Select(node => Cell(node).Coupling + Mixed(node)),
        };
    }
}
