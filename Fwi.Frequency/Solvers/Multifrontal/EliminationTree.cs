namespace Fwi.Frequency;

/// <summary>The symbolic analysis of a grid: its fronts, with every index map worked out once.</summary>
internal sealed class EliminationTree : FrontTree
{
    private readonly int _lanes;
    private readonly Dissection _dissection;
    private readonly Coupling[][] _rows;
    private readonly Dictionary<(Box, Ages, Seams), (Front Front, FrontNodes Nodes)> _kinds = [];
    private readonly Dictionary<Box, PatchShape> _shapes = [];
    private readonly Dictionary<int, int> _patchAt;

    public EliminationTree(Dissection dissection)
    {
        (Pattern, _lanes, _dissection, _rows) = (
            dissection.Pattern,
            dissection.Lanes,
            dissection,
            dissection.Pattern.Rows()
        );
        Root = Build(dissection.Whole, default, dissection.Compresses ? Seams.OfGrid : Seams.None).Front;
        List<PlacedPatch> patches = [];
        FindPatches(Root, 0, 0, patches);
        Patches = [.. patches];
        _patchAt = patches.Index().ToDictionary(each => each.Item.Corner, each => each.Index);
    }

    public StencilPattern Pattern { get; }

    public override Front Root { get; }

    public override int Size => Pattern.Size;

    public override int RowLength => Pattern.RowLength;

    public override Triple Steps => new(1, Pattern.UnknownAt(new(0, 1, 0)), Pattern.UnknownAt(new(0, 0, 1)));

    public override PlacedPatch[] Patches { get; }

    public override ArraySegment<PlacedPatch> PatchesOf(Front front, int corner) =>
        new(Patches, _patchAt[corner], front.Space.PatchCount);

    /// <summary>The unknowns in the order of their elimination.</summary>
    public int[] Order()
    {
        List<int> order = new(Pattern.Size);
        Visit(Root, 0);
        return [.. order];

        void Visit(Front front, int corner)
        {
            if (front is { First: { } first, Second: { } second })
            {
                Visit(first.Front, corner + first.Node);
                Visit(second.Front, corner + second.Node);
            }

            order.AddRange((front.Patch?.Shape.Order ?? front.Pivots).Select(node => corner + node));
        }
    }

    private static void FindPatches(Front front, int corner, long factorOffset, List<PlacedPatch> patches)
    {
        if (front.Patch is { } patch)
            patches.Add(new PlacedPatch(patch.Shape, corner, factorOffset));
        if (front is not { First: { } first, Second: { } second, Space.PatchCount: > 0 })
            return;
        FindPatches(first.Front, corner, factorOffset, patches);
        FindPatches(second.Front, corner + second.Node, factorOffset + second.FactorOffset, patches);
    }

    private Patch PatchOf(PatchPlan plan, Box box, FrontNodes nodes)
    {
        if (!_shapes.TryGetValue(box, out PatchShape? shape))
            _shapes[box] = shape = new PatchShape(plan, Pattern, box);
        List<int> ring = [];
        foreach (Slab slab in nodes.Ring)
        {
            for (int node = 0; node < slab.Size.Product; node++)
                ring.Add(plan.Rank(slab.Corner + slab.Size.NodeAt(node)));
        }

        return new Patch(shape, [.. ring]);
    }

    private (Front Front, FrontNodes Nodes) Build(Box box, Ages ages, Seams seams)
    {
        if (_kinds.TryGetValue((box, ages, seams), out var known))
            return known;

        Cut cut = _dissection.CutOf(box);
        int boundary = _dissection.Boundary(box),
            start = Dissection.Pad(cut.Pivots, _lanes);
        var nodes = new FrontNodes(Pattern, box, ages, seams, cut, start);

        Child? first = null,
            second = null;
        if (!cut.IsLeaf)
        {
            var (a, b) = box.Split(cut, Pattern.Reach);
            Triple beyond = default(Triple).With(cut.Axis, cut.Position + Pattern.Reach);
            first = Place(
                Build(a, ages.After((2 * cut.Axis) + 1), seams.Within(default, a.Size, Pattern.Reach)),
                default,
                0,
                nodes,
                start
            );
            second = Place(
                Build(b, ages.After(2 * cut.Axis), seams.Within(beyond, b.Size, Pattern.Reach)),
                beyond,
                first.Front.FactorLength,
                nodes,
                start
            );
        }

        var (pivots, diagonals, entries) = PivotRows(nodes, cut.Pivots);
        SubtreeSpace space = _dissection.SpaceOf(box);
        var front = new Front
        {
            Extent = box.Size with { Z = box.Size.Z * Pattern.UnknownsPerNode },
            First = first,
            Second = second,
            Patch = cut.IsLeaf && _dissection.Patches is { } plan ? PatchOf(plan, box, nodes) : null,
            Pivots = pivots,
            Diagonals = diagonals,
            BoundaryCount = boundary,
            BoundaryStart = start,
            Space = space,
            ColumnGroups = ColumnGroups(cut.Pivots, space, _lanes),
            Entries = entries,
        };
        return _kinds[(box, ages, seams)] = (front, nodes);
    }

    private Child Place(
        (Front Front, FrontNodes Nodes) child,
        Triple corner,
        long factorOffset,
        FrontNodes parent,
        int boundaryStart
    )
    {
        int[] rows = new int[child.Front.BoundaryCount];
        int count = 0,
            pivotRows = 0;
        foreach (Slab slab in child.Nodes.Ring)
        {
            for (int node = 0; node < slab.Size.Product; node++)
            {
                int local = parent.LocalNumber(corner + slab.Corner + slab.Size.NodeAt(node));
                for (int unknown = 0; unknown < _rows.Length; unknown++)
                    rows[count++] = local + unknown;
                pivotRows += local < boundaryStart ? _rows.Length : 0;
            }
        }

        return new Child(child.Front, Pattern.UnknownAt(corner), factorOffset, rows, pivotRows, Runs(rows, _lanes));
    }

    // A neighbour without a local number was eliminated further down, or lies outside the grid.
    private (int[] Pivots, int[] Diagonals, MatrixEntry[] Entries) PivotRows(FrontNodes nodes, int count)
    {
        int[] pivots = new int[count],
            diagonals = new int[count];
        Triple[] places = [.. nodes.Pivots];
        List<MatrixEntry> entries = [];
        for (int row = 0; row < count; row++)
        {
            int own = row % _rows.Length;
            Triple node = places[row / _rows.Length];
            pivots[row] = Pattern.UnknownAt(node) + own;
            int stored = pivots[row] * Pattern.RowLength;
            diagonals[row] = stored + own;
            foreach (Coupling coupling in _rows[own])
            {
                if (nodes.LocalNumber(node + coupling.Offset) is int local and >= 0 && local + coupling.Other >= row)
                    entries.Add(new MatrixEntry(stored + coupling.Entry, row, local + coupling.Other));
            }
        }

        return (pivots, diagonals, [.. entries]);
    }
}
