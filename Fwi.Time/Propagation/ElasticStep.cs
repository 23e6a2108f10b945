using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fwi.Time;

/// <summary>The step of isotropic P and SV waves in 2D, with or without loss.</summary>
/// <remarks>
/// The scheme is a symmetric matrix once each equation is multiplied by its cell's volume, with the absorbing layers'
/// stretch, and those of the velocities by -1. So the adjoint is the forward scheme run from the receivers. Fed with
/// the running sum of the residual, its own rates are what the forward rates correlate with.
/// </remarks>
internal sealed unsafe class ElasticStep<T, TSimd, TLanes> : IStep<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private const int CacheLine = 64;

    private readonly Components _parts;
    private readonly Lattice _lattice;
    private readonly ShotWindow _window;
    private readonly ElasticPoints _points;
    private readonly Absorber<T>[] _absorbers;
    private readonly IElasticKernels<T> _kernels;
    private readonly ElasticLineKernels<T, TSimd, TLanes> _lines;
    private readonly StretchKernels<T, TSimd, TLanes> _stretch;

    public ElasticStep(Discretization scheme, Medium<T> medium, ShotWindow window, BoundaryRows<T> boundaries)
    {
        (_parts, _lattice, _window) = (medium.Components, scheme.Lattice, window);
        _absorbers =
        [
            new(scheme, window, 0),
            new(scheme, window, 1),
            new(scheme, window, 0, LayerFilter.Across),
            new(scheme, window, 1, LayerFilter.Across),
        ];
        _kernels = (_lattice.Stencil.Reach == 4, _parts.IsLossy) switch
        {
            (false, false) => new ElasticKernels<T, TSimd, TLanes, No, No>(scheme, medium, window, _absorbers),
            (false, true) => new ElasticKernels<T, TSimd, TLanes, No, Yes>(scheme, medium, window, _absorbers),
            (true, false) => new ElasticKernels<T, TSimd, TLanes, Yes, No>(scheme, medium, window, _absorbers),
            (true, true) => new ElasticKernels<T, TSimd, TLanes, Yes, Yes>(scheme, medium, window, _absorbers),
        };
        _points = new(scheme, window, boundaries.Boundaries);
        (_lines, _stretch) = (new(window, boundaries), new(scheme, medium, window));
    }

    public bool SkipsRows => true;

    public IEnumerable<Footprint> FootprintsOf(Channel point) => _points.Of(point);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(in HalfStep step, Pass pass, Wavefield<T> field, in Injection<T> source, T* snapshot)
    {
        T[] buffer = Rent(3);
        fixed (T* start = buffer)
        {
            var each = new LinePass<T>
            {
                Depth = step.Depth,
                Extra = Aligned(start),
                Streams = pass == Pass.Stream,
            };
            for (int line = step.First; line < step.End; line++)
            {
                if (snapshot is not null)
                {
                    each.Kept = snapshot + RatesBefore(line, step.IsStress);
                    each.Filtered = Filtered(each.Kept);
                }

                Step(step.IsStress, line, field, source, T.One, ref each);
            }
        }

        ArrayPool<T>.Shared.Return(buffer);
    }

    public void Scatter(in HalfStep step, Wavefield<T> field, Medium<T> change, T* snapshot)
    {
        Advance(step, Pass.Forward, field, default, null);
        for (int line = step.First; line < step.End && snapshot is not null; line++)
        {
            T* rates = snapshot + RatesBefore(line, step.IsStress);
            nint node = _window.InMedium(line);
            if (!step.IsStress)
                _lines.ScatterVelocity(field, line, change.Buoyancy + (2 * node), rates);
            else
                _lines.ScatterStress(field, line, change.Stiffness + (3 * node), rates);
            if (step.IsStress && _parts.IsLossy)
                _lines.ScatterStress(field, line, change.Loss + (3 * node), Filtered(rates));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Retreat(
        in HalfStep step,
        Wavefield<T> field,
        in Injection<T> receivers,
        T* snapshot,
        WindowSums<T> sums
    )
    {
        bool stress = step.IsStress,
            hasSums = stress || _parts.VariesDensity;
        nint count = (stress ? 3 : 2) * step.Depth;
        T[] buffer = Rent(6);
        fixed (T* start = buffer)
        {
            T* extra = Aligned(start),
                rates = hasSums ? extra + (3 * _window.Rows) : null;
            var each = new LinePass<T>
            {
                Depth = step.Depth,
                Extra = extra,
                Kept = rates,
            };
            for (int line = step.First; line < step.End; line++)
            {
                Step(stress, line, field, receivers, stress ? T.One : -T.One, ref each);
                if (hasSums)
                    _stretch.Apply(field, stress, line, rates, step.Depth);
                if (snapshot is null)
                    continue;
                nint at = RatesBefore(line, stress);
                Correlate(rates, snapshot + at, (stress ? sums.Stiffness : sums.Buoyancy) + at, count);
                if (stress && _parts.IsLossy)
                    Correlate(rates, Filtered(snapshot + at), sums.Loss + at, count);
            }
        }

        ArrayPool<T>.Shared.Return(buffer);
    }

    public void Record(Wavefield<T> field, PointTaps<T> taps, Span<T> values, int first, int end) =>
        ElasticLineKernels<T, TSimd, TLanes>.Record(field, taps, values, first, end);

    public void Illuminate(T* snapshot, T* energy, int first, int end) =>
        _lines.Illuminate(snapshot, energy, first, end);

    public double ValueAt(Wavefield<T> field, int cell, PointKind kind)
    {
        if (kind == PointKind.Monopole)
        {
            nint at = _window.CellInField(cell);
            return -double.CreateTruncating(field.Horizontal[at] + field.Vertical[at]) / 2;
        }

        double sum = 0;
        foreach (var (quantity, line, weight, rows) in _points.Of(new(_lattice.Grid.PositionOf(cell), kind)))
        {
            foreach (var (row, share) in rows)
                sum += weight * share * double.CreateTruncating(field[quantity][_window.InField(line) + row]);
        }

        return sum;
    }

    public void Dispose()
    {
        foreach (IDisposable resource in (IDisposable[])[.. _absorbers, _stretch])
            resource.Dispose();
    }

    private static void Correlate(T* adjoint, T* forward, T* sums, nint count) =>
        ElasticLineKernels<T, TSimd, TLanes>.Correlate(adjoint, forward, sums, count);

    private static T* Aligned(T* start) => (T*)(((nint)start + CacheLine - 1) & -CacheLine);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Step(bool stress, int line, Wavefield<T> field, in Injection<T> points, T sign, ref LinePass<T> pass)
    {
        _lines.Bound(field, stress, line, ref pass);
        if (points.Taps is { } taps && !taps.Patches(line, line + 1).IsEmpty)
            _lines.Inject(taps, points.Signal, sign, stress, line, ref pass);
        if (stress)
            _kernels.Stress(field, line, pass);
        else
            _kernels.Velocity(field, line, pass);
    }

    // Room for so many values at each row of a line. Several threads may be in one shot, so each call has its own.
    private T[] Rent(int values) => ArrayPool<T>.Shared.Rent((values * _window.Rows) + CacheLine);

    private nint RatesBefore(int line, bool stress) => (stress ? 3 : 2) * (nint)line * _window.Rows;

    // The place in a snapshot of the strain rates after the relaxation filter, from that of the plain ones.
    private T* Filtered(T* rates) => rates + ((long)_window.Size * (_parts.Strains + _parts.Gradients));
}
