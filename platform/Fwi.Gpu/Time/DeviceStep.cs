using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>One half step of some shots: its arrays, its kind, and the largest of their boxes.</summary>
internal readonly record struct HalfStepLaunch<T>(
    StepFrame<T> Frame,
    bool IsStress,
    bool IsAdjoint,
    int Shots,
    Index3D Box,
    double Nodes
)
    where T : unmanaged, INumberBase<T>;

/// <summary>Launches the kernels of one physics.</summary>
internal abstract class DeviceStep<T>(Card card, NodeParts parts)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    protected NodeParts Parts => parts;

    public static DeviceStep<T> For(Card card, Lattice lattice, NodeParts parts)
    {
        return lattice.Stencil.Reach == 4 ? OfOrder<Yes>() : OfOrder<No>();

        DeviceStep<T> OfOrder<TEighth>()
            where TEighth : struct, IChoice =>
            (parts.IsElastic, parts.Rank == 3, parts.IsVti) switch
            {
                (true, _, _) => new ElasticDeviceStep<T, TEighth>(card, parts, lattice),
                (_, false, false) => new AcousticDeviceStep<T, TEighth, No, No>(card, parts),
                (_, false, true) => new AcousticDeviceStep<T, TEighth, No, Yes>(card, parts),
                (_, true, false) => new AcousticDeviceStep<T, TEighth, Yes, No>(card, parts),
                (_, true, true) => new AcousticDeviceStep<T, TEighth, Yes, Yes>(card, parts),
            };
    }

    /// <summary>Takes what it needs of a new model beside its medium, into memory that lasts until the next.</summary>
    public virtual void MoveTo(ModelOnLattice<T> model, Allocations memory) { }

    public abstract void Launch(in HalfStepLaunch<T> step);

    /// <summary>Launches a kernel that moves at least so many values of each node's wavefield.</summary>
    protected void Launch<TKernel>(in HalfStepLaunch<T> step, Func<StepFrame<T>, TKernel> kernel, int values)
        where TKernel : struct, IKernel
    {
        Index3D threads = parts.Rank == 3 ? new(WaveLayout.Lanes, 4, 2) : new(WaveLayout.Lanes, 8, 1),
            groups = (step.Box + threads - Index3D.One) / threads;
        StepFrame<T> frame = step.Frame with { GroupsPerShot = groups.Z };

        // In 2D the medium stays in the cache, as all the shots share it.
        int kept = step.IsStress ? parts.SnapshotValues - parts.Gradients : parts.Gradients,
            sums = step.IsStress ? parts.StiffnessSums + parts.LossSums : parts.Gradients;
        values +=
            parts.Rank == 2 ? 0
            : step.IsStress ? parts.Moduli
            : frame.Has(Traits.LayeredDensity) ? 0
            : parts.Rank;
        values += (frame.Work == StepWork.None ? 0 : kept) + (frame.Does(StepWork.Correlates) ? 2 * sums : 0);
        string name = $"{(step.IsAdjoint ? "Adjoint" : "Forward")} {(step.IsStress ? "stress" : "velocity")}";
        card.Launch(
            kernel(frame),
            new(groups.X, groups.Y, groups.Z * step.Shots),
            threads,
            new(name, step.Nodes * values * Interop.SizeOf<T>())
        );
    }
}

internal sealed class AcousticDeviceStep<T, TEighth, TVolume, TVti>(Card card, NodeParts parts)
    : DeviceStep<T>(card, parts)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TEighth : struct, IChoice
    where TVolume : struct, IChoice
    where TVti : struct, IChoice
{
    public override void Launch(in HalfStepLaunch<T> step)
    {
        int rank = Parts.Rank,
            pressures = step.IsAdjoint ? rank : Parts.Strains,
            alongY = pressures == 3 ? rank + 1 : rank;
        if (!step.IsStress)
            Launch(
                step,
                frame => new AcousticVelocity<T, TEighth, TVolume>(
                    frame,
                    rank + pressures - 1,
                    rank,
                    alongY,
                    Parts.Moduli,
                    Parts.Strains
                ),
                (2 * rank) + pressures
            );
        else if (step.IsAdjoint)
            Launch(step, frame => new AcousticStress<T, TEighth, TVolume, TVti, Yes>(frame), rank + (2 * pressures));
        else
            Launch(step, frame => new AcousticStress<T, TEighth, TVolume, TVti, No>(frame), rank + (2 * pressures));
    }
}

internal sealed class ElasticDeviceStep<T, TEighth>(Card card, NodeParts parts, Lattice lattice)
    : DeviceStep<T>(card, parts)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TEighth : struct, IChoice
{
    private SolidFrame<T> _solid;

    public override void MoveTo(ModelOnLattice<T> model, Allocations memory)
    {
        BoundaryRows<T> boundaries = model.Boundaries!;
        LineCorrections[] kinds = [.. boundaries.Lines.Distinct()];
        int each = 4 * lattice.Rows / WaveLayout.Lanes;
        var table = new RowCorrection[each * kinds.Length];
        foreach (var (kind, line) in kinds.Index())
        {
            foreach (var (derivative, corrections) in ((Correction[][])[line.Vz, line.Vx, line.Szz, line.Sxz]).Index())
            {
                foreach (var (row, first, end, offset) in corrections)
                    table[(each * kind) + (4 * row / WaveLayout.Lanes) + derivative] = new(first, end, offset);
            }
        }

        _solid = new()
        {
            Lines = memory.Copy<int>([.. boundaries.Lines.Select(line => each * Array.IndexOf(kinds, line))]),
            Corrections = memory.Copy<RowCorrection>(table),
            Weights = memory.Copy<T>(boundaries.Weights),
            Aspect = T.CreateChecked(lattice.Axes[0].Spacing / lattice.Axes[1].Spacing),
        };
    }

    public override void Launch(in HalfStepLaunch<T> step)
    {
        SolidFrame<T> solid = _solid with
        {
            Stretches = step.IsAdjoint && (step.IsStress || Parts.VariesDensity) ? 1 : 0,
        };
        if (step.IsStress)
            Launch(step, frame => new ElasticStress<T, TEighth>(frame, solid), 8);
        else
            Launch(step, frame => new ElasticVelocity<T, TEighth>(frame, solid), 7);
    }
}
