using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// A complex symmetric (not Hermitian) matrix that couples each node of a grid to its eight neighbours.
/// Node (iz, ix) is unknown iz + nz ix.
/// </summary>
public sealed class StencilMatrix
{
    // Each node stores its diagonal and its couplings to the four neighbours with a higher number.
    internal const int Centre = 0,
        Down = 1,
        UpRight = 2,
        Right = 3,
        DownRight = 4,
        PerNode = 5;
    internal const int BytesPerNode = PerNode * 16;

    /// <summary>Creates a matrix of zeros.</summary>
    public StencilMatrix(int nz, int nx)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(nz);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(nx);
        (Nz, Nx) = (nz, nx);
        Values = new Complex[checked(nz * nx * PerNode)];
    }

    /// <summary>The nodes in depth.</summary>
    public int Nz { get; }

    /// <summary>The nodes along x.</summary>
    public int Nx { get; }

    /// <summary>The number of unknowns.</summary>
    public int Size => Nz * Nx;

    /// <summary>Five values for each node. Couplings that would leave the grid stay zero.</summary>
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
        for (int node = 0; node < Size; node++)
        {
            for (int direction = 0; direction < PerNode; direction++)
            {
                var (dz, dx) = Offset(direction);
                if (Contains((node % Nz) + dz, (node / Nz) + dx))
                    yield return (node, node + dz + (Nz * dx), Values[(node * PerNode) + direction]);
            }
        }
    }

    /// <summary>Where the coupling of a node to its neighbour at (dz, dx) is stored.</summary>
    internal static int Entry(int node, int dz, int dx, int nz)
    {
        int direction = dz + (3 * dx);
        return direction >= 0 ? (node * PerNode) + direction : ((node + dz + (nz * dx)) * PerNode) - direction;
    }

    internal static (int Dz, int Dx) Offset(int direction) =>
        direction <= Down ? (direction, 0) : (direction - Right, 1);

    internal bool Contains(int iz, int ix) => (uint)iz < (uint)Nz && (uint)ix < (uint)Nx;

    private int Locate(int row, int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Size, nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Size, nameof(column));
        int dz = (column % Nz) - (row % Nz),
            dx = (column / Nz) - (row / Nz);
        return Math.Abs(dz) <= 1 && Math.Abs(dx) <= 1 ? Entry(row, dz, dx, Nz) : -1;
    }
}
