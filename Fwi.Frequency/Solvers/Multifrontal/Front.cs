namespace Fwi.Frequency;

/// <summary>
/// Consecutive columns of a child's update matrix that are all added to one aligned vector of its parent. Source and
/// Target are the columns of that vector's first lane in the child and in the parent. The lanes from FirstLane up to,
/// but not including, EndLane are added.
/// </summary>
internal readonly record struct ColumnRun(int Source, int Target, int FirstLane, int EndLane);

/// <summary>An entry of the stencil matrix, counted from the box's first entry, and its place in a front.</summary>
internal readonly record struct MatrixEntry(int Source, int Row, int Column);

/// <summary>
/// One node of the elimination tree. Its pivots are the unknowns that it eliminates: those of a separator, or of a
/// leaf. Its boundary is the ring of nodes around its box. Its update is the Schur complement on that boundary, which
/// is added to its parent. Local numbering has the pivots, then the boundary, each padded with zeros to whole vectors.
/// All indices are relative to the box's first node, so one object serves all boxes of the same shape and surroundings,
/// and the whole tree fits in the cache.
/// </summary>
/// <remarks>
/// The frontal matrix is stored by rows, each as its real parts and then its imaginary parts; only the upper triangle
/// has meaning. The front's rows of U are its panel. The panel is stored in strips, which are groups of columns one
/// vector wide: each row of a strip is a real vector and then an imaginary one. The diagonal holds reciprocals. A
/// subtree's panels are consecutive in memory, and the panel of its root comes last.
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

    /// <summary>The patch, if this leaf is one. Its Pivots, panel and Entries are then empty.</summary>
    public required Patch? Patch { get; init; }

    /// <summary>The finite element, if this leaf is one. Its Entries are then empty.</summary>
    public ElementLeaf? Element { get; init; }

    /// <summary>The unknowns that are eliminated here.</summary>
    public required int[] Pivots { get; init; }

    /// <summary>Where the stencil matrix stores the diagonal entry of each pivot.</summary>
    public required int[] Diagonals { get; init; }

    public required int BoundaryCount { get; init; }

    /// <summary>The local number of the first boundary node.</summary>
    public required int BoundaryStart { get; init; }

    /// <summary>The padded order of the frontal matrix.</summary>
    public int Size => Space.Size;

    /// <summary>Where the panel starts among the subtree's factors, in real numbers.</summary>
    public long PanelOffset => Space.PanelOffset;

    /// <summary>The length of the subtree's factors, in real numbers.</summary>
    public long FactorLength => Space.FactorLength;

    /// <summary>For each group of four local columns, where its first row lies in the panel.</summary>
    public required int[] ColumnGroups { get; init; }

    public required MatrixEntry[] Entries { get; init; }

    /// <summary>The length in real numbers of this frontal matrix, and of the column growths stored after it.</summary>
    public long MatrixSpace => Space.Square;
}

/// <summary>A front in its place under a parent.</summary>
/// <param name="Front">The front.</param>
/// <param name="Node">The index of its box's first unknown, relative to that of the parent's box.</param>
/// <param name="FactorOffset">Where its subtree's factors start among the parent's.</param>
/// <param name="Rows">The parent's local number of each of its boundary nodes, in increasing order.</param>
/// <param name="PivotRows">How many of those are pivots of the parent.</param>
/// <param name="Runs">The same map as Rows, in runs of columns that each fall into one vector of the parent.</param>
internal sealed record Child(Front Front, int Node, long FactorOffset, int[] Rows, int PivotRows, ColumnRun[] Runs);
