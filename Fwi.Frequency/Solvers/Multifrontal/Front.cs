namespace Fwi.Frequency;

/// <summary>
/// Neighbouring columns of a child's update matrix that fall into one aligned vector of its parent: the columns of that
/// vector's first lane in the child and in the parent, and the lanes that take part.
/// </summary>
internal readonly record struct ColumnRun(int Source, int Target, int FirstLane, int EndLane);

/// <summary>An entry of the stencil matrix, counted from the box's first, and its place in a frontal matrix.</summary>
internal readonly record struct MatrixEntry(int Source, int Row, int Column);

/// <summary>
/// One node of the elimination tree: a separator or a leaf (the pivots), and the ring of nodes around its box (the
/// boundary). Local numbering has the pivots, then the boundary, each padded with zeros to whole vectors. Everything is
/// relative to the box's first node, so one object serves all the boxes of a kind and the whole tree fits in the cache.
/// </summary>
/// <remarks>
/// The frontal matrix is stored by rows, each as its real parts and then its imaginary parts; only the upper triangle
/// has meaning. The front's rows of U (its panel) are stored in strips one vector wide: for each row a real vector and
/// an imaginary one. The diagonal holds reciprocals. A subtree's panels lie together, its root's last.
/// </remarks>
internal sealed class Front
{
    public required SubtreeSpace Space { get; init; }

    /// <summary>Whether it is stored in <see cref="Bands"/>, and not as the remarks say.</summary>
    public bool IsLarge => Space.IsLarge;

    public Bands Bands => Space.Bands;

    /// <summary>The size of its box, in unknowns along the depth and in nodes along the other axes.</summary>
    public required Triple Extent { get; init; }

    public required Child? First { get; init; }

    public required Child? Second { get; init; }

    /// <summary>Not null for a leaf that is a patch, which has no pivots, panel or entries of this kind.</summary>
    public required Patch? Patch { get; init; }

    /// <summary>The unknowns that are eliminated here.</summary>
    public required int[] Pivots { get; init; }

    /// <summary>Where the stencil matrix stores the diagonal entry of each.</summary>
    public required int[] Diagonals { get; init; }

    public required int BoundaryCount { get; init; }

    /// <summary>The local number of the first boundary node.</summary>
    public required int BoundaryStart { get; init; }

    /// <summary>The padded order of the frontal matrix.</summary>
    public int Size => Space.Size;

    /// <summary>Where the panel starts among the subtree's factors, in real numbers.</summary>
    public long PanelOffset => Space.PanelOffset;

    /// <summary>The real numbers of the subtree's factors.</summary>
    public long FactorLength => Space.FactorLength;

    /// <summary>For each group of four local columns, where its first row lies in the panel.</summary>
    public required int[] ColumnGroups { get; init; }

    public required MatrixEntry[] Entries { get; init; }

    /// <summary>The real numbers of this frontal matrix, and of its columns' growth after it.</summary>
    public long MatrixSpace => Space.Square;
}

/// <summary>A front in its place under a parent.</summary>
/// <param name="Front">The front.</param>
/// <param name="Node">Its box's first unknown, from the parent's.</param>
/// <param name="FactorOffset">Where its subtree's factors start among the parent's.</param>
/// <param name="Rows">The parent's local number of each of its boundary nodes, in increasing order.</param>
/// <param name="PivotRows">How many of those are pivots of the parent.</param>
/// <param name="Runs">The same map, in runs.</param>
internal sealed record Child(Front Front, int Node, long FactorOffset, int[] Rows, int PivotRows, ColumnRun[] Runs);
