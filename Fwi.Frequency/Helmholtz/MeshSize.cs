namespace Fwi.Frequency;

/// <summary>A mesh as a grid of elements. A stencil's cells are elements of degree 1.</summary>
/// <param name="Elements">The elements along each axis.</param>
/// <param name="Degree">The spaces between an element's nodes, along each axis.</param>
/// <param name="UnknownsPerNode">The most unknowns that nodes usually have.</param>
internal readonly record struct MeshSize(Triple Elements, int Degree, int UnknownsPerNode)
{
    public int Rank => Elements.Y > 1 ? 3 : 2;
}
