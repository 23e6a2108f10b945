using System.Numerics;

namespace Fwi.Time;

/// <summary>
/// The whole state of a propagation on one window, laid out in memory that another owns. Each field points at its first
/// node.
/// </summary>
internal sealed unsafe class Wavefield<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <param name="memory">Where it lies. It is set to rest.</param>
    /// <param name="lattice">The lattice.</param>
    /// <param name="window">The window.</param>
    /// <param name="parts">The physics.</param>
    /// <param name="isAdjoint">An adjoint has a pressure for each axis, as they differ in the absorbing layers.</param>
    public Wavefield(Block<T> memory, Lattice lattice, ShotWindow window, Components parts, bool isAdjoint)
    {
        int rank = lattice.Axes.Length,
            pressures = isAdjoint ? rank : parts.Strains;
        Length = LengthOf(lattice, window, parts, isAdjoint);
        Start = memory.Start;
        memory.Clear(Length);
        Horizontal = Start + window.Origin;
        Vertical = Horizontal + ((pressures - 1) * window.FieldLength);
        Crossline = pressures == 3 ? Horizontal + window.FieldLength : Horizontal;
        Velocities = new T*[rank];
        VelocityMemory = new T*[rank];
        StressMemory = new T*[rank];
        T* next = Start + ((pressures + rank) * window.FieldLength);
        for (int axis = 0; axis < rank; axis++)
        {
            Velocities[axis] = Horizontal + ((pressures + axis) * window.FieldLength);
            VelocityMemory[axis] = next;
            StressMemory[axis] = next + MemoryLength(lattice, window, axis);
            next += 2 * MemoryLength(lattice, window, axis);
        }

        Relaxation = next;
    }

    public T* Start { get; }

    public long Length { get; }

    public T* Horizontal { get; }

    public T* Vertical { get; }

    /// <summary>The pressure that pushes along y.</summary>
    public T* Crossline { get; }

    /// <summary>Along each axis, half a cell past the nodes.</summary>
    public T*[] Velocities { get; }

    /// <summary>The absorbing layers' memory along each axis, at their nodes alone.</summary>
    public T*[] VelocityMemory { get; }

    public T*[] StressMemory { get; }

    /// <summary>The memory variables of attenuating media, laid out by its kernels.</summary>
    public T* Relaxation { get; }

    public static long LengthOf(Lattice lattice, ShotWindow window, Components parts, bool isAdjoint)
    {
        long pressures = isAdjoint ? parts.Rank : parts.Strains,
            relaxing = parts.IsLossy ? pressures * (Time.Relaxation.Count + (isAdjoint ? 1 : 0)) : 0;
        return ((pressures + parts.Rank) * window.FieldLength)
            + lattice.Axes.Select((_, axis) => 2 * MemoryLength(lattice, window, axis)).Sum()
            + (relaxing * window.Size);
    }

    private static long MemoryLength(Lattice lattice, ShotWindow window, int axis) =>
        (long)window.Size
        / (axis == 0 ? window.Rows : window.Counts[axis])
        * Absorber<T>.Extent(lattice, window, axis).Count;
}
