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
    /// <param name="pressures">
    /// 1, or 2 in VTI rock. An adjoint has one for each axis, as they differ in the absorbing layers.
    /// </param>
    public Wavefield(Block<T> memory, Lattice lattice, ShotWindow window, int pressures)
    {
        int rank = lattice.Axes.Length;
        Length = LengthOf(lattice, window, pressures);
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

    public static long LengthOf(Lattice lattice, ShotWindow window, int pressures) =>
        ((long)(pressures + lattice.Axes.Length) * window.FieldLength)
        + lattice.Axes.Select((_, axis) => 2 * MemoryLength(lattice, window, axis)).Sum();

    private static long MemoryLength(Lattice lattice, ShotWindow window, int axis) =>
        (long)window.Size
        / (axis == 0 ? window.Rows : window.Counts[axis])
        * Absorber<T>.Extent(lattice, window, axis).Count;
}
