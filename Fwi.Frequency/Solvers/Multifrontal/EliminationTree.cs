namespace Fwi.Frequency;

/// <summary>The symbolic analysis of a grid: its fronts, with every index map worked out once.</summary>
internal sealed class EliminationTree
{
    private readonly int _lanes;
    private readonly Dissection _dissection;
    private readonly Dictionary<(Box, Ages), (Front Front, (int Z, int X)[] Ring)> _kinds = [];

    public EliminationTree(int nz, int nx, int lanes)
    {
        (Nz, Nx, _lanes, _dissection) = (nz, nx, lanes, new Dissection(nz, nx));
        Root = Build(_dissection.Whole, default).Front;
    }

    public int Nz { get; }

    public int Nx { get; }

    public Front Root { get; }

    /// <summary>The grid nodes in the order of their elimination.</summary>
    public int[] Order()
    {
        List<int> order = new(Nz * Nx);
        Visit(Root, 0);
        return [.. order];

        void Visit(Front front, int corner)
        {
            if (front is { First: { } first, Second: { } second })
            {
                Visit(first.Front, corner + first.Node);
                Visit(second.Front, corner + second.Node);
            }

            order.AddRange(front.Pivots.Select(node => corner + node));
        }
    }

    // The ring in the order of its elimination, which makes a child's upper triangle map into its parent's: the
    // youngest separator first. A corner belongs to the older of the two that meet there.
    private static (int Z, int X)[] Ring(Box box, Ages ages)
    {
        IEnumerable<(int Z, int X)> rows = Rectangle(-1, -box.Left, box.Top, box.Nx + box.Left + box.Right)
            .Concat(Rectangle(box.Nz, -box.Left, box.Bottom, box.Nx + box.Left + box.Right));
        IEnumerable<(int Z, int X)> columns = Rectangle(0, -1, box.Nz, box.Left)
            .Concat(Rectangle(0, box.Nx, box.Nz, box.Right));
        return [.. rows.Concat(columns).OrderBy(node => (Age(node), node.X, node.Z))];

        int Age((int Z, int X) node) =>
            Math.Max(
                node.Z < 0 ? ages.Top
                    : node.Z == box.Nz ? ages.Bottom
                    : 0,
                node.X < 0 ? ages.Left
                    : node.X == box.Nx ? ages.Right
                    : 0
            );
    }

    private static (int Z, int X)[] Rectangle(int z, int x, int nz, int nx) =>
        [.. Enumerable.Range(0, nz * nx).Select(i => (z + (i % nz), x + (i / nz)))];

    private (Front Front, (int Z, int X)[] Ring) Build(Box box, Ages ages)
    {
        if (_kinds.TryGetValue((box, ages), out var known))
            return known;

        Cut cut = _dissection.CutOf(box);
        var pivots =
            cut.IsLeaf ? Rectangle(0, 0, box.Nz, box.Nx)
            : cut.Vertical ? Rectangle(0, cut.Position, box.Nz, 1)
            : Rectangle(cut.Position, 0, 1, box.Nx);
        var ring = Ring(box, ages);
        int start = Dissection.Pad(pivots.Length, _lanes),
            size = start + Dissection.Pad(ring.Length, _lanes);
        var local = pivots
            .Index()
            .Concat(ring.Select((node, i) => (Index: start + i, Item: node)))
            .ToDictionary(pair => pair.Item, pair => pair.Index);

        Child? first = null,
            second = null;
        long panelOffset = 0;
        if (!cut.IsLeaf)
        {
            var (a, b) = box.Split(cut);
            first = Place(Build(a, ages.After(cut.Vertical ? Side.Right : Side.Bottom)), 0, 0, 0, local, start);
            var (z, x) = cut.Vertical ? (0, cut.Position + 1) : (cut.Position + 1, 0);
            second = Place(
                Build(b, ages.After(cut.Vertical ? Side.Left : Side.Top)),
                z,
                x,
                first.Front.FactorLength,
                local,
                start
            );
            panelOffset = first.Front.FactorLength + second.Front.FactorLength;
        }

        var front = new Front
        {
            Box = box,
            First = first,
            Second = second,
            Pivots = [.. pivots.Select(node => node.Z + (Nz * node.X))],
            BoundaryCount = ring.Length,
            BoundaryStart = start,
            Size = size,
            PanelOffset = panelOffset,
            FactorLength = panelOffset + (2 * Dissection.PanelEntries(pivots.Length, ring.Length, _lanes)),
            ColumnGroups = ColumnGroups(pivots.Length, size),
            Entries = Entries(pivots, local, size),
        };
        return _kinds[(box, ages)] = (front, ring);
    }

    private Child Place(
        (Front Front, (int Z, int X)[] Ring) child,
        int z,
        int x,
        long factorOffset,
        Dictionary<(int, int), int> local,
        int boundaryStart
    )
    {
        int[] rows = [.. child.Ring.Select(node => local[(node.Z + z, node.X + x)])];
        List<ColumnRun> runs = [];
        for (int first = 0, end = 1; first < rows.Length; first = end++)
        {
            while (end < rows.Length && rows[end] % _lanes > 0 && rows[end] == rows[end - 1] + 1)
                end++;
            int lane = rows[first] % _lanes;
            runs.Add(new ColumnRun(first - lane, rows[first] - lane, lane, lane + end - first));
        }

        return new Child(
            child.Front,
            z + (Nz * x),
            factorOffset,
            rows,
            rows.Count(row => row < boundaryStart),
            [.. runs]
        );
    }

    private int[] ColumnGroups(int pivots, int size)
    {
        int[] groups = new int[size / 4];
        for (int column = 0, offset = 0; column < size; column += _lanes)
        {
            for (int within = 0; within < _lanes; within += 4)
                groups[(column + within) / 4] = offset + within;
            offset += 2 * _lanes * Math.Min(column + _lanes, pivots);
        }

        return groups;
    }

    // A neighbour without a local number was eliminated further down, or lies outside the grid.
    private MatrixEntry[] Entries((int Z, int X)[] pivots, Dictionary<(int, int), int> local, int size)
    {
        List<MatrixEntry> entries = [];
        foreach (var (row, (z, x)) in pivots.Index())
        {
            for (int neighbour = 0; neighbour < 9; neighbour++)
            {
                int dz = (neighbour % 3) - 1,
                    dx = (neighbour / 3) - 1;
                if (local.TryGetValue((z + dz, x + dx), out int column) && column >= row)
                    entries.Add(
                        new MatrixEntry(StencilMatrix.Entry(z + (Nz * x), dz, dx, Nz), (2 * size * row) + column)
                    );
            }
        }

        return [.. entries];
    }

    private enum Side
    {
        Top,
        Bottom,
        Left,
        Right,
    }

    /// <summary>The separators around a box, ranked from 1 for the youngest; 0 where there is none.</summary>
    private readonly record struct Ages(int Top, int Bottom, int Left, int Right)
    {
        /// <summary>The ranks once a new separator has become one side.</summary>
        public Ages After(Side side)
        {
            int[] old = [Top, Bottom, Left, Right];
            old[(int)side] = 0;
            int[] ranks = [.. old.Select(age => age == 0 ? 0 : 1 + old.Count(other => other > 0 && other <= age))];
            ranks[(int)side] = 1;
            return new Ages(ranks[0], ranks[1], ranks[2], ranks[3]);
        }
    }
}
