namespace Fwi.Frequency;

/// <summary>
/// Nested dissection of a mesh of elements in rows and columns. It cuts only along the elements' edges, so a separator
/// is one node wide whatever their degree. It numbers the unknowns in the order of their elimination, which makes
/// those of each subtree consecutive.
/// </summary>
internal sealed class ElementTree : FrontTree
{
    private readonly int _rows,
        _lanes;
    private readonly int[][] _elements;

    // The elements that share each unknown, and whether a leaf has taken its diagonal entry.
    private readonly Block[] _users;
    private readonly bool[] _isTaken;
    private readonly Queue<int> _pivotCounts = [];
    private int _numbered;

    /// <summary>Analyses a mesh, and renumbers its elements' unknowns in place.</summary>
    /// <param name="rows">The elements in a column. Element (row, column) has the number row + rows column.</param>
    /// <param name="elements">For each element, the unknown in each of its slots, or -1 for none.</param>
    /// <param name="size">The number of unknowns.</param>
    /// <param name="lanes">The numbers in the solver's vectors.</param>
    public ElementTree(int rows, int[][] elements, int size, int lanes)
    {
        (_rows, _lanes, _elements, Size) = (rows, lanes, elements, size);
        (_users, _isTaken) = (new Block[size], new bool[size]);
        foreach (var (element, unknowns) in elements.Index())
        {
            var (column, row) = Math.DivRem(element, rows);
            foreach (int unknown in unknowns)
            {
                if (unknown >= 0)
                    _users[unknown] = _users[unknown].With(row, column);
            }
        }

        var whole = new Block(0, rows, 0, elements.Length / rows);
        int[] numbers = new int[size];
        Number(whole, [.. Enumerable.Range(0, size)], new int[size], numbers);
        foreach (int[] unknowns in elements)
        {
            foreach (ref int unknown in unknowns.AsSpan())
                unknown = unknown < 0 ? -1 : numbers[unknown];
        }

        Root = Build(whole, 0).Front;
        (_users, _isTaken) = ([], []);
    }

    public override Front Root { get; }

    public override int Size { get; }

    /// <summary>Returns the space that a mesh would take with the same number of unknowns at every node.</summary>
    public static SubtreeSpace SpaceOf(int rows, int columns, int degree, int unknownsPerNode, int lanes)
    {
        Dictionary<(int, int, int), SubtreeSpace> known = [];
        return Space(rows, columns, 0);

        SubtreeSpace Space(int high, int wide, int sides)
        {
            if (known.TryGetValue((high, wide, sides), out SubtreeSpace? space))
                return space;
            var box = new Box(default, sides);
            int down = (degree * high) + 1 - box.Has(0) - box.Has(1),
                across = (degree * wide) + 1 - box.Has(2) - box.Has(3);
            int boundary = unknownsPerNode * (int)(box with { Size = new(down, across, 1) }).Ring(1);
            var (nodes, children) =
                high * wide == 1 ? (down * across, ((SubtreeSpace, SubtreeSpace)?)null)
                : wide >= high ? (down, (Space(high, wide / 2, sides | 8), Space(high, wide - (wide / 2), sides | 4)))
                : (across, (Space(high / 2, wide, sides | 2), Space(high - (high / 2), wide, sides | 1)));
            return known[(high, wide, sides)] = NewSpace(unknownsPerNode * nodes, boundary, lanes, children);
        }
    }

    private static SubtreeSpace NewSpace(int pivots, int boundary, int lanes, (SubtreeSpace, SubtreeSpace)? children) =>
        new(
            pivots,
            boundary,
            lanes,
            children is null || pivots + boundary < Dissection.LargeFrom ? FrontKind.Small : FrontKind.Large,
            children
        );

    // Numbers the unknowns that only a block's elements have: those of each half, and then those that both share.
    private void Number(Block block, Span<int> unknowns, Span<int> spare, int[] numbers)
    {
        if (!block.IsOneElement)
        {
            var (first, second) = block.Halves();
            int inFirst = Take(first, unknowns, spare),
                inSecond = Take(second, unknowns[inFirst..], spare);
            Number(first, unknowns[..inFirst], spare, numbers);
            Number(second, unknowns.Slice(inFirst, inSecond), spare, numbers);
            unknowns = unknowns[(inFirst + inSecond)..];
        }

        foreach (int unknown in unknowns)
            numbers[unknown] = _numbered++;
        _pivotCounts.Enqueue(unknowns.Length);
    }

    // Moves the unknowns that lie within a block to the front, keeping the order of both parts, and counts them.
    private int Take(Block block, Span<int> unknowns, Span<int> spare)
    {
        var (inside, outside) = (0, 0);
        foreach (int unknown in unknowns)
        {
            if (block.Holds(_users[unknown]))
                unknowns[inside++] = unknown;
            else
                spare[outside++] = unknown;
        }

        spare[..outside].CopyTo(unknowns[inside..]);
        return inside;
    }

    // The front of a block whose unknowns are numbered from a corner on, with its boundary's unknowns in rising order.
    private (Front Front, int[] Boundary) Build(Block block, int corner)
    {
        (Front Front, int[] Boundary)[] halves = [];
        ElementLeaf? leaf = null;
        int[] unknowns;
        if (block.IsOneElement)
        {
            (leaf, unknowns) = Leaf(block.Top + (_rows * block.Left));
        }
        else
        {
            var (first, second) = block.Halves();
            var one = Build(first, corner);
            halves = [one, Build(second, corner + one.Front.Extent.Z)];
            unknowns = Union(halves[0].Boundary, halves[1].Boundary);
        }

        int count = _pivotCounts.Dequeue(),
            below = halves.Sum(half => half.Front.Extent.Z),
            start = Dissection.Pad(count, _lanes);
        SubtreeSpace space = NewSpace(
            count,
            unknowns.Length - count,
            _lanes,
            halves is [var a, var b] ? (a.Front.Space, b.Front.Space) : null
        );
        int[] pivots = [.. Enumerable.Range(below, count)];
        var front = new Front
        {
            Extent = new(below + count, 1, 1),
            First = halves is [] ? null : Place(halves[0], null),
            Second = halves is [] ? null : Place(halves[1], halves[0].Front),
            Patch = null,
            Element = leaf,
            Pivots = pivots,
            Diagonals = pivots,
            BoundaryCount = unknowns.Length - count,
            BoundaryStart = start,
            Space = space,
            ColumnGroups = ColumnGroups(count, space, _lanes),
            Entries = [],
        };
        return (front, unknowns[count..]);

        Child Place((Front Front, int[] Boundary) child, Front? elder)
        {
            int[] rows = new int[child.Boundary.Length];
            int pivotRows = 0;
            for (int row = 0, local = 0; row < rows.Length; row++)
            {
                while (unknowns[local] < child.Boundary[row])
                    local++;
                rows[row] = local < count ? local : local - count + start;
                pivotRows += local < count ? 1 : 0;
            }

            return new(
                child.Front,
                elder?.Extent.Z ?? 0,
                elder?.FactorLength ?? 0,
                rows,
                pivotRows,
                Runs(rows, _lanes)
            );
        }
    }

    private (ElementLeaf Leaf, int[] Unknowns) Leaf(int element)
    {
        int[] unknowns = [.. _elements[element]],
            slots = [.. Enumerable.Range(0, unknowns.Length)];
        Array.Sort(unknowns, slots);
        int absent = Array.LastIndexOf(unknowns, -1) + 1;
        List<(int, int)> diagonals = [];
        for (int i = absent; i < unknowns.Length; i++)
        {
            if (!_isTaken[unknowns[i]])
                diagonals.Add((slots[i], unknowns[i]));
            _isTaken[unknowns[i]] = true;
        }

        return (new ElementLeaf(element, slots[absent..], [.. diagonals]), unknowns[absent..]);
    }

    private static int[] Union(int[] first, int[] second)
    {
        List<int> all = new(first.Length + second.Length);
        var (i, j) = (0, 0);
        while (i < first.Length && j < second.Length)
        {
            int next = Math.Min(first[i], second[j]);
            all.Add(next);
            i += first[i] == next ? 1 : 0;
            j += second[j] == next ? 1 : 0;
        }

        return [.. all, .. first.AsSpan(i), .. second.AsSpan(j)];
    }

    /// <summary>The elements from Top and Left up to, but not including, Bottom and Right.</summary>
    private readonly record struct Block(int Top, int Bottom, int Left, int Right)
    {
        public bool IsOneElement => (Bottom - Top, Right - Left) == (1, 1);

        public Block With(int row, int column) =>
            Bottom == 0
                ? new(row, row + 1, column, column + 1)
                : new(
                    Math.Min(Top, row),
                    Math.Max(Bottom, row + 1),
                    Math.Min(Left, column),
                    Math.Max(Right, column + 1)
                );

        public bool Holds(Block other) =>
            other.Top >= Top && other.Bottom <= Bottom && other.Left >= Left && other.Right <= Right;

        public (Block First, Block Second) Halves() =>
            Right - Left >= Bottom - Top
                ? (this with { Right = (Left + Right) / 2 }, this with { Left = (Left + Right) / 2 })
                : (this with { Bottom = (Top + Bottom) / 2 }, this with { Top = (Top + Bottom) / 2 });
    }
}
