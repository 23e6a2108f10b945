using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>Runs one shot on the processor: it orders the steps, and keeps their snapshots and checkpoints.</summary>
internal sealed unsafe class ShotRun<T, TSimd, TLanes> : IShotRun
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private readonly Discretization _scheme;
    private readonly Components _parts;
    private readonly ShotWindow _window;
    private readonly Workspace<T> _memory;
    private readonly StoragePlan _plan;
    private readonly IStep<T> _physics;
    private readonly PointTaps<T> _source;
    private readonly Wavefield<T> _forward;
    private readonly Channel[] _channels;
    private readonly bool[] _isVelocity;
    private readonly T[] _signal;
    private readonly double _scale;

    private PointTaps<T> _receivers;
    private ArrivalKernels<T, TSimd, TLanes>? _arrivals;

    // The segment whose snapshots are in memory.
    private int _held = -1;

    public ShotRun(
        Channel[] receivers,
        Discretization scheme,
        (Components Parts, IStep<T> Step) physics,
        ShotWindow window,
        ShotSignal<T> signal,
        Workspace<T> memory
    )
    {
        (_scheme, _parts, _physics, _window) = (scheme, physics.Parts, physics.Step, window);
        (_memory, _plan, _signal, _scale) = (memory, memory.Plan, signal.Values, signal.Scale);
        (_source, _receivers, _channels) = (Taps(signal.Sources, signal.Gains), Taps(receivers), receivers);
        _isVelocity = [.. receivers.Select(receiver => receiver.Kind.IsVelocity())];
        _forward = new Wavefield<T>(memory.Forward, scheme.Lattice, _window, _parts, isAdjoint: false);
        AdjointSize = ShotSignal<T>.SizeAt(scheme, receivers);
    }

    public required TraceSampler<T> Sampler { get; init; }

    public required int Threads { get; init; }

    public required CancellationToken Cancellation { get; init; }

    /// <summary>The shape of the arrivals, if the plan keeps those.</summary>
    public required Pulse? Pulse { get; init; }

    /// <summary>The change of the medium that scatters, and the factor on it.</summary>
    public (Medium<T>? Medium, double Factor) Change { get; init; }

    /// <summary>The part of the window that the waves have reached at each step, or null to step every line.</summary>
    public Wavefront? Wavefront { get; set; }

    public bool ServesOnlyData { get; set; }

    private double AdjointSize { get; set; }

    // The steps between the snapshots that make the illumination.
    private int LightStride => Pulse is null ? _scheme.Clock.Stride : _plan.Stride;

    public void Forward(Memory<double> traces) => Forward(traces.Span, null, 0, []);

    public void Scatter(Memory<double> traces, Memory<double> scattered) =>
        Forward(traces.Span, Change.Medium, Change.Factor, scattered.Span);

    public void SendBackFromDipoles(int shot)
    {
        Channel[] dipoles = Array.ConvertAll(_channels, channel => channel with { Kind = PointKind.VerticalDipole });
        _receivers.Dispose();
        (_receivers, AdjointSize) = (Taps(dipoles), ShotSignal<T>.SizeAt(_scheme, dipoles));
    }

    public IShotSums Backward(ReadOnlyMemory<double> residuals, bool illuminates, int image)
    {
        ReadOnlySpan<double> traces = Pulse?.Correlate(residuals.Span) ?? residuals.Span;
        double peak = Math.Abs(TensorPrimitives.MaxMagnitude(traces));
        var sums = new WindowSums<T>(
            _memory.Sums,
            image,
            _window,
            _parts,
            TSimd.Count,
            _scale * _plan.Stride * peak / AdjointSize,
            _scale * _scale * LightStride * (Pulse?.Energy ?? 1)
        );
        if (peak == 0 && !illuminates)
            return sums;
        Sampler.Spread(
            traces,
            peak > 0 ? AdjointSize / peak : 0,
            _isVelocity,
            smooth: _plan.Stride > 1,
            _memory.Signal
        );
        var adjoint = new Wavefield<T>(_memory.Second, _scheme.Lattice, _window, _parts, isAdjoint: true);
        for (int segment = _plan.Segments - 1; segment >= 0; segment--)
        {
            if (_held != segment)
            {
                if (segment == 0)
                    _memory.Forward.Clear(_forward.Length);
                else
                    Copy(Checkpoint(segment), _forward.Start);
                Advance(segment, keeps: true, records: false, null);
            }

            var (first, end) = _plan.StepsOf(segment);
            Run(0, end - first, (half, from, to) =>
                Retreat(adjoint, sums, illuminates, (2 * end) - 1 - half, from, to)
            );
        }

        return sums;
    }

    /// <summary>Runs some steps, and keeps nothing.</summary>
    public void Step(int firstStep, int endStep) =>
        Run(firstStep, endStep, (half, first, end) => Advance(half, first, end, keeps: false, records: false, null));

    /// <summary>Returns one component of the waves now, in SI units, if the shot's window covers the grid.</summary>
    public Field Picture(PointKind kind)
    {
        double[] values = new double[_scheme.Lattice.Grid.Size];
        for (int cell = 0; cell < values.Length; cell++)
            values[cell] = _scale * _physics.ValueAt(_forward, cell, kind);
        return Field.Own(_scheme.Lattice.Grid, values);
    }

    public void Dispose()
    {
        foreach (IDisposable resource in (IDisposable[])[_source, _receivers, _physics])
            resource.Dispose();
    }

    private void Forward(Span<double> traces, Medium<T>? change, double factor, Span<double> scattered)
    {
        long recorded = (long)_scheme.Clock.Recordings * _receivers.Count;
        Born? born = change is null
            ? null
            : new Born(change, new Wavefield<T>(_memory.Second, _scheme.Lattice, _window, _parts, isAdjoint: false));
        _memory.Recorded.Clear(recorded);
        if (born is not null)
            _memory.Signal.Clear(recorded);
        _arrivals = Pulse is null ? null : new(_memory, _window, _parts, Pulse);
        for (int segment = 0; segment < _plan.Segments; segment++)
        {
            bool last = segment == _plan.Segments - 1;
            if (segment > 0 && (!last || _plan.Repeats))
                Copy(_forward.Start, Checkpoint(segment));
            Advance(segment, keeps: last && _plan.Snapshots > 0, records: !traces.IsEmpty, born);
        }

        _arrivals?.Finish(_window.Lines);
        if (!traces.IsEmpty)
            Sampler.Sample(_memory.Recorded, _scale, _isVelocity, traces);
        if (born is not null)
            Sampler.Sample(_memory.Signal, _scale * factor, _isVelocity, scattered);
    }

    // The kernels for arrivals read whole lines.
    private int Depth(int step) =>
        ServesOnlyData && _physics.SkipsRows && Pulse is null ? Wavefront?.Depth(step) ?? _window.Rows : _window.Rows;

    private PointTaps<T> Taps(IEnumerable<Channel> points, double[]? gains = null) =>
        new(_scheme.Lattice, _window, points.Select(_physics.FootprintsOf), gains);

    private void Advance(int segment, bool keeps, bool records, Born? born)
    {
        var (first, end) = _plan.StepsOf(segment);
        Run(first, end, (half, from, to) => Advance(half, from, to, keeps, records, born));
        _held = keeps ? segment : -1;
    }

    private void Run(int firstStep, int endStep, Action<int, int, int> advance) =>
        new Sweep(_window, _scheme.Lattice.Stencil.Reach, Threads).Run(
            2 * firstStep,
            2 * endStep,
            advance,
            Cancellation
        );

    // Half step 2 n moves the velocities of step n, and 2 n + 1 its stresses.
    private void Advance(int half, int first, int end, bool keeps, bool records, Born? born)
    {
        int step = half >> 1,
            depth = Depth(step);
        (first, end) = Wavefront?.Within(step, first, end) ?? (first, end);
        if (first >= end)
            return;
        bool stress = (half & 1) == 1,
            matters = stress || _parts.VariesDensity,
            kept = keeps && step % _plan.Stride == 0;
        Pass pass =
            !matters ? Pass.Forward
            : born is not null || (kept && _arrivals is not null) ? Pass.Store
            : kept ? Pass.Stream
            : Pass.Forward;
        T* snapshot = pass == Pass.Forward ? null : Part(kept ? Snapshot(step) : _memory.Scratch.Start, stress);
        var part = new HalfStep(stress, first, end, depth);
        _physics.Advance(part, pass, _forward, new(_source, _signal.AsSpan(2 * step, 2)), snapshot);
        if (stress && kept)
            _arrivals?.Pick(step / _plan.Stride, first, end);
        Record(_forward, records ? _memory.Recorded : null, step, part);
        if (born is null)
            return;
        _physics.Scatter(part, born.Field, born.Change, snapshot);
        Record(born.Field, _memory.Signal, step, part);
    }

    private void Retreat(Wavefield<T> adjoint, WindowSums<T> sums, bool illuminates, int half, int first, int end)
    {
        int step = half >> 1;
        (first, end) = Wavefront?.Within(step, first, end) ?? (first, end);
        if (first >= end)
            return;
        bool stress = (half & 1) == 1,
            correlates = (stress || _parts.VariesDensity) && step % _plan.Stride == 0;
        T* snapshot = correlates ? Part(Snapshot(step), stress) : null;
        if (stress && correlates)
            _arrivals?.Play(step / _plan.Stride, first, end);
        ReadOnlySpan<T> signal = _memory.Signal.Slice((long)step * _receivers.Count, _receivers.Count);
        _physics.Retreat(new(stress, first, end, Depth(step)), adjoint, new(_receivers, signal), snapshot, sums);
        if (stress && illuminates && step % LightStride == 0)
            _physics.Illuminate(snapshot, sums.Energy, first, end);
    }

    private void Record(Wavefield<T> field, Block<T>? recording, int step, in HalfStep part)
    {
        if (!part.IsStress || recording is null || Math.DivRem(step, _scheme.Clock.Stride) is not (int index, 0))
            return;
        Span<T> sample = recording.Slice((long)index * _receivers.Count, _receivers.Count);
        _physics.Record(field, _receivers, sample, part.First, part.End);
    }

    private T* Snapshot(int step)
    {
        if (_arrivals is not null)
            return _memory.Scratch.Start;
        long index = step % _plan.SegmentSteps / _plan.Stride;
        return _memory.Snapshots.Start + (index * _window.Size * _parts.SnapshotValues);
    }

    private T* Part(T* snapshot, bool stress) => stress ? snapshot : snapshot + ((long)_window.Size * _parts.Strains);

    private T* Checkpoint(int segment) => _memory.Checkpoints.Start + ((segment - 1) * _forward.Length);

    private void Copy(T* from, T* to) =>
        Buffer.MemoryCopy(from, to, _forward.Length * sizeof(T), _forward.Length * sizeof(T));

    private sealed record Born(Medium<T> Change, Wavefield<T> Field);
}
