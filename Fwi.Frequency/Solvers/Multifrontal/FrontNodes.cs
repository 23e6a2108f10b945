namespace Fwi.Frequency;

/// <summary>
/// The order in which the separators around a box were cut, in four bits for each side. The separator that was cut last
/// (the youngest) has rank 1. A side with no separator has 0.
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
    private readonly int _each,
        _pivotSlabs;

    public FrontNodes(StencilPattern pattern, Box box, Ages ages, Seams seams, Cut cut, int boundaryStart)
    {
        _each = pattern.UnknownsPerNode;
        List<Slab> slabs = [];
        int first = 0;
        void Add(Seams cutBy, Triple corner, Triple size, int across)
        {
            foreach (var ribbon in cutBy.Ribbons(corner, size, across))
            {
                slabs.Add(new Slab(ribbon.Corner, ribbon.Size, first));
                first += _each * (int)ribbon.Size.Product;
            }
        }

        // A patch is a leaf without pivots.
        if (cut is { IsLeaf: true, Pivots: > 0 })
            Add(Seams.None, default, box.Size, 0);
        else if (!cut.IsLeaf)
            Add(seams, default(Triple).With(cut.Axis, cut.Position), box.Size.With(cut.Axis, pattern.Reach), cut.Axis);
        (_pivotSlabs, first) = (slabs.Count, boundaryStart);

        // The box grows by one side at a time, so each side includes the edges where it meets younger separators.
        var (corner, size) = (default(Triple), box.Size);
        for (int age = 1; age <= Ages.Sides; age++)
        {
            for (int side = 0; side < Ages.Sides; side++)
            {
                if (ages[side] != age)
                    continue;
                var (axis, isBefore) = (side / 2, side % 2 == 0);
                Triple start = corner.With(axis, corner[axis] + (isBefore ? -pattern.Reach : size[axis]));
                Add(seams, start, size.With(axis, pattern.Reach), axis);
                (corner, size) = (isBefore ? start : corner, size.With(axis, size[axis] + pattern.Reach));
            }
        }

        Slabs = [.. slabs];
    }

    public Slab[] Slabs { get; }

    public IEnumerable<Triple> Pivots =>
        Slabs
            .Take(_pivotSlabs)
            .SelectMany(slab =>
                Enumerable.Range(0, (int)slab.Size.Product).Select(i => slab.Corner + slab.Size.NodeAt(i))
            );

    public ReadOnlySpan<Slab> Ring => Slabs.AsSpan(_pivotSlabs);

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
