namespace Fwi.Frequency;

/// <summary>
/// The elimination of one patch: a box of about 15 by 15 nodes at the bottom of a 9-point grid's dissection. Its fronts
/// are too small to fill vectors. But all patches are alike, so one plan serves them all, with no padding.
/// </summary>
/// <remarks>
/// A tile is a patch with the ring of separators around it. A node's rank is its place in the reverse order of
/// elimination, so the ring has the lowest ranks. The matrix is L^T D L with L lower triangular. A row stores -L for
/// the nodes of lower rank that it is coupled to, and then 1 / D. The rows are packed one after another, and an entry's
/// index in that packed array is its slot.
/// </remarks>
internal sealed class PatchPlan
{
    /// <summary>The real numbers of a node in a tile of fields: 16 real parts, then 16 imaginary ones.</summary>
    public const int NodeLength = 2 * WavefieldBlock.MaxCount;

    /// <summary>The columns that the factorisation's kernel takes at once.</summary>
    public const int Group = 4;

    /// <summary>
    /// The length of the header before a patch's factors. It starts with 1 if they are stored as real.
    /// </summary>
    public const int Header = 2;

    private const int UsualPeriod = 16,
        ShortestPeriod = 12,
        LongestPeriod = 18;

    private readonly List<Triple> _nodes = [];
    private readonly List<int[]> _columns = [];
    private readonly List<int> _starts = [0];
    private readonly Dictionary<Triple, int> _ranks = [];
    private readonly Dictionary<(int, int), (int Axis, int Position, int Entries)> _cuts = [];

    private PatchPlan(Triple period)
    {
        (Period, Tile) = (period, period + new Triple(1, 1, 0));
        Triple inner = period - new Triple(1, 1, 0);
        AddRows(Around(default, inner), []);
        RingCount = _nodes.Count;
        List<(int[] Columns, int Pivots)> fronts = [];
        Dissect(default, inner, fronts);

        List<int> columns = [];
        List<PatchRow> rows = [];
        List<PatchFront> described = [];
        foreach (var (ranks, pivots) in fronts)
        {
            int ring = ranks.Length - pivots;
            rows.AddRange(ranks[ring..].Select((_, i) => new PatchRow(columns.Count, ring + i)));
            described.Add(new PatchFront(columns.Count, ring, pivots, _starts[ranks[^1]], Targets(ranks[..ring])));
            columns.AddRange(ranks.Select(Offset));
            Products += ((double)pivots * pivots * pivots / 6) + (pivots * ring * (pivots + ring + 1) / 2.0);
        }

        (Columns, Rows, Fronts) = ([.. columns], [.. rows], [.. described]);
        RingSlots = [.. Enumerable.Range(0, RingCount * RingCount).Select(i => Slot(i / RingCount, i % RingCount))];
    }

    /// <summary>The distance between separators along each axis.</summary>
    public Triple Period { get; }

    /// <summary>The size of a tile.</summary>
    public Triple Tile { get; }

    public int TileLength => NodeLength * (int)Tile.Product;

    public int RingCount { get; }

    /// <summary>The nodes by rank, counted from the patch's first.</summary>
    public IReadOnlyList<Triple> Nodes => _nodes;

    /// <summary>
    /// The number of slots in all the rows. The ring's slots come first, and receive the update matrix.
    /// </summary>
    public int Slots => _starts[^1];

    /// <summary>The slots of the patch's own rows, which are its factors.</summary>
    public int Entries => Slots - _starts[RingCount];

    /// <summary>The real numbers that are set aside for a patch's factors, in whole vectors.</summary>
    public int FactorLength => Dissection.Pad(Header + (2 * Entries), 16);

    /// <summary>The number of complex multiply-adds that factorise a patch.</summary>
    public double Products { get; }

    /// <summary>For each front in turn, where its columns' nodes lie in a tile of fields.</summary>
    public int[] Columns { get; }

    /// <summary>The patch's own rows, by rank.</summary>
    public PatchRow[] Rows { get; }

    /// <summary>The separators within the patch, each before those that it separates.</summary>
    public PatchFront[] Fronts { get; }

    /// <summary>The slot of each pair of the ring's nodes, as a square table.</summary>
    public int[] RingSlots { get; }

    /// <summary>The plan for a grid, or null if that has another stencil or is too small.</summary>
    public static PatchPlan? For(StencilPattern pattern) =>
        pattern.IsNinePoint && Math.Min(pattern.Nz, pattern.Nx) >= 8 && Math.Max(pattern.Nz, pattern.Nx) > LongestPeriod
            ? new PatchPlan(new Triple(PeriodOf(pattern.Nz), PeriodOf(pattern.Nx), 1))
            : null;

    public int Rank(Triple node) => _ranks[node];

    /// <summary>Where the node of a rank lies in a tile of fields.</summary>
    public int Offset(int rank) => NodeLength * Tile.IndexOf(_nodes[rank] + new Triple(1, 1, 0));

    public int Slot(int a, int b) =>
        _starts[Math.Max(a, b)] + Array.BinarySearch(_columns[Math.Max(a, b)], Math.Min(a, b));

    // The last patch along an axis extends past the grid, but is computed whole. So this takes the spacing of
    // separators that wastes the least work, among those that put no separator on the grid's edge.
    private static int PeriodOf(int length) =>
        Enumerable
            .Range(ShortestPeriod, LongestPeriod - ShortestPeriod + 1)
            .Where(period => length % period > 0)
            .DefaultIfEmpty(LongestPeriod + 1)
            .MinBy(period => ((period - 1.0 - (length % period)) / length) + (0.01 * Math.Abs(period - UsualPeriod)));

    private static IEnumerable<Triple> Within(Triple corner, Triple size) =>
        Enumerable.Range(0, (int)size.Product).Select(i => corner + size.NodeAt(i));

    private static IEnumerable<Triple> Around(Triple corner, Triple size) =>
        Within(corner - new Triple(1, 1, 0), size + new Triple(2, 2, 0)).Where(node => !size.Holds(node - corner));

    // Gives the next ranks to nodes that are coupled to one another and to a ring. Returns their front's columns.
    private int[] AddRows(IEnumerable<Triple> nodes, int[] ring)
    {
        int first = _nodes.Count;
        _nodes.AddRange(nodes);
        int[] columns = [.. ring, .. Enumerable.Range(first, _nodes.Count - first)];
        for (int rank = first; rank < _nodes.Count; rank++)
        {
            _ranks[_nodes[rank]] = rank;
            _columns.Add(columns);
            _starts.Add(_starts[^1] + ring.Length + rank - first + 1);
        }

        return columns;
    }

    private void Dissect(Triple corner, Triple size, List<(int[], int)> fronts)
    {
        if (size.Product == 0)
            return;
        var (axis, position, _) = BestCut(size);
        Triple separator = size.With(axis, 1);
        int[] ring = [.. Around(corner, size).Select(Rank).Order()];
        int[] columns = AddRows(Within(corner.With(axis, corner[axis] + position), separator), ring);
        fronts.Add((columns, (int)separator.Product));
        Dissect(corner, size.With(axis, position), fronts);
        Dissect(corner.With(axis, corner[axis] + position + 1), size.With(axis, size[axis] - position - 1), fronts);
    }

    // The cut that leaves the fewest entries.
    private (int Axis, int Position, int Entries) BestCut(Triple size)
    {
        if (size.Product == 0)
            return default;
        if (_cuts.TryGetValue((size.Z, size.X), out var best))
            return best;
        best.Entries = int.MaxValue;
        for (int axis = 0; axis < 2; axis++)
        {
            int pivots = size[1 - axis],
                own = (pivots * 2 * (size.Z + size.X + 2)) + (pivots * (pivots + 1) / 2);
            for (int position = size[axis] / 2; position < size[axis]; position++)
            {
                int entries =
                    own
                    + BestCut(size.With(axis, position)).Entries
                    + BestCut(size.With(axis, size[axis] - position - 1)).Entries;
                if (entries < best.Entries)
                    best = (axis, position, entries);
            }
        }

        return _cuts[(size.Z, size.X)] = best;
    }

    // Columns beyond the diagonal go to spare slots after the last.
    private int[] Targets(int[] ring)
    {
        List<int> targets = [];
        for (int first = 0; first < ring.Length; first += Group)
        {
            for (int row = first; row < ring.Length; row++)
            {
                for (int column = first; column < first + Group; column++)
                    targets.Add(column <= row ? Slot(ring[row], ring[column]) : Slots + column - first);
            }
        }

        return [.. targets];
    }
}

/// <summary>A row of a patch's factors.</summary>
/// <param name="FirstColumn">Where its columns start among the plan's. Its own node follows them.</param>
/// <param name="Length">Its entries before the diagonal.</param>
internal readonly record struct PatchRow(int FirstColumn, int Length);

/// <summary>A separator within a patch.</summary>
/// <param name="FirstColumn">Where its columns start among the plan's: its ring's, then its pivots'.</param>
/// <param name="Ring">The nodes around the box that it cuts.</param>
/// <param name="Pivots">Its own nodes.</param>
/// <param name="LastRow">The first slot of its last row, which is the first to be eliminated.</param>
/// <param name="Targets">
/// The slots of its update, by groups of columns. Each group lists the rows from that of its first column to the last.
/// </param>
internal sealed record PatchFront(int FirstColumn, int Ring, int Pivots, int LastRow, int[] Targets);
