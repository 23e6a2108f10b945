namespace Fwi.Frequency;

/// <summary>A node, an offset or a size along the three axes. In 2D a size has a Y of 1, and the others 0.</summary>
internal readonly record struct Triple(int Z, int X, int Y)
{
    public long Product => (long)Z * X * Y;

    public int this[int axis] =>
        axis switch
        {
            0 => Z,
            1 => X,
            _ => Y,
        };

    public static Triple operator +(Triple a, Triple b) => new(a.Z + b.Z, a.X + b.X, a.Y + b.Y);

    public static Triple operator -(Triple a, Triple b) => new(a.Z - b.Z, a.X - b.X, a.Y - b.Y);

    public Triple With(int axis, int value) => new(axis == 0 ? value : Z, axis == 1 ? value : X, axis == 2 ? value : Y);

    /// <summary>Whether a box of this size, whose first node is zero, holds a node.</summary>
    public bool Holds(Triple node) => (uint)node.Z < (uint)Z && (uint)node.X < (uint)X && (uint)node.Y < (uint)Y;

    /// <summary>The number of a node in a box of this size, with depth fastest.</summary>
    public int IndexOf(Triple node) => node.Z + (Z * (node.X + (X * node.Y)));

    /// <summary>The node with a number in a box of this size.</summary>
    public Triple NodeAt(int index) => new(index % Z, index / Z % X, index / Z / X);
}
