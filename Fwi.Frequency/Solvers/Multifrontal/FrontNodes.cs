namespace Fwi.Frequency;

/// <summary>
/// The separators around a box, ranked from 1 for the youngest, in four bits for each side; 0 where there is none.
/// </summary>
internal readonly record struct Ages(int Bits)
{
    public const int Sides = 6;

    public int this[int side] => (Bits >> (4 * side)) & 15;

    /// <summary>The ranks once a new separator has become one side.</summary>
    public Ages After(int newest)
    {
        int replaced = this[newest],
            bits = 1 << (4 * newest);
        for (int side = 0; side < Sides; side++)
        {
            if (side != newest && this[side] is int age and > 0)
                bits |= (replaced > 0 && age > replaced ? age : age + 1) << (4 * side);
        }

        return new Ages(bits);
    }
}

/// <summary>A box of nodes within a front, counted from the first node of the front's own box.</summary>
/// <param name="Corner">Its first node.</param>
/// <param name="Size">Its size.</param>
/// <param name="First">The local number of its first unknown. The others follow with depth fastest.</param>
internal readonly record struct Slab(Triple Corner, Triple Size, int First);

/// <summary>
/// The nodes of a front in the order of their elimination: its pivots, and then its ring, from the youngest separator
/// to the oldest. That order makes a child's upper triangle map into its parent's.
/// </summary>
internal sealed class FrontNodes
{
    private readonly int _each;

    public FrontNodes(StencilPattern pattern, Box box, Ages ages, Cut cut, int boundaryStart)
    {
        _each = pattern.UnknownsPerNode;
        List<Slab> slabs =
        [
            cut.IsLeaf
                ? new(default, box.Size, 0)
                : new(default(Triple).With(cut.Axis, cut.Position), box.Size.With(cut.Axis, pattern.Reach), 0),
        ];

        // Each side also covers the edges where it meets the younger ones, so the box grows by one side at a time.
        var (corner, size, first) = (default(Triple), box.Size, boundaryStart);
        for (int age = 1; age <= Ages.Sides; age++)
        {
            for (int side = 0; side < Ages.Sides; side++)
            {
                if (ages[side] != age)
                    continue;
                var (axis, isBefore) = (side / 2, side % 2 == 0);
                Triple start = corner.With(axis, corner[axis] + (isBefore ? -pattern.Reach : size[axis]));
                slabs.Add(new Slab(start, size.With(axis, pattern.Reach), first));
                first += _each * (int)slabs[^1].Size.Product;
                (corner, size) = (isBefore ? start : corner, size.With(axis, size[axis] + pattern.Reach));
            }
        }

        Slabs = [.. slabs];
    }

    public Slab[] Slabs { get; }

    public Slab Pivots => Slabs[0];

    public ReadOnlySpan<Slab> Ring => Slabs.AsSpan(1);

    /// <summary>The local number of a node's first unknown, or -1 if the node is not in the front.</summary>
    public int LocalNumber(Triple node)
    {
        foreach (ref readonly Slab slab in Slabs.AsSpan())
        {
            if (slab.Size.Holds(node - slab.Corner))
                return slab.First + (_each * slab.Size.IndexOf(node - slab.Corner));
        }

        return -1;
    }
}
