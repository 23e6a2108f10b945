using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// Nested dissection that halves every box of a level along the same axis, between its elements. The fronts of a level
/// then have nearly one size, and one launch serves them all. Front 1 is the root, and front f has the children 2 f
/// and 2 f + 1.
/// </summary>
internal sealed class Bisection
{
    private const int LargestLeaf = 48;

    private readonly MeshSize _mesh;
    private readonly List<int> _axes = [];

    // For each axis and each element along it, its bits of the leaf's number.
    private readonly int[][] _bits;

    public Bisection(MeshSize mesh)
    {
        _mesh = mesh;
        double[] sides = [.. Enumerable.Range(0, mesh.Rank).Select(axis => (double)mesh.Elements[axis])];
        while (sides.Max() > 1 && Unknowns(sides) > LargestLeaf)
        {
            _axes.Add(Array.LastIndexOf(sides, sides.Max()));
            sides[_axes[^1]] /= 2;
        }

        _bits = [.. Enumerable.Range(0, 3).Select(BitsAlong)];

        double Unknowns(double[] box) =>
            box.Aggregate(1.0 * mesh.UnknownsPerNode, (all, side) => all * side * mesh.Degree);
    }

    /// <summary>The level of the leaves. The root's is 0.</summary>
    public int Depth => _axes.Count;

    /// <summary>Returns the leaf that holds an element.</summary>
    public int LeafOf(int element)
    {
        Triple place = _mesh.Elements.NodeAt(element);
        return (1 << Depth) | _bits[0][place.Z] | _bits[1][place.X] | _bits[2][place.Y];
    }

    /// <summary>
    /// Returns the sizes of a level's fronts, and how many have each, if every node has all its unknowns.
    /// </summary>
    public IEnumerable<(double Pivots, double Boundary, double Count)> Fronts(int level)
    {
        int cut = level < Depth ? _axes[level] : -1;
        IEnumerable<(double Pivots, double Inner, double Closed, double Count)> boxes = [(1, 1, 1, 1)];
        foreach (int axis in Enumerable.Range(0, _mesh.Rank))
        {
            var sides = Sides(axis, level).CountBy(side => side).ToArray();
            boxes =
                from box in boxes
                from side in sides
                select (
                    box.Pivots * (axis == cut ? 1 : side.Key.Inner),
                    box.Inner * side.Key.Inner,
                    box.Closed * side.Key.Closed,
                    box.Count * side.Value
                );
        }

        int each = _mesh.UnknownsPerNode;
        return boxes.Select(box => (each * box.Pivots, each * (box.Closed - box.Inner), box.Count));
    }

    // The nodes along an axis of each of a level's boxes: without those that it shares with a neighbour, and with them.
    private IEnumerable<(int Inner, int Closed)> Sides(int axis, int level)
    {
        int parts = 1 << _axes.Take(level).Count(cut => cut == axis),
            elements = _mesh.Elements[axis];
        for (int part = 0; part < parts; part++)
        {
            var (first, end) = Cluster.Split(elements, part, parts);
            int closed = (_mesh.Degree * (end - first)) + 1,
                shared = Math.Sign(first) + Math.Sign(elements - end);
            if (end > first)
                yield return (closed - shared, closed);
        }
    }

    private int[] BitsAlong(int axis)
    {
        int[] bits = new int[_mesh.Elements[axis]];
        for (int level = 0, parts = 1; level < Depth; level++)
        {
            if (_axes[level] != axis)
                continue;
            parts *= 2;
            for (int part = 1; part < parts; part += 2)
            {
                var (first, end) = Cluster.Split(bits.Length, part, parts);
                foreach (ref int own in bits.AsSpan(first..end))
                    own |= 1 << (Depth - 1 - level);
            }
        }

        return bits;
    }
}
