using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The step of acoustic waves: isotropic or VTI, with or without loss.</summary>
internal sealed unsafe class AcousticStep<T, TSimd, TLanes> : IStep<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private readonly Components _parts;
    private readonly ShotWindow _window;
    private readonly bool _freeSurface;
    private readonly AcousticPoints _points;
    private readonly Absorber<T>[] _absorbers;
    private readonly IKernels<T> _kernels;
    private readonly LineKernels<T, TSimd, TLanes> _lines;
    private readonly LossKernels<T, TSimd, TLanes>? _loss;

    public AcousticStep(Discretization scheme, Medium<T> medium, ShotWindow window)
    {
        (_parts, _window, _freeSurface) = (medium.Components, window, scheme.Lattice.FreeSurface);
        _points = new(scheme.Lattice, window, _parts.Strains);
        _absorbers = [.. scheme.Lattice.Axes.Select((_, axis) => new Absorber<T>(scheme, window, axis))];
        _kernels = (scheme.Lattice.Stencil.Reach == 4, _parts.IsVti) switch
        {
            (false, false) => Kernels<No, No>(medium),
            (false, true) => Kernels<No, Yes>(medium),
            (true, false) => Kernels<Yes, No>(medium),
            (true, true) => Kernels<Yes, Yes>(medium),
        };
        _lines = new LineKernels<T, TSimd, TLanes>(medium, window);
        _loss = scheme.Relaxation is { } relaxation ? new(medium, window, relaxation, scheme.Step) : null;
    }

    // The kernels for loss read whole lines.
    public bool SkipsRows => _loss is null;

    public IEnumerable<Footprint> FootprintsOf(Channel point) => _points.Of(point);

    public void Advance(in HalfStep step, Pass pass, Wavefield<T> field, in Injection<T> source, T* snapshot)
    {
        Forward(step, pass, field, source, snapshot);
        Mirror(step, field);
    }

    public void Scatter(in HalfStep step, Wavefield<T> field, Medium<T> change, T* snapshot)
    {
        Forward(step, Pass.Forward, field, default, null);
        if (step.IsStress)
            _lines.ScatterStress(field, change, snapshot, step.First, step.End);
        else if (snapshot is not null)
            _lines.ScatterVelocity(field, change, snapshot, step.First, step.End);
        if (step.IsStress && _parts.VariesLoss)
            _loss?.Scatter(field, change, Filtered(snapshot), step.First, step.End);
        Mirror(step, field);
    }

    public void Retreat(
        in HalfStep step,
        Wavefield<T> field,
        in Injection<T> receivers,
        T* snapshot,
        WindowSums<T> sums
    )
    {
        Pass pass = snapshot is null ? Pass.Adjoint : Pass.Correlate;
        if (step.IsStress)
        {
            Stress(step, pass, field, receivers, snapshot, sums.Stiffness);
            if (pass == Pass.Correlate && _parts.VariesLoss)
                Stress(step, Pass.CorrelateOnly, field, receivers, Filtered(snapshot), sums.Loss);
            _loss?.RelaxAdjoint(field, step.First, step.End);
        }
        else
            _kernels.Velocity(pass, field, snapshot, sums.Buoyancy, step.First, step.End, step.Depth);
        Mirror(step, field);
    }

    public void Record(Wavefield<T> field, PointTaps<T> taps, Span<T> values, int first, int end) =>
        _lines.Record(field, taps, values, first, end);

    public void Illuminate(T* snapshot, T* energy, int first, int end) =>
        _lines.Illuminate(snapshot, energy, first, end);

    /// <summary>It is the pressure, whatever the kind.</summary>
    public double ValueAt(Wavefield<T> field, int cell, PointKind kind)
    {
        nint at = _window.CellInField(cell);
        return double.CreateTruncating(field.Horizontal[at] + field.Vertical[at]) / 2;
    }

    public void Dispose() => Array.ForEach(_absorbers, absorber => absorber.Dispose());

    private IKernels<T> Kernels<TEighth, TVti>(Medium<T> medium)
        where TEighth : struct, IChoice
        where TVti : struct, IChoice =>
        _parts.Rank == 2
            ? new PlaneKernels<T, TSimd, TLanes, TEighth, TVti>(medium, _window, _absorbers)
            : new VolumeKernels<T, TSimd, TLanes, TEighth, TVti>(medium, _window, _absorbers);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Forward(in HalfStep step, Pass pass, Wavefield<T> field, in Injection<T> source, T* snapshot)
    {
        if (!step.IsStress)
            _kernels.Velocity(pass, field, snapshot, null, step.First, step.End, step.Depth);
        else if (_loss is null)
            Stress(step, pass, field, source, snapshot, null);
        else
            LossyStress(step, _loss, field, source, snapshot);
    }

    private void LossyStress(
        in HalfStep step,
        LossKernels<T, TSimd, TLanes> loss,
        Wavefield<T> field,
        in Injection<T> source,
        T* snapshot
    )
    {
        // The strain rates pass through a small array that stays in the cache, addressed as if it held every line.
        int line = _parts.Strains * _window.Rows;
        T[] buffer = ArrayPool<T>.Shared.Rent(line * (step.End - step.First));
        fixed (T* start = buffer)
        {
            T* strainRates = start - ((long)line * step.First);
            Stress(step, Pass.Store, field, source, strainRates, null);
            loss.Relax(field, strainRates, snapshot, Filtered(snapshot), step.First, step.End);
        }

        ArrayPool<T>.Shared.Return(buffer);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Stress(in HalfStep step, Pass pass, Wavefield<T> field, in Injection<T> points, T* snapshot, T* sums)
    {
        _kernels.Stress(pass, field, snapshot, sums, step.First, step.End, step.Depth);
        if (points.Taps is not null)
            _lines.Inject(pass, field, points.Taps, points.Signal, snapshot, sums, step.First, step.End);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Mirror(in HalfStep step, Wavefield<T> field)
    {
        if (_freeSurface)
            _lines.Mirror(field, step.IsStress, step.First, step.End);
    }

    // The part of a snapshot that the derivative by Q needs, if there is one.
    private T* Filtered(T* snapshot) =>
        snapshot is not null && _parts.VariesLoss
            ? snapshot + ((long)_window.Size * (_parts.Strains + _parts.Gradients))
            : null;
}
