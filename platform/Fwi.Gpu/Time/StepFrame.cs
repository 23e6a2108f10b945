using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>What one shot does in one step: the box of its window that moves, and where that window lies.</summary>
/// <param name="FirstX">The box's first column.</param>
/// <param name="EndX">The column past its last.</param>
/// <param name="FirstY">Its first slab.</param>
/// <param name="EndY">The slab past its last.</param>
/// <param name="Depth">Its rows.</param>
/// <param name="FirstLine">The lattice's line of the window's first.</param>
/// <param name="TailX">The column from which the window's far layer absorbs.</param>
/// <param name="TailY">The same for the slabs.</param>
internal readonly record struct ShotBox(
    int FirstX,
    int EndX,
    int FirstY,
    int EndY,
    int Depth,
    int FirstLine,
    int TailX,
    int TailY
);

/// <summary>What a half step does beside advancing its wavefield.</summary>
[Flags]
internal enum StepWork
{
    None = 0,

    /// <summary>Leaves its derivatives in the snapshot.</summary>
    Keeps = 1,

    /// <summary>Adds what the change of the medium scatters from the snapshot.</summary>
    Scatters = 2,

    /// <summary>Adds the products of its derivatives and the snapshot's to the sums.</summary>
    Correlates = 4,

    /// <summary>Adds the squares of the snapshot's strain rates to the sums.</summary>
    Illuminates = 8,
}

/// <summary>The physics that kernels test for as they run, as it costs little.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    FreeSurface = 1,
    Lossy = 2,
    VariesLoss = 4,
    VariesAnisotropy = 8,
    LayeredDensity = 16,
}

/// <summary>One thread's node.</summary>
/// <param name="Row">Its row.</param>
/// <param name="X">Its column in the window.</param>
/// <param name="Y">Its slab.</param>
/// <param name="Shot">Its shot, among those of the launch.</param>
/// <param name="Line">Its line of the lattice.</param>
/// <param name="SlotX">Its place in the layers along x, or -1.</param>
/// <param name="SlotY">The same along y.</param>
internal readonly record struct Node(int Row, int X, int Y, int Shot, int Line, int SlotX, int SlotY);

/// <summary>The arrays and the sizes that every half step takes, with their indexing.</summary>
internal struct StepFrame<T>
    where T : unmanaged, INumberBase<T>
{
    public ArrayView<T> State,
        Medium,
        Change,
        Snapshot,
        Sums;

    /// <summary>For each axis, filter and half cell: the gain and the decay at each slot.</summary>
    public ArrayView<T> Profiles;
    public ArrayView<ShotBox> Boxes;

    /// <summary>The distances between two shots' arrays.</summary>
    public long SnapshotStep,
        SumStep;
    public int StateStep;

    /// <summary>Those of the <see cref="WaveLayout"/>.</summary>
    public int Rows,
        Columns,
        Nodes,
        StepX,
        StepY,
        Origin,
        Plane,
        PmlCells,
        Slots;

    /// <summary>
    /// The lattice's columns, its nodes, and the rows at which its layers absorb: before Head, and from Tail.
    /// </summary>
    public int LatticeColumns,
        LatticeNodes,
        Head,
        Tail;

    /// <summary>Where each axis's layers have their memory, and the length of one array of it.</summary>
    public int LayersZ,
        LayersX,
        LayersY,
        LengthZ,
        LengthX,
        LengthY;

    /// <summary>The first plane of what points inject, and the rows in which they do.</summary>
    public int Injection,
        FirstInjected,
        EndInjected;

    /// <summary>
    /// The first plane of the memory variables, and the first components of a snapshot's and the sums' later parts.
    /// </summary>
    public int Relaxation,
        KeptFiltered,
        BuoyancySums,
        LossSums;

    /// <summary>The groups of threads that each shot has along y.</summary>
    public int GroupsPerShot;
    public StepWork Work;
    public Traits Traits;

    /// <summary>The stencil's outer weights over its first.</summary>
    public T Second,
        Third,
        Fourth;
    public RelaxationWeights<T> Filter;

    public readonly bool Does(StepWork work) => (Work & work) != 0;

    public readonly bool Has(Traits trait) => (Traits & trait) != 0;

    /// <summary>Finds this thread's node, and returns whether it moves.</summary>
    public readonly bool Locate<TVolume>(out Node node)
        where TVolume : struct, IChoice
    {
        int shot = TVolume.Holds ? ILGPU.Grid.IdxZ / GroupsPerShot : ILGPU.Grid.IdxZ;
        ShotBox box = Boxes[shot];
        int row = (ILGPU.Grid.IdxX * WaveLayout.Lanes) + Group.IdxX,
            x = box.FirstX + (ILGPU.Grid.IdxY * Group.DimY) + Group.IdxY,
            y = TVolume.Holds ? box.FirstY + ((ILGPU.Grid.IdxZ - (shot * GroupsPerShot)) * Group.DimZ) + Group.IdxZ : 0;
        node = new(
            row,
            x,
            y,
            shot,
            box.FirstLine + x + (y * LatticeColumns),
            SlotOf(x, PmlCells, box.TailX),
            TVolume.Holds ? SlotOf(y, PmlCells, box.TailY) : -1
        );
        return (row < box.Depth) & (x < box.EndX) & (y < box.EndY);
    }

    /// <summary>A node's place in the first plane of its shot.</summary>
    public readonly int PlaceOf(Node node) =>
        (node.Shot * StateStep) + Origin + node.Row + (node.X * StepX) + (node.Y * StepY);

    /// <summary>The difference between a place and the one a step before it, with its outer pairs.</summary>
    public readonly T Difference<TEighth>(int at, int step)
        where TEighth : struct, IChoice
    {
        T sum = State[at] - State[at - step] + (Second * (State[at + step] - State[at - (2 * step)]));
        if (!TEighth.Holds)
            return sum;
        sum += Third * (State[at + (2 * step)] - State[at - (3 * step)]);
        return sum + (Fourth * (State[at + (3 * step)] - State[at - (4 * step)]));
    }

    /// <summary>Where a node's first component is in an array of the medium. The others follow a warp apart.</summary>
    public readonly int Packed(int line, int row, int components) =>
        (components * ((line * Rows) + (row & -WaveLayout.Lanes))) + (row & (WaveLayout.Lanes - 1));

    public readonly ref T Kept(Node node, int component) =>
        ref Snapshot[(node.Shot * SnapshotStep) + InWindow(node, component)];

    /// <summary>The sums start with the illumination, and go on in the order of a snapshot's parts.</summary>
    public readonly ref T Sum(Node node, int component) => ref Sums[(node.Shot * SumStep) + InWindow(node, component)];

    /// <summary>What points inject at a place into one of the quantities.</summary>
    public readonly T Injected(Node node, int at, int quantity) =>
        (node.Row >= FirstInjected) & (node.Row < EndInjected) ? State[at + ((Injection + quantity) * Plane)] : default;

    public readonly int SlotZ(Node node) => SlotOf(node.Row, Head, Tail);

    /// <summary>Filters a derivative in the layers above and below, with one of their arrays of memory.</summary>
    public readonly T AbsorbZ(T value, Node node, int profile, int array)
    {
        int slot = SlotZ(node),
            at = LayersZ + (array * LengthZ) + ((node.X + (node.Y * Columns)) * Slots) + slot;
        return slot < 0 ? value : Absorb(value, node, at, profile, slot);
    }

    public readonly T AbsorbX(T value, Node node, int profile, int array)
    {
        int at = LayersX + (array * LengthX) + ((node.SlotX + (node.Y * Slots)) * Rows) + node.Row;
        return node.SlotX < 0 ? value : Absorb(value, node, at, LayerProfile.PerAxis + profile, node.SlotX);
    }

    public readonly T AbsorbY(T value, Node node, int profile, int array)
    {
        int at = LayersY + (array * LengthY) + ((node.X + (node.SlotY * Columns)) * Rows) + node.Row;
        return node.SlotY < 0 ? value : Absorb(value, node, at, (2 * LayerProfile.PerAxis) + profile, node.SlotY);
    }

    /// <summary>Returns the relaxation filter's output, and steps the memory variables from a plane on.</summary>
    public readonly T Relax(T value, int at, int plane)
    {
        at += (Relaxation + plane) * Plane;
        T first = State[at],
            second = State[at + Plane],
            third = State[at + (2 * Plane)],
            fourth = State[at + (3 * Plane)];
        State[at] = Filter.First.Next(first, value);
        State[at + Plane] = Filter.Second.Next(second, value);
        State[at + (2 * Plane)] = Filter.Third.Next(third, value);
        State[at + (3 * Plane)] = Filter.Fourth.Next(fourth, value);
        return first + second + third + fourth + (Filter.Direct * value);
    }

    private readonly long InWindow(Node node, int component) =>
        ((long)component * Nodes) + node.Row + ((node.X + (node.Y * Columns)) * Rows);

    private readonly int SlotOf(int node, int head, int tail) =>
        node < head ? node
        : node >= tail ? node - tail + PmlCells
        : -1;

    // The recursive convolution of Komatitsch and Martin (2007).
    private readonly T Absorb(T value, Node node, int at, int profile, int slot)
    {
        int own = 2 * ((profile * Slots) + slot);
        ref T memory = ref State[(node.Shot * StateStep) + at];
        T next = (Profiles[own] * value) + (Profiles[own + 1] * memory);
        memory = next;
        return value + next;
    }
}

/// <summary>The profiles of an axis: each <see cref="LayerFilter"/> at the nodes, and then between them.</summary>
internal static class LayerProfile
{
    public const int Along = 2 * (int)LayerFilter.Along,
        Inverse = 2 * (int)LayerFilter.Inverse,
        Across = 2 * (int)LayerFilter.Across,
        Between = 1,
        PerAxis = 6;
}

/// <summary>The filter of <see cref="Relaxation.Stepped"/>.</summary>
internal readonly record struct RelaxationWeights<T>(
    Solid<T> First,
    Solid<T> Second,
    Solid<T> Third,
    Solid<T> Fourth,
    T Direct
)
    where T : unmanaged, INumberBase<T>;

internal readonly record struct Solid<T>(T Decay, T Gain)
    where T : unmanaged, INumberBase<T>
{
    public T Next(T memory, T value) => (Decay * memory) + (Gain * value);
}
