using System.Numerics;
using Fwi.Time;
using ILGPU;
using ILGPU.Runtime;

namespace Fwi.Gpu;

/// <summary>The device's arrays for one plan of storage. Each holds the shots of a batch one after another.</summary>
internal sealed class TimeMemory<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Allocations _memory;
    private readonly StepFrame<T> _frame;

    public TimeMemory(
        Allocations memory,
        Discretization scheme,
        (WaveLayout Layout, ShotWindow Window) shape,
        NodeParts parts,
        StoragePlan plan,
        ShotWork work
    )
    {
        (_memory, Plan, Layout) = (memory, plan, shape.Layout);
        var (lattice, sizes) = (scheme.Lattice, plan.Sizes);
        ArrayView<T> ForShots(long length) => memory.New<T>(plan.Shots * length);
        (Forward, Second, Checkpoints) = (ForShots(sizes.Forward), ForShots(sizes.Second), ForShots(sizes.Checkpoints));
        (Snapshots, Scratch, Sums) = (ForShots(sizes.Snapshots), ForShots(sizes.Scratch), ForShots(sizes.Sums));
        (Recorded, Signal) = (ForShots(sizes.Recorded), ForShots(sizes.Signal));
        Totals = memory.New<double>(
            work.Returns ? (long)lattice.Size * Math.Max(parts.StiffnessSums, parts.Gradients) : 0
        );
        T[] ratios = [.. lattice.Stencil.Ratios.Concat([0, 0]).Select(T.CreateChecked)];
        Medium = memory.New<T>((long)lattice.Size * parts.MediumValues);
        Change = work.Scatters ? memory.New<T>(Medium.Length) : Medium;
        _frame = new()
        {
            Medium = Medium,
            Change = Change,
            Profiles = memory.Copy<T>([.. Profiles(scheme, shape.Window)]),
            Rows = Layout.Rows,
            Columns = Layout.Columns,
            Nodes = Layout.Nodes,
            StepX = Layout.StepX,
            StepY = Layout.StepY,
            Origin = Layout.Origin,
            Plane = (int)Layout.Plane,
            PmlCells = Layout.PmlCells,
            Slots = Layout.Slots,
            LatticeColumns = lattice.Counts[1],
            LatticeNodes = lattice.Size,
            Head = lattice.FreeSurface ? 0 : lattice.PmlCells,
            Tail = lattice.Counts[0] - 1 - lattice.PmlCells,
            LengthZ = (int)Layout.LayerLength(0),
            LengthX = (int)Layout.LayerLength(1),
            LengthY = parts.Rank == 3 ? (int)Layout.LayerLength(2) : 0,
            KeptFiltered = parts.Strains + parts.Gradients,
            BuoyancySums = parts.Energies + parts.StiffnessSums,
            LossSums = parts.Energies + parts.StiffnessSums + parts.Gradients,
            SnapshotStep = (long)Layout.Nodes * parts.SnapshotValues,
            SumStep = (long)Layout.Nodes * parts.AllSums,
            Traits =
                (lattice.FreeSurface ? Traits.FreeSurface : 0)
                | (parts.IsLossy ? Traits.Lossy : 0)
                | (parts.VariesLoss ? Traits.VariesLoss : 0)
                | (parts.VariesAnisotropy ? Traits.VariesAnisotropy : 0),
            Second = ratios[0],
            Third = ratios[1],
            Fourth = ratios[2],
            Filter = scheme.Relaxation is { } relaxation ? FilterOf(relaxation, scheme.Step) : default,
            Snapshot = Snapshots,
            Sums = Sums,
        };
    }

    /// <summary>Room for a batch's traces, on the device and on the host.</summary>
    public required (ArrayView<T> OnDevice, PageLockedArray1D<T> OnHost) Traces { get; init; }

    public StoragePlan Plan { get; }

    public WaveLayout Layout { get; }

    public ArrayView<T> Medium { get; }

    public ArrayView<T> Change { get; }

    public ArrayView<T> Forward { get; }

    /// <summary>The Born wavefields, and after them the adjoint ones.</summary>
    public ArrayView<T> Second { get; }

    public ArrayView<T> Checkpoints { get; }

    public ArrayView<T> Snapshots { get; }

    /// <summary>The snapshot of a step that is not kept, from which the Born wavefields scatter.</summary>
    public ArrayView<T> Scratch { get; }

    public ArrayView<T> Sums { get; }

    /// <summary>Room for one kind of sum over the whole lattice.</summary>
    public ArrayView<double> Totals { get; }

    /// <summary>What all the receivers record, one step after another.</summary>
    public ArrayView<T> Recorded { get; }

    /// <summary>What they record of the Born wavefields, or send back into the adjoint ones.</summary>
    public ArrayView<T> Signal { get; }

    /// <summary>Returns what every half step of some wavefields takes.</summary>
    public StepFrame<T> FrameOf(ArrayView<T> state, bool isAdjoint, bool hasLayeredDensity) =>
        _frame with
        {
            State = state,
            StateStep = (int)Layout.Length(isAdjoint),
            LayersZ = (int)Layout.LayerStart(0, isAdjoint),
            LayersX = (int)Layout.LayerStart(1, isAdjoint),
            LayersY = (int)Layout.LayerStart(2, isAdjoint),
            Injection = Layout.FirstInjection(isAdjoint),
            Relaxation = Layout.FirstRelaxation(isAdjoint),
            Traits = _frame.Traits | (hasLayeredDensity ? Traits.LayeredDensity : 0),
        };

    public void Dispose() => _memory.Dispose();

    // The layers of every window have the same profile, counted from its ends.
    private static IEnumerable<T> Profiles(Discretization scheme, ShotWindow window)
    {
        int cells = scheme.Lattice.PmlCells;
        foreach (var (axis, count) in window.Counts.Index())
        {
            for (int profile = 0; profile < LayerProfile.PerAxis; profile++)
            {
                using var layer = new Absorber<T>(scheme, window, axis, (LayerFilter)(profile / 2));
                foreach (int node in Enumerable.Range(0, cells).Concat(Enumerable.Range(count - 1 - cells, cells + 1)))
                {
                    var (gain, decay) = layer.At(node, between: profile % 2 == LayerProfile.Between);
                    yield return gain;
                    yield return decay;
                }
            }
        }
    }

    private static RelaxationWeights<T> FilterOf(Relaxation relaxation, double step)
    {
        var (solids, direct) = relaxation.Stepped(step);
        Solid<T> Of(int k) => new(T.CreateTruncating(solids[k].Decay), T.CreateTruncating(solids[k].Gain));
        return new(Of(0), Of(1), Of(2), Of(3), T.CreateTruncating(direct));
    }
}
