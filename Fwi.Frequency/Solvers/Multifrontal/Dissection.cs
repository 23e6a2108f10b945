namespace Fwi.Frequency;

/// <summary>
/// Chooses where nested dissection cuts each box, by dynamic programming on a cost model of the kernels. Few distinct
/// boxes arise, so it also finds quickly how much memory any grid needs. The cuts are the same on every machine.
/// </summary>
/// <param name="pattern">The grid and its couplings.</param>
/// <param name="lanes">The numbers in a vector, to which the memory is padded.</param>
/// <param name="largeFrom">The order from which a front is stored in bands.</param>
internal sealed class Dissection(StencilPattern pattern, int lanes = 4, int largeFrom = Dissection.LargeFrom)
{
    public const int LargeFrom = 400;

    private const int LargestLeaf = 32;

    // The cost model assumes this many solves after each factorisation, each of the whole tree for 16 sources.
    private const int Sweeps = 5;

    // Boxes with three axes come in far more shapes, so fewer cuts of each are tried.
    private static readonly Search Plane = new(AllUpTo: 20, ShiftFrom: 150, Percents: [0, 7, 14, 22], Aspect: 2),
        Volume = new(AllUpTo: 5, ShiftFrom: 16, Percents: [0, 8, 16], Aspect: 1.5);

    private readonly Search _search = pattern.Rank == 2 ? Plane : Volume;
    private readonly Dictionary<Box, Cut> _cuts = [];
    private readonly Dictionary<Box, SubtreeSpace> _spaces = [];

    public StencilPattern Pattern => pattern;

    public int Lanes => lanes;

    /// <summary>If not null, all cuts lie on a lattice, and the leaves between them are patches.</summary>
    public PatchPlan? Patches { get; } = PatchPlan.For(pattern);

    /// <summary>Whether fronts of more than twice the order of the large ones are compressed.</summary>
    public bool Compresses { get; init; }

    public Box Whole { get; } = new(pattern.Shape, 0);

    /// <summary>The entries of a front's rows of U, padded to whole vectors.</summary>
    public static long PanelEntries(int pivots, int boundary, int lanes)
    {
        long strips = Pad(pivots, lanes) / lanes;
        return (lanes * ((lanes * strips * (strips - 1) / 2) + pivots)) + ((long)pivots * Pad(boundary, lanes));
    }

    public static int Pad(int count, int lanes) => (count + lanes - 1) / lanes * lanes;

    public static long Pad(long count, int lanes) => (count + lanes - 1) / lanes * lanes;

    /// <summary>The unknowns on the ring around a box.</summary>
    public int Boundary(Box box) => checked((int)(pattern.UnknownsPerNode * box.Ring(pattern.Reach)));

    public Cut CutOf(Box box)
    {
        if (_cuts.TryGetValue(box, out Cut best))
            return best;
        if (Patches is { } plan)
            return _cuts[box] = CutOnLattice(box, plan.Period);

        int unknowns = (int)(pattern.UnknownsPerNode * box.Size.Product),
            longest = Math.Max(box.Size.Z, Math.Max(box.Size.X, box.Size.Y)),
            shortestToCut = pattern.Reach + 2;
        bool mayBeLeaf = unknowns <= LargestLeaf || longest < shortestToCut;
        best = new Cut(0, 0, unknowns, mayBeLeaf ? FrontCost(unknowns, Boundary(box)) : double.PositiveInfinity);
        for (int axis = pattern.Rank - 1; axis >= 0; axis--)
        {
            int length = box.Size[axis],
                pivots = unknowns / length * pattern.Reach;
            if (length < shortestToCut || _search.Aspect * length < longest)
                continue;
            int[] positions = Positions(length, longest, box.Has((2 * axis) + 1) - box.Has(2 * axis));
            best = Cheapest(box, axis, pivots, positions, best);
        }

        return _cuts[box] = best;
    }

    /// <summary>The complex entries that the factors occupy.</summary>
    public long StoredEntries => SpaceOf(Whole).FactorLength / 2;

    public SubtreeSpace SpaceOf(Box box)
    {
        if (_spaces.TryGetValue(box, out SubtreeSpace? known))
            return known;
        Cut cut = CutOf(box);
        if (cut.IsLeaf && Patches is not null)
            return _spaces[box] = new(Boundary(box), lanes, Patches);
        var (first, second) = box.Split(cut, pattern.Reach);
        long order = cut.Pivots + Boundary(box);
        FrontKind kind =
            cut.IsLeaf || order < largeFrom ? FrontKind.Small
            : Compresses && order >= 2L * largeFrom && cut.Pivots >= largeFrom / 4 ? FrontKind.Compressed
            : FrontKind.Large;
        return _spaces[box] = new(
            cut.Pivots,
            Boundary(box),
            lanes,
            kind,
            cut.IsLeaf ? null : (SpaceOf(first), SpaceOf(second))
        );
    }

    private Cut Cheapest(Box box, int axis, int pivots, IEnumerable<int> positions, Cut best)
    {
        double own = FrontCost(pivots, Boundary(box));
        foreach (int position in positions)
        {
            var cut = new Cut(axis, position, pivots, 0);
            var (a, b) = box.Split(cut, pattern.Reach);
            double cost = own + CutOf(a).Cost + CutOf(b).Cost;
            if (cost < best.Cost)
                best = cut with { Cost = cost };
        }

        return best;
    }

    // Each usual cut is tried on the lattice line before it and on the one after it. All patches cost the same, so
    // their cost is left out.
    private Cut CutOnLattice(Box box, Triple period)
    {
        Triple size = box.Size;
        if (size.Z < period.Z && size.X < period.X)
            return default;
        var best = new Cut(0, 0, 0, double.PositiveInfinity);
        for (int axis = 1; axis >= 0; axis--)
        {
            var (length, other, step) = (size[axis], size[1 - axis], period[axis]);
            if (length < step || _search.Aspect * length < other)
                continue;
            IEnumerable<int> positions =
                from position in Positions(length, int.MaxValue, box.Has((2 * axis) + 1) - box.Has(2 * axis))
                from line in (int[])[(position + 1) / step, (position + step) / step]
                select (Math.Clamp(line, 1, length / step) * step) - 1;
            best = Cheapest(box, axis, other, positions.Distinct(), best);
        }

        return best;
    }

    // The part on the grid's edge has a shorter ring, so it should be the larger. The shift is +1 if the first part is
    // on the edge, and -1 if the second is.
    private int[] Positions(int length, int longest, int shift)
    {
        int last = length - pattern.Reach - 1;
        if (longest <= _search.AllUpTo)
            return [.. Enumerable.Range(1, last)];
        int[] percents = shift == 0 || length < _search.ShiftFrom ? [0] : _search.Percents;
        return Array.ConvertAll(percents, percent => Math.Clamp((last + 2) * (50 + (percent * shift)) / 100, 1, last));
    }

    // Roughly the cycles of one front with 4-lane vectors: its arithmetic, its copying and its fixed overheads.
    private static double FrontCost(int pivots, int boundary)
    {
        double p = pivots,
            b = Pad(boundary, 4);
        double factorize = (p * p * p / 12) + (p * (p + 4) * b / 4) + (b * (b + 4) * (p + 3) / 4) + (100 * p) + 400;
        double sweep = (8.0 * PanelEntries(pivots, boundary, 4)) + (16 * (p + b)) + 150;
        return factorize + (Sweeps * sweep);
    }

    /// <summary>Which cuts are tried.</summary>
    /// <param name="AllUpTo">In a box no longer than this, every position of the cut is tried.</param>
    /// <param name="ShiftFrom">Axes at least this long are cut off their middle too.</param>
    /// <param name="Percents">How far off the middle those cuts are, in percent of the axis's length.</param>
    /// <param name="Aspect">An axis that is this many times shorter than the longest is not cut.</param>
    private sealed record Search(int AllUpTo, int ShiftFrom, int[] Percents, double Aspect);
}
