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

    private readonly Func<Cell, CellMatrix> _matrix;

    /// <param name="grid">The grid.</param>
    /// <param name="parameters">The unknown parameters.</param>
    /// <param name="matrix">Gives the matrix of a cell.</param>
    /// <param name="isAnisotropic">Whether that reads the <see cref="AnellipticScale"/> and the cuts.</param>
    public CellPrograms(
        PaddedGrid grid,
        IReadOnlyList<Parameter> parameters,
        Func<Cell, CellMatrix> matrix,
        bool isAnisotropic = false
    )
    {
        (Grid, Parameters, _matrix, IsAnisotropic) = (grid, parameters, matrix, isAnisotropic);
        Triple diagonal = CellEntry.OffsetOf((1 << grid.Axes.Length) - 1);
        Shape = grid.Shape + diagonal;

        // A surface that is free of traction has no cells above it.
        int[] all =
        [
            .. Enumerable.Range(0, (int)Shape.Product).Where(cell => grid.Z.Mirror <= 0 || cell % Shape.Z > 0),
        ];
        if (isAnisotropic && grid.Surface is { } surface)
            Cuts = CellCuts.Of(surface, all.Select(cell => (cell, Shape.NodeAt(cell) - diagonal)));
        Cells =
        [
            .. all.GroupBy(
                cell => (Axes: StretchedAxes(Shape.NodeAt(cell)), IsCut: Cuts.ContainsKey(cell)),
                (kind, cells) => (kind.Axes, kind.IsCut, cells.ToArray())
            ),
        ];
    }

    public bool IsAnisotropic { get; }

    /// <summary>The factors of <see cref="CellCuts"/> in each cell that touches the air.</summary>
    public Dictionary<int, double[]> Cuts { get; } = [];

    /// <summary>Any topography that the formulas leave to <see cref="SurfaceCuts"/>.</summary>
    public PaddedSurface? UncutSurface => IsAnisotropic ? null : Grid.Surface;

    public PaddedGrid Grid { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The cells along each axis. Cell c lies between positions c - 1 and c.</summary>
    public Triple Shape { get; }

    /// <summary>The cells, by the axes along which they are stretched.</summary>
    public (int Stretched, bool IsCut, int[] Numbers)[] Cells { get; }

    /// <summary>A change of epsilon or delta goes to the columns alone: see <see cref="AnellipticScale"/>.</summary>
    public bool HasSymmetricChanges => !IsAnisotropic || !Parameters.Any(parameter => parameter.IsThomsen());

    public CellProgram this[CellKind kind, CellWork work] =>
        _programs.GetOrAdd((kind, work), _ => new(() => Build(kind, work))).Value;

    private int StretchedAxes(Triple cell)
    {
        int stretched = 0;
        for (int a = 0; a < Grid.Axes.Length; a++)
            stretched |= Grid.Axes[a].Depth(cell[a]) >= 0 ? 1 << a : 0;
        return stretched;
    }

    private CellProgram Build(CellKind kind, CellWork work)
    {
        var cell = new Cell(Grid, kind);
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
        CellMatrix formula = _matrix(cell);
        ComplexTerm[] matrix = Array.ConvertAll(entries, e =>
            formula(e.RowCorner, e.RowUnknown, e.ColumnCorner, e.ColumnUnknown)
        );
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
