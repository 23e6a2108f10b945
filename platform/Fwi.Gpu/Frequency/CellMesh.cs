using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// A stencil's cells as elements. Unknown c of corner i has the slot c + i times the unknowns of a node.
/// </summary>
internal sealed class CellMesh : IDeviceMesh
{
    public CellMesh(StencilMesh mesh, int threads)
    {
        Cells = mesh.Cells;
        (Corners, Count) = (1 << Grid.Axes.Length, Cells.Cells.Sum(kind => kind.Numbers.Length));
        Tables = new int[(Corners + Grid.Axes.Length) * Count];
        FirstCells = new int[Cells.Cells.Length];
        for (int g = 1; g < FirstCells.Length; g++)
            FirstCells[g] = FirstCells[g - 1] + Cells.Cells[g - 1].Numbers.Length;
        Analysis = new(Grid.MeshSize, [.. FirstCells.Select((_, g) => Tabulate(g, threads))], mesh.Size);
    }

    public CellPrograms Cells { get; }

    public PaddedGrid Grid => Cells.Grid;

    public int Corners { get; }

    /// <summary>The cells of all the groups.</summary>
    public int Count { get; }

    public int[] FirstCells { get; }

    /// <summary>
    /// A table over all the cells for each corner's node of the model, and then for the place along each axis.
    /// </summary>
    public int[] Tables { get; }

    public Analysis Analysis { get; }

    /// <summary>The sum, into each node of the model, of the cells' corners that it fills.</summary>
    public SparseRows Fold =>
        field ??= SparseRows.Of([
            .. Enumerable.Range(0, Corners * Count).Select(at => new SparseEntry(Tables[at], at, 1)),
        ]);

    /// <summary>
    /// What <see cref="SurfaceCuts"/> adds to the cells' entries in the ground, from those that reach the air.
    /// </summary>
    public SparseEntry[] Cuts => field ??= Cells.UncutSurface is { } surface ? [.. CutsOf(surface)] : [];

    public DeviceEquation NewEquation(EquationPlace place, EarthModel model) => new CellEquation(this, place, model);

    private Triple CornerOf(int cell, int corner) =>
        Cells.Shape.NodeAt(cell) - CellEntry.OffsetOf(Corners - 1) + CellEntry.OffsetOf(corner);

    private ElementGroup Tabulate(int group, int threads)
    {
        int[] numbers = Cells.Cells[group].Numbers;
        var (each, pattern, surface) = (Grid.UnknownsPerNode, Grid.Pattern, Cells.UncutSurface);
        int[] unknowns = new int[numbers.Length * Corners * each];
        Workers.ForRanges(numbers.Length, threads, (first, end) =>
        {
            for (int e = first, slot = first * Corners * each; e < end; e++)
            {
                Triple origin = CornerOf(numbers[e], 0),
                    cell = Cells.Shape.NodeAt(numbers[e]);
                for (int corner = 0; corner < Corners; corner++)
                {
                    Triple node = origin + CellEntry.OffsetOf(corner);
                    Tables[(corner * Count) + FirstCells[group] + e] = Grid.ModelNode(node);
                    bool isUnknown = Grid.Shape.Holds(node) && surface?.IsAir(node) != true;
                    for (int own = 0; own < each; own++)
                        unknowns[slot++] = isUnknown ? pattern.UnknownAt(node) + own : -1;
                }

                for (int axis = 0; axis < Grid.Axes.Length; axis++)
                    Tables[((Corners + axis) * Count) + FirstCells[group] + e] =
                        CellEquation.NumbersPerCell * cell[axis];
            }
        });
        return new(numbers, Corners * each, unknowns);
    }

    private IEnumerable<SparseEntry> CutsOf(PaddedSurface surface)
    {
        foreach (var (g, group) in Analysis.Groups.Index())
        {
            for (int e = 0; e < group.Count; e++)
            {
                if (!group.Unknowns.AsSpan(e * Corners, Corners).Contains(-1))
                    continue;
                Triple[] nodes =
                [
                    .. Enumerable.Range(0, Corners).Select(corner => CornerOf(group.Elements[e], corner)),
                ];
                int Place(Triple a, Triple b, int part)
                {
                    int pair = ElementSum.Pair(Array.IndexOf(nodes, a), Array.IndexOf(nodes, b));
                    return checked((int)(Analysis.FirstValues[g] + (((2L * pair) + part) * group.Count) + e));
                }

                IEnumerable<SparseEntry> moves =
                    from air in nodes.Where(Grid.Shape.Holds).Where(surface.IsAir)
                    from ground in nodes.Where(Grid.Shape.Holds).Where(node => !surface.IsAir(node))
                    from move in SurfaceCuts.Of(surface, air, ground)
                    from part in Enumerable.Range(0, 2)
                    select new SparseEntry(Place(move.A, move.B, part), Place(air, ground, part), move.Factor);
                foreach (SparseEntry move in moves)
                    yield return move;
            }
        }
    }
}
