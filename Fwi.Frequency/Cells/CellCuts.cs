namespace Fwi.Frequency;

/// <summary>
/// The <see cref="SurfaceCuts"/> of one cell, for a physics whose unknowns are mixtures of the fields that vanish on
/// the surface. Each entry of such a field's matrix becomes a weighted sum of the cell's entries.
/// </summary>
internal static class CellCuts
{
    // Every way in which an entry may reach another, in 2D and in 3D: unchanged, or from a coupling of air to ground.
    private static readonly Move[][] Moves = [Possible(corners: 4), Possible(corners: 8)];

    /// <summary>The factor of each move in the cells that touch the air, given each cell's first corner.</summary>
    public static Dictionary<int, double[]> Of(PaddedSurface surface, IEnumerable<(int Number, Triple First)> cells)
    {
        int rank = surface.Grid.Axes.Length;
        double[] none = new double[Moves[rank - 2].Length];
        return (
            from cell in cells
            let nodes = Enumerable
                .Range(0, 1 << rank)
                .Select(corner => cell.First + CellEntry.OffsetOf(corner))
                .ToArray()
            where nodes.Any(surface.IsAir)
            select (cell.Number, nodes.All(surface.IsAir) ? none : Factors(surface, nodes, Moves[rank - 2]))
        ).ToDictionary();
    }

    private static double[] Factors(PaddedSurface surface, Triple[] nodes, Move[] moves)
    {
        double[] factors = Array.ConvertAll(moves, move =>
            move.From == move.To && !surface.IsAir(nodes[move.To.I]) && !surface.IsAir(nodes[move.To.J]) ? 1.0 : 0
        );
        foreach (Triple air in nodes.Where(surface.IsAir))
        {
            foreach (Triple ground in nodes.Where(node => !surface.IsAir(node)))
            {
                foreach (var (a, b, factor) in SurfaceCuts.Of(surface, air, ground))
                    factors[Array.IndexOf(moves, new Move(PairOf(air, ground), PairOf(a, b)))] += factor;
            }
        }

        return factors;

        (int, int) PairOf(Triple a, Triple b) => Pair(Array.IndexOf(nodes, a), Array.IndexOf(nodes, b));
    }

    /// <summary>The entry between corners i and j of a field's matrix, once the air has been cut away.</summary>
    public static ComplexTerm Apply(Cell cell, Func<int, int, ComplexTerm> matrix, int i, int j) =>
        !cell.Kind.IsCut
            ? matrix(i, j)
            : ComplexTerm.Sum(
                from move in Moves[cell.Rank - 2].Index()
                where move.Item.To == (i, j)
                select matrix(move.Item.From.I, move.Item.From.J) * cell[new CellSource.Cut(move.Index)]
            );

    /// <summary>1 at a corner in the air, whose unknowns are then zero, and 0 in the ground.</summary>
    public static ComplexTerm Air(Cell cell, int corner) => 1 - Apply(cell, (i, j) => i == j ? 1 : 0, corner, corner);

    private static (int I, int J) Pair(int a, int b) => (Math.Min(a, b), Math.Max(a, b));

    private static Move[] Possible(int corners) =>
        [
            .. (
                from air in Enumerable.Range(0, corners)
                from ground in Enumerable.Range(0, corners)
                let under = (air & ~1) | (ground & 1)
                from to in (ValueTuple<int, int>[])
                    [Pair(air, ground), (ground, ground), Pair(ground, under), (under, under)]
                select new Move(Pair(air, ground), to)
            ).Distinct(),
        ];

    private readonly record struct Move((int I, int J) From, (int I, int J) To);
}
