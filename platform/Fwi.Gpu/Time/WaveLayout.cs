using Fwi.Time;

namespace Fwi.Gpu;

/// <summary>
/// How one shot's wavefield lies in the device's memory. Every shot has room for the largest window. A wavefield is
/// some planes with a rim of zeros, and then the memory of the absorbing layers.
/// </summary>
/// <remarks>
/// The planes are the velocities, the stresses, what the points inject in one step, and the memory variables of loss.
/// </remarks>
internal sealed class WaveLayout
{
    /// <summary>The rows that neighbouring threads take together, which is the width of a warp.</summary>
    public const int Lanes = 32;

    /// <summary>The rows of an absorbing layer's memory that a solid filters in each half step.</summary>
    public const int SolidDerivatives = 4;

    // So many nodes in one launch fill any device, and more shots at once would only take memory.
    private const long EnoughNodes = 24_000_000;
    private const int Rim = 4,
        MostShots = 256;

    private readonly NodeParts _parts;

    public WaveLayout(Lattice lattice, ShotWindow[] windows, NodeParts parts)
    {
        (_parts, Rows, PmlCells) = (parts, lattice.Rows, lattice.PmlCells);
        (Columns, Slabs) = (
            windows.Max(window => window.Counts[1]),
            parts.Rank == 3 ? windows.Max(window => window.Counts[2]) : 1
        );

        // Between two lines lie the zeros below one, and the free surface's image above the next.
        StepX = (lattice.Counts[0] + (2 * Rim) + Lanes - 1) & -Lanes;
        StepY = StepX * (Columns + (2 * Rim));
        Origin = Lanes + (Rim * StepX) + (parts.Rank == 3 ? Rim * StepY : 0);
        Plane = Lanes + ((long)StepY * (parts.Rank == 3 ? Slabs + (2 * Rim) : 1));
        if (Length(isAdjoint: true) > int.MaxValue)
            throw new ArgumentException(
                "One shot's wavefield is past the GPU's limit of two billion values. "
                    + "Use a coarser grid or a smaller aperture."
            );
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Slabs { get; }

    public int PmlCells { get; }

    /// <summary>The distances between neighbours in a plane.</summary>
    public int StepX { get; }

    public int StepY { get; }

    /// <summary>Where the first node is in a plane.</summary>
    public int Origin { get; }

    public long Plane { get; }

    /// <summary>The nodes of a window, for which a snapshot or a sum has one value of each component.</summary>
    public int Nodes => Rows * Columns * Slabs;

    /// <summary>The nodes along an axis at which its two layers absorb.</summary>
    public int Slots => (2 * PmlCells) + 1;

    public ShotSizes Sizes =>
        new(
            Nodes,
            Length(isAdjoint: false),
            Length(isAdjoint: true),
            TapBytes: 40 * (_parts.IsElastic ? 256 : 1 << (3 * _parts.Rank)),
            (int)Math.Clamp(Math.Min(EnoughNodes / Nodes, int.MaxValue / Length(isAdjoint: true)), 1, MostShots)
        );

    /// <summary>Returns the stresses or pressures. An acoustic adjoint has one for each axis.</summary>
    public int Stresses(bool isAdjoint) => isAdjoint && !_parts.IsElastic ? _parts.Rank : _parts.Strains;

    /// <summary>Returns the first plane of what the points inject.</summary>
    public int FirstInjection(bool isAdjoint) => _parts.Rank + Stresses(isAdjoint);

    public int FirstRelaxation(bool isAdjoint) => FirstInjection(isAdjoint) + (_parts.IsElastic ? 4 : 1);

    /// <summary>Returns the values in one array of the layers' memory along an axis.</summary>
    public long LayerLength(int axis) =>
        axis == 0 ? (long)Columns * Slabs * Slots
        : axis == 1 ? (long)Rows * Slabs * Slots
        : (long)Rows * Columns * Slots;

    /// <summary>
    /// Returns where the layers' memory along an axis starts, or with the rank where the wavefield ends.
    /// </summary>
    public long LayerStart(int axis, bool isAdjoint)
    {
        int variables = Relaxation.Count + (isAdjoint && !_parts.IsElastic ? 1 : 0),
            planes = FirstRelaxation(isAdjoint) + (_parts.IsLossy ? variables * Stresses(isAdjoint) : 0),
            arrays = _parts.IsElastic ? (2 * SolidDerivatives) + (isAdjoint ? 5 : 0) : 2;
        return (planes * Plane)
            + Enumerable.Range(0, axis).Sum(own => ((arrays * LayerLength(own)) + Lanes - 1) & -Lanes);
    }

    public long Length(bool isAdjoint) => LayerStart(_parts.Rank, isAdjoint);

    /// <summary>Returns a node's place in a plane.</summary>
    public int PlaceOf(ShotWindow window, int line, int row) =>
        Origin + row + (line % window.Counts[1] * StepX) + (line / window.Counts[1] * StepY);
}
