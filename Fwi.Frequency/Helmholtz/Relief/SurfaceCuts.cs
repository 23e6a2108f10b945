using System.Numerics;

namespace Fwi.Frequency;

/// <summary>The entries of the matrix that touch the air, and where in the ground they go instead.</summary>
internal sealed class SurfaceCuts
{
    // A node is taken to be at least this share of a cell deep, which bounds its diagonal.
    private const double Shallowest = 1e-4;

    private readonly StencilPattern _pattern;

    // The target gains the factor times the entry.
    private readonly List<(int Entry, int Target, double Factor)> _moves = [];
    private readonly List<int> _couplings = [],
        _diagonals = [];

    public SurfaceCuts(PaddedSurface surface)
    {
        _pattern = surface.Grid.Pattern;
        Triple[] steps = [.. _pattern.Rows()[0].Where(each => each.Step != 0).Select(each => each.Offset)];
        for (int top = 0; top < _pattern.Size; top += _pattern.Nz)
        {
            for (Triple air = _pattern.Shape.NodeAt(top); surface.IsAir(air); air += new Triple(1, 0, 0))
            {
                _diagonals.Add(Entry(air, air));
                foreach (Triple other in steps.Select(step => air + step).Where(_pattern.Shape.Holds))
                {
                    _couplings.Add(Entry(air, other));
                    if (!surface.IsAir(other))
                        _moves.AddRange(
                            Of(surface, air, other).Select(to => (Entry(air, other), Entry(to.A, to.B), to.Factor))
                        );
                }
            }
        }
    }

    public void Apply(StencilMatrix matrix, double airDiagonal)
    {
        Complex[] values = matrix.Values;
        foreach (var (entry, target, factor) in _moves)
            values[target] += factor * values[entry];
        ClearAir(values, airDiagonal);
    }

    /// <summary>The adjoint of that, in place. Doing it twice changes nothing more.</summary>
    public void ApplyAdjoint(StencilMatrix weights)
    {
        Complex[] values = weights.Values;
        ClearAir(values, 0);
        foreach (var (entry, target, factor) in _moves)
            values[entry] += factor * values[target];
    }

    /// <summary>The entries that gain the coupling of a node in the air to one in the ground, times a factor.</summary>
    public static IEnumerable<(Triple A, Triple B, double Factor)> Of(PaddedSurface surface, Triple air, Triple ground)
    {
        double height = Math.Max(0, -surface.Depth(air)),
            depth = Depth(ground);
        yield return (ground, ground, -height / depth);

        // Across a cell's diagonal, the image is better taken from the node straight under the air. Half of that change
        // is made, symmetrically, and the diagonals keep it exact for a field that grows as the depth.
        Triple under = air with { Z = ground.Z };
        if (under == ground || surface.IsAir(under))
            yield break;
        double share = -height / (depth + Depth(under));
        yield return (ground, under, share);
        yield return (ground, ground, -share * Depth(under) / depth);
        yield return (under, under, -share * depth / Depth(under));

        double Depth(Triple node) => Math.Max(Shallowest * surface.Grid.Grid.Z.Spacing, surface.Depth(node));
    }

    private int Entry(Triple a, Triple b) =>
        (_pattern.UnknownAt(a) * _pattern.RowLength) + _pattern.CouplingOf(0, b - a, 0).Entry;

    private void ClearAir(Complex[] values, double diagonal)
    {
        _couplings.ForEach(entry => values[entry] = 0);
        _diagonals.ForEach(entry => values[entry] = diagonal);
    }
}
