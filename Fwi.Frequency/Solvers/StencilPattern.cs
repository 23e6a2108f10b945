namespace Fwi.Frequency;

/// <summary>
/// Which unknowns of a grid a matrix may couple: all those of two nodes that lie within the reach of each other along
/// every axis. With m unknowns a node, number c of node (iz, ix, iy) is unknown c + m (iz + nz (ix + nx iy)).
/// </summary>
public sealed record StencilPattern
{
    /// <summary>Describes a grid. By default it is the 9-point pattern, or with ny the 27-point one.</summary>
    public StencilPattern(int nz, int nx, int ny = 1, int unknownsPerNode = 1, int reach = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(nz);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(nx);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ny);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(unknownsPerNode);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(reach);
        (Nz, Nx, Ny, UnknownsPerNode, Reach) = (nz, nx, ny, unknownsPerNode, reach);
        Size = checked(nz * nx * ny * unknownsPerNode);
        Directions = (int)((Neighbourhood.Product + 1) / 2);
    }

    /// <summary>The nodes in depth.</summary>
    public int Nz { get; }

    /// <summary>The nodes along x.</summary>
    public int Nx { get; }

    /// <summary>The nodes along y: 1 in 2D.</summary>
    public int Ny { get; }

    /// <summary>The unknowns at each node: 1 in isotropic media, and 2 in anisotropic.</summary>
    public int UnknownsPerNode { get; }

    /// <summary>How many nodes away, along each axis, a node still has couplings.</summary>
    public int Reach { get; }

    /// <summary>The number of unknowns.</summary>
    public int Size { get; }

    internal Triple Shape => new(Nz, Nx, Ny);

    internal int Rank => Ny > 1 ? 3 : 2;

    internal bool IsNinePoint => (Ny, UnknownsPerNode, Reach) == (1, 1, 1);

    /// <summary>A node stores its couplings to itself, and to its neighbours with a higher number.</summary>
    internal int Directions { get; }

    /// <summary>The values in each stored row: one for each direction and each of the neighbour's unknowns.</summary>
    internal int RowLength => Directions * UnknownsPerNode;

    internal long MatrixBytes => 16L * RowLength * Size;

    private Triple Neighbourhood => new((2 * Reach) + 1, (2 * Reach) + 1, Ny > 1 ? (2 * Reach) + 1 : 1);

    /// <summary>Its shape, in words.</summary>
    public override string ToString() =>
        $"{Nz} x {Nx}{(Ny > 1 ? $" x {Ny}" : "")} nodes"
        + (UnknownsPerNode > 1 ? $" of {UnknownsPerNode} unknowns" : "")
        + (Reach > 1 ? $" with a reach of {Reach}" : "");

    /// <summary>The first unknown of a node, or the step between those of two nodes.</summary>
    internal int UnknownAt(Triple node) => UnknownsPerNode * Shape.IndexOf(node);

    /// <summary>The step to the neighbour in a direction. Those below zero lead to nodes with lower numbers.</summary>
    internal Triple Offset(int direction) =>
        Neighbourhood.NodeAt(direction + Directions - 1) - new Triple(Reach, Reach, Ny > 1 ? Reach : 0);

    /// <summary>The coupling of one of a node's unknowns to one of a neighbour's.</summary>
    internal Coupling CouplingOf(int own, Triple offset, int other)
    {
        int direction = Neighbourhood.IndexOf(offset),
            step = UnknownAt(offset) + other - own;
        return direction > 0 || (direction == 0 && other >= own)
            ? new Coupling(offset, other, step, (direction * UnknownsPerNode) + other, IsBelow: false)
            : new Coupling(
                offset,
                other,
                step,
                (step * RowLength) - (direction * UnknownsPerNode) + own,
                IsBelow: true
            );
    }

    /// <summary>For each of a node's unknowns, the couplings in its row.</summary>
    internal Coupling[][] Rows() =>
        [
            .. Enumerable
                .Range(0, UnknownsPerNode)
                .Select(own =>
                    (
                        from direction in Enumerable.Range(1 - Directions, (2 * Directions) - 1)
                        from other in Enumerable.Range(0, UnknownsPerNode)
                        select CouplingOf(own, Offset(direction), other)
                    ).ToArray()
                ),
        ];
}

/// <summary>One entry of a row of the matrix.</summary>
/// <param name="Offset">The step to the neighbour.</param>
/// <param name="Other">Which of the neighbour's unknowns it is.</param>
/// <param name="Step">Its column less its row.</param>
/// <param name="Entry">Where its value is stored, counted from the row's first.</param>
/// <param name="IsBelow">Whether it lies below the diagonal, so that its mirror image's row stores it.</param>
internal readonly record struct Coupling(Triple Offset, int Other, int Step, int Entry, bool IsBelow);
