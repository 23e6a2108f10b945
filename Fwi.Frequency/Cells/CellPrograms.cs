using System.Collections.Concurrent;

namespace Fwi.Frequency;

/// <summary>What a cell's program computes: the four methods of an <see cref="IWaveOperator"/>.</summary>
internal enum CellWork
{
    Matrix,
    Change,
    Gradient,
    Curvature,
}

/// <summary>The formulas for one work on one kind of cell.</summary>
/// <param name="Program">
/// Its results are the real and imaginary part of each entry in turn, or else a value for each unknown and corner.
/// </param>
/// <param name="Sources">Where each of its inputs comes from.</param>
/// <param name="Entries">The entries.</param>
internal sealed record CellProgram(FormulaProgram Program, CellSource[] Sources, CellEntry[] Entries);

/// <summary>
/// The cells of a grid sorted by their kind, and the programs for each, made when first needed. A cell's matrix is
/// written down once, and its derivatives follow by the chain rule. Threads may share this.
/// </summary>
internal sealed class CellPrograms
{
    private readonly ConcurrentDictionary<(CellKind, CellWork), Lazy<CellProgram>> _programs = [];

    public CellPrograms(PaddedGrid grid, IReadOnlyList<Parameter> parameters)
    {
        (Grid, Parameters) = (grid, parameters);
        Shape = grid.Shape + CellEntry.OffsetOf((1 << grid.Axes.Length) - 1);
        Cells =
        [
            .. Enumerable
                .Range(0, (int)Shape.Product)
                .GroupBy(cell => StretchedAxes(Shape.NodeAt(cell)), (stretched, cells) => (stretched, cells.ToArray())),
        ];
    }

    public PaddedGrid Grid { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The cells along each axis. Cell c lies between positions c - 1 and c.</summary>
    public Triple Shape { get; }

    /// <summary>The cells, by the axes along which they are stretched.</summary>
    public (int Stretched, int[] Numbers)[] Cells { get; }

    /// <summary>A change of epsilon or delta goes to the columns alone: see <see cref="AnellipticScale"/>.</summary>
    public bool HasSymmetricChanges => !Parameters.Any(parameter => parameter.IsThomsen());

    public CellProgram this[CellKind kind, CellWork work] =>
        _programs.GetOrAdd((kind, work), _ => new(() => Build(kind, work))).Value;

    private static Func<CellEntry, ComplexTerm> MatrixOf(CellInputs cell)
    {
        if (cell.Grid.IsAnisotropic)
        {
            var anisotropic = new AnisotropicCell(cell);
            return entry => anisotropic[entry];
        }

        var isotropic = new IsotropicCell(cell, cell.Crossline);
        return entry => isotropic[entry.RowCorner, entry.ColumnCorner];
    }

    private int StretchedAxes(Triple cell)
    {
        int stretched = 0;
        for (int a = 0; a < Grid.Axes.Length; a++)
            stretched |= Grid.Axes[a].Depth(cell[a]) >= 0 ? 1 << a : 0;
        return stretched;
    }

    private CellProgram Build(CellKind kind, CellWork work)
    {
        var cell = new CellInputs(Grid, kind);
        CellEntry[] entries =
        [
            .. from rowCorner in cell.Corners
            from rowUnknown in Enumerable.Range(0, Grid.UnknownsPerNode)
            from columnCorner in cell.Corners
            from columnUnknown in Enumerable.Range(0, Grid.UnknownsPerNode)
            let entry = new CellEntry(rowCorner, rowUnknown, columnCorner, columnUnknown)
            where !entry.In(Grid.Pattern).IsBelow || (work != CellWork.Matrix && !HasSymmetricChanges)
            select entry,
        ];
        ComplexTerm[] matrix = [.. entries.Select(MatrixOf(cell))];
        (Term Value, Term Change)[] unknowns =
        [
            .. from parameter in Parameters.Index()
            from corner in cell.Corners
            select (cell[parameter.Item, corner], cell[new CellSource.Change(parameter.Index, corner)]),
        ];

        Term[] results = [.. matrix.SelectMany(value => (Term[])[value.Real, value.Imaginary])];
        if (work is CellWork.Gradient or CellWork.Curvature)
        {
            ComplexTerm Weight(CellEntry entry) =>
                new(cell[new CellSource.Weight(entry, false)], cell[new CellSource.Weight(entry, true)]);
            Term sum = ComplexTerm.Sum(entries.Zip(matrix, (entry, value) => Weight(entry) * value)).Real;
            results = cell.Formula.Gradient(sum, [.. unknowns.Select(unknown => unknown.Value)]);
        }

        if (work is CellWork.Change or CellWork.Curvature)
            results = cell.Formula.Changes(results, unknowns);
        return new CellProgram(new FormulaProgram(cell.Formula, results), [.. cell.Sources], entries);
    }
}
