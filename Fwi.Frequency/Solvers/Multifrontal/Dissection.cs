namespace Fwi.Frequency;

/// <summary>
/// The shape of a rectangle of nodes, and on which sides (1 or 0) a separator rather than the grid's edge lies.
/// </summary>
internal readonly record struct Box(int Nz, int Nx, int Top, int Bottom, int Left, int Right)
{
    /// <summary>The ring of nodes around the box.</summary>
    public int Boundary => ((Nz + Top + Bottom) * (Left + Right)) + (Nx * (Top + Bottom));

    public (Box First, Box Second) Split(Cut cut) =>
        cut.Vertical
            ? (this with { Nx = cut.Position, Right = 1 }, this with { Nx = Nx - cut.Position - 1, Left = 1 })
            : (this with { Nz = cut.Position, Bottom = 1 }, this with { Nz = Nz - cut.Position - 1, Top = 1 });
}

/// <summary>
/// A separator: one column (vertical) or row of a box. Position 0 means none, so that the box is a leaf.
/// </summary>
internal readonly record struct Cut(bool Vertical, int Position, int Pivots, double Cost)
{
    public bool IsLeaf => Position == 0;
}

/// <summary>
/// Chooses where nested dissection cuts each box, by dynamic programming on a cost model of the kernels. Few distinct
/// shapes arise, so this also gives the memory of any grid in a moment. The cuts are the same on every machine.
/// </summary>
internal sealed class Dissection(int nz, int nx)
{
    private const int LargestLeaf = 32;
    private const int SearchAllCutsUpTo = 20,
        ShiftCutsFrom = 150;

    // The solves that follow a typical factorisation, in full sweeps of 16 sources.
    private const int Sweeps = 5;

    private readonly Dictionary<Box, Cut> _cuts = [];

    public Box Whole { get; } = new(nz, nx, 0, 0, 0, 0);

    /// <summary>The entries of a front's rows of U, padded to whole vectors.</summary>
    public static long PanelEntries(int pivots, int boundary, int lanes)
    {
        long strips = Pad(pivots, lanes) / lanes;
        return (lanes * ((lanes * strips * (strips - 1) / 2) + pivots)) + ((long)pivots * Pad(boundary, lanes));
    }

    public static int Pad(int count, int lanes) => (count + lanes - 1) / lanes * lanes;

    public Cut CutOf(Box box)
    {
        if (_cuts.TryGetValue(box, out Cut best))
            return best;

        long area = (long)box.Nz * box.Nx;
        best = new Cut(
            false,
            0,
            (int)area,
            area <= LargestLeaf ? FrontCost((int)area, box.Boundary) : double.PositiveInfinity
        );
        foreach (bool vertical in (ReadOnlySpan<bool>)[true, false])
        {
            var (length, pivots) = vertical ? (box.Nx, box.Nz) : (box.Nz, box.Nx);
            if (length < 3 || 2 * length < pivots)
                continue;
            foreach (int position in Positions(length, pivots, vertical ? box.Right - box.Left : box.Bottom - box.Top))
            {
                var cut = new Cut(vertical, position, pivots, 0);
                var (a, b) = box.Split(cut);
                double cost = FrontCost(pivots, box.Boundary) + CutOf(a).Cost + CutOf(b).Cost;
                if (cost < best.Cost)
                    best = cut with { Cost = cost };
            }
        }

        return _cuts[box] = best;
    }

    /// <summary>The complex entries that the factors occupy.</summary>
    public long StoredEntries(int lanes)
    {
        var known = new Dictionary<Box, long>();
        return Count(Whole);

        long Count(Box box)
        {
            if (known.TryGetValue(box, out long total))
                return total;
            Cut cut = CutOf(box);
            var (first, second) = box.Split(cut);
            return known[box] =
                PanelEntries(cut.Pivots, box.Boundary, lanes) + (cut.IsLeaf ? 0 : Count(first) + Count(second));
        }
    }

    /// <summary>An upper bound on the doubles of the frontal matrices that are alive at once.</summary>
    public long FrontSpace(int lanes, int threads)
    {
        var known = new Dictionary<(Box, int), long>();
        return Space(Whole, threads);

        long Space(Box box, int share)
        {
            if (known.TryGetValue((box, share), out long total))
                return total;
            Cut cut = CutOf(box);
            if (cut.IsLeaf)
                return Own(box);
            var (a, b) = box.Split(cut);
            return known[(box, share)] =
                Own(box)
                + (
                    share > 1
                        ? Space(a, share - (share / 2)) + Space(b, share / 2)
                        : Math.Max(Space(a, 1), Own(a) + Space(b, 1))
                );
        }

        long Own(Box box)
        {
            long size = Pad(CutOf(box).Pivots, lanes) + Pad(box.Boundary, lanes);
            return ((2 * size) + 1) * size;
        }
    }

    // The part on the grid's edge has a shorter ring, so it should be the larger. The shift is +1 if that is the first,
    // and -1 if the second.
    private static int[] Positions(int length, int pivots, int shift)
    {
        if (Math.Max(length, pivots) <= SearchAllCutsUpTo)
            return [.. Enumerable.Range(1, length - 2)];
        int[] percents = shift == 0 || length < ShiftCutsFrom ? [0] : [0, 7, 14, 22];
        return Array.ConvertAll(percents, percent => length * (50 + (percent * shift)) / 100);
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
}
