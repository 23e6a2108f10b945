using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>
/// The propagations of one shot: forward, with or without a Born wavefield beside it, and then any number of adjoints.
/// </summary>
internal sealed unsafe partial class ShotRun<T, TLanes> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<TLanes, T>
{
    private readonly Discretization _scheme;
    private readonly Components _parts;
    private readonly ShotWindow _window;
    private readonly Workspace<T> _memory;
    private readonly StoragePlan _plan;
    private readonly Absorber<T>[] _absorbers;
    private readonly IKernels<T> _kernels;
    private readonly LineKernels<T, TLanes> _lines;
    private readonly LossKernels<T, TLanes>? _loss;
    private readonly PointTaps<T> _source;
    private readonly Wavefield<T> _forward;
    private readonly T[] _signal;

    // The factor from the forward wavefield to pascals.
    private readonly double _scale;

    private PointTaps<T> _receivers;
    private ArrivalKernels<T, TLanes>? _arrivals;

    // The segment whose snapshots are in memory.
    private int _held = -1;

    public ShotRun(
        TimeEngine engine,
        Discretization scheme,
        Medium<T> medium,
        int shot,
        double[] integral,
        Workspace<T> memory
    )
    {
        Lattice lattice = scheme.Lattice;
        (_scheme, _parts, _window, _memory, _plan) = (
            scheme,
            medium.Components,
            engine.Window(lattice, shot),
            memory,
            memory.Plan
        );
        _absorbers = [.. lattice.Axes.Select((_, axis) => new Absorber<T>(scheme, _window, axis))];
        _kernels = (engine.Order == 8, _parts.IsVti) switch
        {
            (false, false) => Kernels<No, No>(medium),
            (false, true) => Kernels<No, Yes>(medium),
            (true, false) => Kernels<Yes, No>(medium),
            (true, true) => Kernels<Yes, Yes>(medium),
        };
        _lines = new LineKernels<T, TLanes>(medium, _window);
        _loss = scheme.Relaxation is { } relaxation ? new(medium, _window, relaxation, scheme.Step) : null;
        var sources = engine.Survey.Shots[shot].Sources;
        double strongest = Math.Max(sources.Max(source => Math.Abs(source.Weight)), double.Epsilon);
        double[] gains = [.. sources.Select(source => source.Weight / strongest)];
        _source = new PointTaps<T>(
            lattice,
            _window,
            [.. sources.Select(source => source.Position)],
            engine.SourceKind,
            _parts.Strains,
            gains
        );
        _receivers = new PointTaps<T>(
            lattice,
            _window,
            engine.Survey.Shots[shot].Receivers,
            engine.ReceiverKind,
            _parts.Strains
        );
        _forward = new Wavefield<T>(memory.Forward, lattice, _window, _parts, isAdjoint: false);

        double peak = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude<double>(integral)), double.Epsilon),
            size = Size(engine.SourceKind);
        _signal = Array.ConvertAll(integral, value => T.CreateTruncating(value / peak * size));
        (_scale, AdjointSize) = (strongest * scheme.SourceScale * peak / size, Size(engine.ReceiverKind));
    }

    public required TraceSampler<T> Sampler { get; init; }

    public required int Threads { get; init; }

    public required CancellationToken Cancellation { get; init; }

    /// <summary>The shape of the arrivals, if the plan keeps those.</summary>
    public required Pulse? Pulse { get; init; }

    /// <summary>Null to step every line.</summary>
    public Wavefront? Wavefront { get; init; }

    /// <summary>
    /// Whether only the traces and their gradient will be asked for, so that rows which cannot affect them are skipped.
    /// </summary>
    public bool ServesOnlyData { get; set; }

    private double AdjointSize { get; set; }

    // The steps between the snapshots that make the illumination.
    private int LightStride => Pulse is null ? _scheme.Clock.Stride : _plan.Stride;

    /// <summary>Models the traces, unless their span is empty, and keeps what the plan says for an adjoint.</summary>
    public void Forward(Span<double> traces) => Forward(traces, null, 0, []);

    /// <summary>The same, and the traces that a change of the medium, times a factor, scatters.</summary>
    public void Forward(Span<double> traces, Medium<T>? change, double factor, Span<double> scattered)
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
            Sampler.Sample(_memory.Recorded, _scale, traces);
        if (born is not null)
            Sampler.Sample(_memory.Signal, _scale * factor, scattered);
    }

    /// <summary>Runs some steps, and keeps nothing.</summary>
    public void Step(int firstStep, int endStep) =>
        Run(firstStep, endStep, (half, first, end) => Advance(half, first, end, keeps: false, records: false, null));

    /// <summary>The pressure now, in pascals, on a window that covers the grid.</summary>
    public Field Pressure()
    {
        Lattice lattice = _scheme.Lattice;
        double[] pressure = new double[lattice.Grid.Size];
        for (int cell = 0; cell < pressure.Length; cell++)
        {
            nint at = 0;
            for (int a = 0, rest = cell; a < lattice.Axes.Length; rest /= lattice.Axes[a].Count, a++)
                at += ((rest % lattice.Axes[a].Count) + lattice.Before[a]) * _window.Strides[a];
            pressure[cell] = _scale * double.CreateTruncating(_forward.Horizontal[at] + _forward.Vertical[at]) / 2;
        }

        return Field.Own(lattice.Grid, pressure);
    }

    public void Dispose()
    {
        foreach (IDisposable resource in (IDisposable[])[_source, _receivers, .. _absorbers])
            resource.Dispose();
    }

    private IKernels<T> Kernels<TEighth, TVti>(Medium<T> medium)
        where TEighth : struct, IChoice
        where TVti : struct, IChoice =>
        _parts.Rank == 2
            ? new PlaneKernels<T, TLanes, TEighth, TVti>(medium, _window, _absorbers)
            : new VolumeKernels<T, TLanes, TEighth, TVti>(medium, _window, _absorbers);

    // The kernels for loss and for arrivals read whole lines.
    private int Depth(int step) =>
        ServesOnlyData && _loss is null && Pulse is null ? Wavefront?.Depth(step) ?? _window.Rows : _window.Rows;

    // A dipole's weights are in 1/m.
    private double Size(PointKind kind) =>
        Amplitudes.Peak * (kind == PointKind.VerticalDipole ? _scheme.Lattice.Axes[0].Spacing : 1);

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

    // Half step 2 n moves the velocities of step n, and 2 n + 1 its pressures.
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
        if (stress)
        {
            Compress(pass, _forward, _signal.AsSpan(step, 1), snapshot, first, end, depth);
            if (kept)
                _arrivals?.Pick(step / _plan.Stride, first, end);
        }
        else
        {
            _kernels.Velocity(pass, _forward, snapshot, null, first, end, depth);
        }

        Finish(_forward, records ? _memory.Recorded : null, half, first, end);
        if (born is null)
            return;
        if (stress)
        {
            Compress(Pass.Forward, born.Field, [], null, first, end, depth);
            _lines.ScatterStress(born.Field, born.Change, snapshot, first, end);
            if (_parts.VariesLoss)
                _loss?.Scatter(born.Field, born.Change, Filtered(snapshot), first, end);
        }
        else
        {
            _kernels.Velocity(Pass.Forward, born.Field, null, null, first, end, depth);
            if (matters)
                _lines.ScatterVelocity(born.Field, born.Change, snapshot, first, end);
        }

        Finish(born.Field, _memory.Signal, half, first, end);
    }

    // A forward step of the pressures, with the source unless its amplitude is empty.
    private void Compress(
        Pass pass,
        Wavefield<T> field,
        ReadOnlySpan<T> amplitude,
        T* snapshot,
        int first,
        int end,
        int depth
    )
    {
        if (_loss is null)
        {
            CompressLossless(pass, field, amplitude, snapshot, first, end, depth);
            return;
        }

        // The strain rates pass through a small array that stays in the cache, addressed as if it held every line.
        int line = _parts.Strains * _window.Rows;
        T[] buffer = ArrayPool<T>.Shared.Rent(line * (end - first));
        fixed (T* start = buffer)
        {
            T* strainRates = start - ((long)line * first);
            CompressLossless(Pass.Store, field, amplitude, strainRates, first, end, depth);
            _loss.Relax(field, strainRates, snapshot, Filtered(snapshot), first, end);
        }

        ArrayPool<T>.Shared.Return(buffer);
    }

    private void CompressLossless(
        Pass pass,
        Wavefield<T> field,
        ReadOnlySpan<T> amplitude,
        T* snapshot,
        int first,
        int end,
        int depth
    )
    {
        _kernels.Stress(pass, field, snapshot, null, first, end, depth);
        if (!amplitude.IsEmpty)
            _lines.Inject(pass, field, _source, amplitude, snapshot, null, first, end);
    }

    private void Finish(Wavefield<T> field, Block<T>? recording, int half, int first, int end)
    {
        var (step, stress) = (half >> 1, (half & 1) == 1);
        if (_scheme.Lattice.FreeSurface)
            _lines.Mirror(field, stress, first, end);
        if (stress && recording is not null && Math.DivRem(step, _scheme.Clock.Stride) is (int index, 0))
            _lines.Record(
                field,
                _receivers,
                recording.Slice((long)index * _receivers.Count, _receivers.Count),
                first,
                end
            );
    }

    private T* Snapshot(int step)
    {
        if (_arrivals is not null)
            return _memory.Scratch.Start;
        long index = step % _plan.SegmentSteps / _plan.Stride;
        return _memory.Snapshots.Start + (index * _window.Size * _parts.SnapshotValues);
    }

    private T* Part(T* snapshot, bool stress) => stress ? snapshot : snapshot + ((long)_window.Size * _parts.Strains);

    // The part of a snapshot that the derivative by Q needs, if there is one.
    private T* Filtered(T* snapshot) =>
        snapshot is not null && _parts.VariesLoss
            ? snapshot + ((long)_window.Size * (_parts.Strains + _parts.Gradients))
            : null;

    private T* Checkpoint(int segment) => _memory.Checkpoints.Start + ((segment - 1) * _forward.Length);

    private void Copy(T* from, T* to) =>
        Buffer.MemoryCopy(from, to, _forward.Length * sizeof(T), _forward.Length * sizeof(T));

    private sealed record Born(Medium<T> Change, Wavefield<T> Field);
}
