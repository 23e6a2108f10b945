using static Fwi.Text;

namespace Fwi;

/// <summary>
/// A regular grid of one to three axes: depth, then x, then y. z points down and is the fastest axis, so node
/// (iz, ix, iy) has index iz + nz (ix + nx iy). An axis that the grid lacks has one node.
/// </summary>
public sealed record Grid
{
    /// <summary>The most nodes that a grid may have.</summary>
    public const int MaxSize = 1 << 28;

    /// <summary>Creates a 2D grid of square cells whose first node is at (0, 0).</summary>
    public Grid(int nz, int nx, double spacing)
        : this(new Axis(nz, spacing), new Axis(nx, spacing)) { }

    /// <summary>Creates a grid from its axes: z, then x, then y.</summary>
    public Grid(params IReadOnlyList<Axis> axes)
    {
        ArgumentNullException.ThrowIfNull(axes);
        if (axes.Count is < 1 or > 3)
            throw new ArgumentException($"A grid has one to three axes, not {axes.Count}.");
        Z = axes[0];
        (X, Y) = (
            axes.ElementAtOrDefault(1) ?? new Axis(1, Z.Spacing),
            axes.ElementAtOrDefault(2) ?? new Axis(1, Z.Spacing)
        );
        Rank = axes.Count;
        double size = (double)Z.Count * X.Count * Y.Count;
        if (size > MaxSize)
            throw new ArgumentException(
                Invariant($"A grid of {this} has {size:N0} nodes, and the limit is {MaxSize:N0}.")
            );
        Size = (int)size;
    }

    /// <summary>The depth axis.</summary>
    public Axis Z { get; }

    /// <summary>The axis along the line.</summary>
    public Axis X { get; }

    /// <summary>The axis across the line.</summary>
    public Axis Y { get; }

    /// <summary>The axes that the grid has, depth first.</summary>
    public IReadOnlyList<Axis> Axes => ((Axis[])[Z, X, Y])[..Rank];

    /// <summary>The number of axes.</summary>
    public int Rank { get; }

    /// <summary>The number of nodes.</summary>
    public int Size { get; }

    /// <summary>The node counts of the axes, depth first.</summary>
    public IReadOnlyList<int> Shape => [.. Axes.Select(axis => axis.Count)];

    /// <summary>The index of a node in a field's values.</summary>
    public int IndexOf(int iz, int ix = 0, int iy = 0) =>
        (uint)iz < (uint)Z.Count && (uint)ix < (uint)X.Count && (uint)iy < (uint)Y.Count
            ? iz + (Z.Count * (ix + (X.Count * iy)))
            : throw new ArgumentOutOfRangeException(null, $"Node ({iz}, {ix}, {iy}) is outside a grid of {this}.");

    /// <summary>The position of the node with this index.</summary>
    public Position PositionOf(int index) =>
        new(X[index / Z.Count % X.Count], Z[index % Z.Count], Y[index / Z.Count / X.Count]);

    /// <summary>Whether a position lies within the grid.</summary>
    public bool Contains(Position position) =>
        Z.Contains(position.Z) && X.Contains(position.X) && Y.Contains(position.Y);

    /// <inheritdoc/>
    public override string ToString() => string.Join(" x ", Shape);

    /// <summary>Names a node in a message.</summary>
    public string Describe(int index) =>
        $"iz = {index % Z.Count}, "
        + $"ix = {index / Z.Count % X.Count}{(Rank == 3 ? $", iy = {index / Z.Count / X.Count}" : "")} "
        + $"({PositionOf(index)})";

    /// <summary>Names the extents in a message.</summary>
    public string Extents => $"x = {X}{(Rank == 3 ? $", y = {Y}" : "")} and z = {Z}";
}
