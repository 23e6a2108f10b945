using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// A complex symmetric (not Hermitian) matrix that couples each node of a grid to its neighbours. Its
/// <see cref="Pattern"/> says which those are, and how the unknowns are numbered.
/// </summary>
public sealed class StencilMatrix
{
    // The five values that a node of the 9-point pattern stores.
    internal const int Centre = 0,
        Down = 1,
        UpRight = 2,
        Right = 3,
        DownRight = 4,
        PerNode = 5;

    /// <summary>Creates a 9-point matrix of zeros, in which node (iz, ix) is unknown iz + nz ix.</summary>
    public StencilMatrix(int nz, int nx)
        : this(new StencilPattern(nz, nx)) { }

    /// <summary>Creates a matrix of zeros.</summary>
    public StencilMatrix(StencilPattern pattern)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        (Pattern, Values) = (pattern, new Complex[checked(pattern.Size * pattern.RowLength)]);
    }

    /// <summary>The grid, and the couplings on it.</summary>
    public StencilPattern Pattern { get; }

    /// <summary>The nodes in depth.</summary>
    public int Nz => Pattern.Nz;

    /// <summary>The nodes along x.</summary>
    public int Nx => Pattern.Nx;

    /// <summary>The number of unknowns.</summary>
    public int Size => Pattern.Size;

    /// <summary>The upper triangle, row by row. Couplings that would leave the grid stay zero.</summary>
    internal Complex[] Values { get; }

    /// <summary>One entry. Setting it sets its mirror image too.</summary>
    public Complex this[int row, int column]
    {
        get => Locate(row, column) is int entry and >= 0 ? Values[entry] : Complex.Zero;
        set =>
            Values[
                Locate(row, column) is int entry and >= 0
                    ? entry
                    : throw new ArgumentException($"Unknowns {row} and {column} are not neighbours on the grid.")
            ] = value;
    }

    /// <summary>The entries on and above the diagonal, row by row, for handing to another solver.</summary>
    public IEnumerable<(int Row, int Column, Complex Value)> UpperTriangle()
    {
        Coupling[][] rows = Pattern.Rows();
        for (int row = 0; row < Size; row++)
        {
            Triple node = Pattern.Shape.NodeAt(row / rows.Length);
            foreach (Coupling coupling in rows[row % rows.Length])
            {
                if (!coupling.IsBelow && Pattern.Shape.Holds(node + coupling.Offset))
                    yield return (row, row + coupling.Step, Values[(row * Pattern.RowLength) + coupling.Entry]);
            }
        }
    }

    private int Locate(int row, int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Size, nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Size, nameof(column));
        int each = Pattern.UnknownsPerNode;
        Triple offset = Pattern.Shape.NodeAt(column / each) - Pattern.Shape.NodeAt(row / each);
        int distance = Math.Max(Math.Abs(offset.Z), Math.Max(Math.Abs(offset.X), Math.Abs(offset.Y)));
        return distance <= Pattern.Reach
            ? (row * Pattern.RowLength) + Pattern.CouplingOf(row % each, offset, column % each).Entry
            : -1;
    }
}
