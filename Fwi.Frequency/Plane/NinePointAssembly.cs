using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Fwi.Frequency.NinePointKernels;

namespace Fwi.Frequency;

/// <summary>
/// The mixed-grid 9-point matrix at one frequency, as a linear function of the medium, and its adjoint:
/// B = a K_edge + (1 - a) K_cell - omega^2 (M k + k M) / 2.
/// </summary>
/// <remarks>
/// K_edge has the differences on the grid's edges, and K_cell their means at the cell centres, which is the 45-degree
/// stencil. M spreads the mass over a node and its four neighbours. Each row is multiplied by the cell's area, and each
/// term is a product of the two axes' <see cref="Element"/> matrices, so B is complex symmetric in the absorbing layers
/// too. Adaptive weights are not linear in the medium, so they are linearised about one.
/// <para>
/// A column is finished from the cells on both its sides, whichever thread and lane it falls to. So the threads change
/// no sum.
/// </para>
/// </remarks>
internal sealed class NinePointAssembly(PaddedGrid grid, Complex omega, Medium about, int threads)
{
    // Each strip repeats a column of its neighbour's work, so a thread takes at least this many.
    private const int FewestColumns = 32;

    private readonly NodeCoefficients _coefficients = new(grid, omega);
    private readonly Element[] _columns = grid.Elements(1, omega);
    private readonly AxisFactors[] _rows = RowsOf(grid, grid.Elements(0, omega));

    /// <summary>Overwrites the matrix with B(medium).</summary>
    public void Assemble(Medium medium, StencilMatrix matrix) =>
        ForStrips(grid.Nx, strips => Assemble(medium, matrix, strips));

    /// <summary>The adjoint of Assemble: sets the gradient to the derivative of sum(weights x entries).</summary>
    public void AssembleAdjoint(StencilMatrix entryWeights, Medium gradient) =>
        ForStrips(grid.Nx + 2, strips => Adjoint(entryWeights, null, gradient, strips));

    /// <summary>
    /// Sets <paramref name="gradient"/> to how the result of <see cref="AssembleAdjoint"/> changes along a change of
    /// the medium. That is zero for fixed weights.
    /// </summary>
    public void Curvature(StencilMatrix entryWeights, Medium change, Medium gradient) =>
        ForStrips(grid.Nx + 2, strips => Adjoint(entryWeights, change, gradient, strips));

    private static AxisFactors[] RowsOf(PaddedGrid grid, Element[] cells) =>
        [.. Enumerable.Range(0, grid.Rows).Select(row => AxisFactors.At(cells, grid.Z.Axis.Spacing, new(row, 0, 0)))];

    private static Span<double> ValuesOf(StencilMatrix matrix) =>
        MemoryMarshal.Cast<Complex, double>(matrix.Values.AsSpan());

    private void ForStrips(int columns, Action<ColumnQuad> work) =>
        Workers.ForRanges(columns, Math.Min(threads, columns / FewestColumns), (first, end) =>
            work(ColumnQuad.Covering(first, end))
        );

    private AxisFactors FactorsAt(ColumnQuad columns) => AxisFactors.At(_columns, grid.X.Axis.Spacing, columns);

    // The strips are of the matrix's columns. The material arrays have one more before those.
    private void Assemble(Medium medium, StencilMatrix matrix, ColumnQuad strips)
    {
        NodeColumn left = new(grid.Rows),
            right = new(grid.Rows);
        MediumColumn? background = medium == about ? null : new(grid.Rows);
        AxisFactors next = Begin(strips);
        for (int step = 0; step <= strips.Width; step++)
        {
            (left, right) = (right, left);
            AxisFactors x = next;
            next = Begin(strips + (step + 1));
            Between(_rows, x, left, right);
            Cells(_rows, x, left, right);
            if (step == 0)
                continue;
            DropRing(left.Entries, strips + (step - 1));
            (strips + (step - 1)).Write(left.Entries.AsSpan(1, grid.Nz), ValuesOf(matrix));
        }

        AxisFactors Begin(ColumnQuad columns)
        {
            right.Medium.Read(medium, columns);
            background?.ReadNodes(about, columns);
            if (background is null)
                _coefficients.Evaluate(right.Medium, right.Terms);
            else
                _coefficients.Derivative(background, right.Medium, right.Terms);
            AxisFactors factors = FactorsAt(columns);
            Within(_rows, factors, right);
            return factors;
        }
    }

    // The strips are of the material arrays' columns. Given a change, it finds the curvature, which the edges lack.
    private void Adjoint(StencilMatrix entryWeights, Medium? change, Medium gradient, ColumnQuad strips)
    {
        NodeColumn left = new(grid.Rows),
            right = new(grid.Rows);
        MediumColumn background = new(grid.Rows),
            changed = new(change is null ? 0 : grid.Rows);
        AxisFactors next = Begin(strips + -1);
        for (int step = 0; step <= strips.Width; step++)
        {
            (left, right) = (right, left);
            AxisFactors x = next;
            next = Begin(strips + step);
            BetweenAdjoint(_rows, x, left, right);
            CellsAdjoint(_rows, x, left, right, hasEdges: gradient.HasBuoyancy && change is null);
            if (step == 0)
                continue;
            ColumnQuad finished = strips + (step - 1);
            background.ReadNodes(about, finished);
            if (change is null)
            {
                _coefficients.Adjoint(background, left.Terms, left.Medium, gradient.HasBuoyancy);
            }
            else
            {
                changed.ReadNodes(change, finished);
                _coefficients.Curvature(background, changed, left.Terms, left.Medium);
            }

            left.Medium.Write(gradient, finished);
        }

        AxisFactors Begin(ColumnQuad columns)
        {
            (columns + -1).Read(ValuesOf(entryWeights), right.Entries.AsSpan(1, grid.Nz));
            DropRing(right.Entries, columns + -1);
            AxisFactors factors = FactorsAt(columns);
            WithinAdjoint(_rows, factors, right);
            return factors;
        }
    }

    // Clears the entries that involve the ring of zero pressure, or lie beyond it, in some of the matrix's columns.
    private void DropRing(NodeEntries[] entries, ColumnQuad columns)
    {
        entries[1].UpRight = entries[^2].Down = entries[^2].DownRight = default;
        if (columns[0] >= 0 && columns[3] < grid.Nx - 1)
            return;
        Vector256<double> own = Keeping(grid.Nx),
            toRight = Keeping(grid.Nx - 1);
        foreach (ref NodeEntries node in entries.AsSpan(1, grid.Nz))
        {
            node.Centre *= own;
            node.Down *= own;
            node.UpRight *= toRight;
            node.Right *= toRight;
            node.DownRight *= toRight;
        }

        Vector256<double> Keeping(int end) => columns.Select(column => column >= 0 && column < end ? 1 : 0).Real;
    }
}
