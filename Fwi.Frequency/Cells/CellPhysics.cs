namespace Fwi.Frequency;

/// <summary>Returns the entry of a cell's matrix between an unknown of one corner and an unknown of another.</summary>
public delegate ComplexTerm CellMatrix(int rowCorner, int rowUnknown, int columnCorner, int columnUnknown);

/// <summary>
/// Waves in the frequency domain, written as the matrix of one cell. Set it as a <see cref="FrequencyEngine"/>'s
/// physics. The engine adds the absorbing layers, points off the grid, the solver and exact derivatives.
/// </summary>
/// <remarks>
/// A node has one unknown for each component, in their order; a dipole acts on the monopole's. A unit source adds 1 to
/// the right-hand side. On a free surface, waves with a monopole component are zero, and others are free of traction.
/// </remarks>
public abstract class CellPhysics : Physics
{
    internal virtual int Unknowns => PaddedGrid.NodeComponents(this).Count();

    /// <summary>Returns the matrix of a cell. It must be symmetric, since only its upper triangle is read.</summary>
    public abstract CellMatrix Matrix(Cell cell);

    /// <summary>Returns the formulas of a grid's cells.</summary>
    internal virtual CellPrograms Programs(PaddedGrid grid, IReadOnlyList<Parameter> parameters) =>
        grid.Surface is not null && (Unknowns > 1 || !grid.IsZeroOnSurface)
            ? throw new ArgumentException(
                $"Topography needs a pressure that is zero on it, and {Name} waves have other components."
            )
            : new(grid, parameters, Matrix);

    /// <summary>Returns a source of operators on a grid, one for each thread.</summary>
    internal virtual Func<IWaveOperator> Operators(PaddedGrid grid, IReadOnlyList<Parameter> parameters)
    {
        CellPrograms cells = Programs(grid, parameters);
        return ReliefOperator.Around(cells.UncutSurface, () => new CellOperator(cells));
    }
}
