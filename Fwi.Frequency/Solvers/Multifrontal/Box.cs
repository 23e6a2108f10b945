namespace Fwi.Frequency;

/// <summary>
/// The size of a box of nodes, and the sides on which a separator rather than the grid's edge lies. Sides has one bit
/// for each side: bit 2 a for the low end of axis a, and bit 2 a + 1 for its high end.
/// </summary>
internal readonly record struct Box(Triple Size, int Sides)
{
    /// <summary>1 if a separator lies on a side, and otherwise 0.</summary>
    public int Has(int side) => (Sides >> side) & 1;

    /// <summary>The number of nodes in the ring around the box, which is as thick as the stencil's reach.</summary>
    public long Ring(int reach) => new Triple(Grown(0, reach), Grown(1, reach), Grown(2, reach)).Product - Size.Product;

    /// <summary>The boxes on the two sides of a separator.</summary>
    public (Box First, Box Second) Split(Cut cut, int reach) =>
        (
            new(Size.With(cut.Axis, cut.Position), Sides | (2 << (2 * cut.Axis))),
            new(Size.With(cut.Axis, Size[cut.Axis] - cut.Position - reach), Sides | (1 << (2 * cut.Axis)))
        );

    private int Grown(int axis, int reach) => Size[axis] + (reach * (Has(2 * axis) + Has((2 * axis) + 1)));
}

/// <summary>
/// A separator across one axis of a box, and the unknowns on it. Position 0 means none, so that the box is a leaf.
/// </summary>
internal readonly record struct Cut(int Axis, int Position, int Pivots, double Cost)
{
    public bool IsLeaf => Position == 0;
}
