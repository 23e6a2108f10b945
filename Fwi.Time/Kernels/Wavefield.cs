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
    /// <param name="isAdjoint">Whether it is an adjoint, which holds more in the absorbing layers.</param>
    public Wavefield(Block<T> memory, Lattice lattice, ShotWindow window, Components parts, bool isAdjoint)
    {
        int rank = lattice.Axes.Length;
        var (stresses, derivatives, stretched, _) = Counts(parts, isAdjoint);
        Length = LengthOf(lattice, window, parts, isAdjoint);
        Start = memory.Start;
        memory.Clear(Length);
        Horizontal = Start + window.Origin;
        Vertical = Horizontal + ((stresses - 1) * window.FieldLength);
        Crossline = stresses == 3 ? Horizontal + window.FieldLength : Horizontal;
        Velocities = new T*[rank];
        VelocityMemory = new T*[rank];
        StressMemory = new T*[rank];
        StretchMemory = new T*[rank];
        T* next = Start + ((stresses + rank) * window.FieldLength);
        for (int axis = 0; axis < rank; axis++)
        {
            long layer = MemoryLength(lattice, window, axis);
            Velocities[axis] = Horizontal + ((stresses + axis) * window.FieldLength);
            VelocityMemory[axis] = next;
            StressMemory[axis] = next + (derivatives * layer);
            StretchMemory[axis] = next + (2 * derivatives * layer);
            next += ((2 * derivatives) + stretched) * layer;
        }

        Relaxation = next;
    }

    public T* Start { get; }

    public long Length { get; }

    /// <summary>The pressure that pushes along x, or in a solid sxx.</summary>
    public T* Horizontal { get; }

    public T* Vertical { get; }

    /// <summary>The pressure that pushes along y.</summary>
    public T* Crossline { get; }

    /// <summary>A solid's sxz, which takes that pressure's place.</summary>
    public T* Shear => Crossline;

    /// <summary>Along each axis, half a cell past the nodes.</summary>
    public T*[] Velocities { get; }

    /// <summary>The absorbing layers' memory along each axis, at their nodes alone.</summary>
    public T*[] VelocityMemory { get; }

    public T*[] StressMemory { get; }

    /// <summary>The memory of the filter that undoes the layers' own, in an elastic adjoint.</summary>
    public T*[] StretchMemory { get; }

    /// <summary>The memory variables of attenuating media, laid out by its kernels.</summary>
    public T* Relaxation { get; }

    public T* this[Quantity quantity] =>
        quantity switch
        {
            Quantity.StressX => Horizontal,
            Quantity.StressZ => Vertical,
            _ => Velocities[quantity - Quantity.VelocityZ],
        };

    public static long LengthOf(Lattice lattice, ShotWindow window, Components parts, bool isAdjoint)
    {
        var (stresses, derivatives, stretched, relaxing) = Counts(parts, isAdjoint);
        long layers = lattice.Axes.Select((_, axis) => MemoryLength(lattice, window, axis)).Sum();
        return ((stresses + parts.Rank) * window.FieldLength)
            + (((2 * derivatives) + stretched) * layers)
            + (parts.IsLossy ? (long)stresses * relaxing * window.Size : 0);
    }

    // The stresses; in a layer, the derivatives that it filters in each half step, and the rates that are stretched;
    // and the memory variables of each stress. An acoustic adjoint has a pressure for each axis, as they differ in a
    // layer.
    private static (int Stresses, int Derivatives, int Stretched, int Relaxing) Counts(
        Components parts,
        bool isAdjoint
    ) =>
        parts.IsElastic ? (parts.Strains, 4, isAdjoint ? parts.Strains + parts.Rank : 0, Time.Relaxation.Count)
        : isAdjoint ? (parts.Rank, 1, 0, Time.Relaxation.Count + 1)
        : (parts.Strains, 1, 0, Time.Relaxation.Count);

    private static long MemoryLength(Lattice lattice, ShotWindow window, int axis) =>
        (long)window.Size
        / (axis == 0 ? window.Rows : window.Counts[axis])
        * Absorber<T>.Extent(lattice, window, axis).Count;
}
