using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>What the batches of one simulation share.</summary>
internal sealed record TimeSetting<T>(
    Card Card,
    TimeEngine Engine,
    Discretization Scheme,
    NodeParts Parts,
    ModelOnLattice<T> Model,
    DeviceStep<T> Step
)
    where T : unmanaged, IFloatingPointIeee754<T>;

/// <summary>
/// Runs a batch of shots on the device: it orders the steps, and keeps their snapshots and checkpoints.
/// </summary>
internal sealed class BatchRun<T, TPrecision> : IShotRun
    where T : unmanaged, IFloatingPointIeee754<T>
    where TPrecision : struct, IPrecision<T>
{
    // The host runs no further ahead of the device than this many steps, so that it can soon be cancelled.
    private const int StepsAhead = 256;

    private readonly TimeSetting<T> _setting;
    private readonly TimeMemory<T> _memory;
    private readonly Allocations _own;
    private readonly CancellationToken _cancellation;
    private readonly int _firstShot;
    private readonly ShotWindow[] _windows;
    private readonly ShotSignal<T>[] _signals;
    private readonly Channel[][] _receivers;
    private readonly BatchPoints<T> _points;
    private readonly BatchTraces<T> _traces;

    // The segment whose snapshots are in memory.
    private int _held = -1;

    public BatchRun(
        TimeSetting<T> setting,
        TimeMemory<T> memory,
        DeviceSampler<T> sampler,
        ShotRange shots,
        CancellationToken cancellation
    )
    {
        (_setting, _memory, _own, _cancellation, _firstShot) = (
            setting,
            memory,
            new(setting.Card),
            cancellation,
            shots.First
        );
        TimeEngine engine = setting.Engine;
        (_windows, _signals, _receivers) = (
            new ShotWindow[shots.Count],
            new ShotSignal<T>[shots.Count],
            new Channel[shots.Count][]
        );
        Workers.For(shots.Count, engine.Threads, i =>
        {
            (_windows[i], _signals[i]) = (
                engine.Window(Scheme.Lattice, shots.First + i),
                setting.Model.SignalOf(shots.First + i)
            );
            _receivers[i] = [.. engine.ReceiversOf(engine.Survey.Shots[shots.First + i])];
        });
        _points = new(Scheme, memory.Layout, Parts, _windows, setting.Model.Boundaries, engine.Threads);
        _traces = new(Card, memory, engine, sampler, _receivers);
    }

    public bool ServesOnlyData { get; set; }

    private Card Card => _setting.Card;

    private Discretization Scheme => _setting.Scheme;

    private NodeParts Parts => _setting.Parts;

    private StoragePlan Plan => _memory.Plan;

    private int Shots => _windows.Length;

    private ShotBoxes Boxes => field ??= NewBoxes();

    private Wave Incident => field ??= NewIncident();

    public void Forward(Memory<double> traces) => Forward(traces, default, scatters: false);

    public void Scatter(Memory<double> traces, Memory<double> scattered) => Forward(traces, scattered, scatters: true);

    public void SendBackFromDipoles(int shot) =>
        _receivers[shot - _firstShot] = [
            .. _receivers[shot - _firstShot].Select(own => own with { Kind = PointKind.VerticalDipole }),
        ];

    public IShotSums Backward(ReadOnlyMemory<double> traces, bool illuminates, int image)
    {
        var (injection, rows) = _points.Injection(Receivers, isAdjoint: true);
        double[] peaks = _traces.Peaks(traces),
            sizes = Array.ConvertAll(_receivers, own => ShotSignal<T>.SizeAt(Scheme, own));
        ArrayView<T> signal = _memory.Signal.SubView(0, (long)Plan.Steps * _traces.Points);
        _traces.Upload(
            traces,
            shot => peaks[shot] > 0 ? sizes[shot] / peaks[shot] : 0,
            smooth: Plan.Stride > 1,
            signal
        );
        Wave adjoint = NewWave(_memory.Second, isAdjoint: true, (new(_own, injection, "Inject"), rows, signal));
        long length = Shots * adjoint.Frame.SumStep;
        adjoint = adjoint with { Frame = adjoint.Frame with { Sums = _memory.Sums.SubView(image * length, length) } };
        Card.Clear(adjoint.Frame.Sums);
        for (int segment = Plan.Segments - 1; segment >= 0; segment--)
        {
            if (_held != segment)
            {
                if (segment == 0)
                    Card.Clear(Incident.Frame.State);
                else
                    Card.Copy(Checkpoint(segment), Incident.Frame.State);
                Advance(segment, keeps: true, null, null);
            }

            var (first, end) = Plan.StepsOf(segment);
            for (int step = end - 1; step >= first; step--)
                Retreat(adjoint, step, illuminates);
        }

        return new BatchSums<T, TPrecision>(Card, adjoint.Frame, Parts, [.. _windows.Select(ShareOf)], _memory.Totals);

        ShotShare ShareOf(ShotWindow window, int shot)
        {
            double scale = _signals[shot].Scale;
            var (firstY, slabs) = Parts.Rank == 3 ? (window.First[2], window.Counts[2]) : (0, 1);
            return new(
                window.First[1],
                window.Counts[1],
                firstY,
                slabs,
                scale * Plan.Stride * peaks[shot] / sizes[shot],
                scale * scale * Scheme.Clock.Stride
            );
        }
    }

    /// <summary>Runs some steps and keeps nothing. Returns their share of all the steps' nodes.</summary>
    public double Rehearse(int first, int end)
    {
        for (int step = first; step < end; step++)
            Step(Incident, step, StepWork.None, _memory.Scratch);
        Card.Wait();
        double NodesIn(int from, int to) => Enumerable.Range(from, to - from).Sum(step => Boxes[step].Nodes);
        return NodesIn(first, end) / NodesIn(0, Plan.Steps);
    }

    public void Dispose() => _own.Dispose();

    private IEnumerable<BatchPoint> Receivers(int shot) =>
        _receivers[shot].Select((channel, i) => new BatchPoint(channel, 1, _traces.FirstPoints[shot] + i));

    private ShotBoxes NewBoxes()
    {
        var fronts = new Wavefront?[Shots];
        Workers.For(Shots, _setting.Engine.Threads, i =>
            fronts[i] = _setting.Model.WavefrontOf(_firstShot + i, _windows[i])
        );
        return new(_own, Scheme, _windows, fronts, skipsRows: ServesOnlyData);
    }

    private Wave NewIncident()
    {
        var (injection, rows) = _points.Injection(
            shot =>
                _signals[shot]
                    .Sources.Zip(_signals[shot].Gains, (source, gain) => new BatchPoint(source, gain, 2 * shot)),
            isAdjoint: false
        );
        var signal = new T[2 * Shots * Plan.Steps];
        for (int at = 0; at < signal.Length; at++)
            signal[at] = _signals[at / 2 % Shots].Values[(2 * (at / 2 / Shots)) + (at % 2)];
        return NewWave(_memory.Forward, isAdjoint: false, (new(_own, injection, "Inject"), rows, _own.Copy<T>(signal)));
    }

    // Wavefields at rest, into which some points may inject.
    private Wave NewWave(
        ArrayView<T> memory,
        bool isAdjoint,
        (SparseMatrix<T>? Matrix, Range Rows, ArrayView<T> Signal) points
    )
    {
        ArrayView<T> state = memory.SubView(0, Shots * _memory.Layout.Length(isAdjoint));
        Card.Clear(state);
        StepFrame<T> frame = _memory.FrameOf(state, isAdjoint, _setting.Model.Medium.HasLayeredDensity);
        (frame.FirstInjected, frame.EndInjected) = (points.Rows.Start.Value, points.Rows.End.Value);
        return new(frame, isAdjoint, points.Matrix, points.Signal);
    }

    private void Forward(Memory<double> traces, Memory<double> scattered, bool scatters)
    {
        bool records = scatters || !traces.IsEmpty;
        SparseMatrix<T>? recording = records ? new(_own, _points.Recording(Receivers), "Record") : null;
        Wave? born = scatters ? NewWave(_memory.Second, isAdjoint: false, default) : null;
        Card.Clear(_memory.Recorded);
        if (scatters)
            Card.Clear(_memory.Signal);
        for (int segment = 0; segment < Plan.Segments; segment++)
        {
            bool last = segment == Plan.Segments - 1;
            if (segment > 0 && (!last || Plan.Repeats))
                Card.Copy(Incident.Frame.State, Checkpoint(segment));
            Advance(segment, keeps: last && Plan.Snapshots > 0, recording, born);
        }

        if (!traces.IsEmpty)
            _traces.Download(_memory.Recorded, shot => _signals[shot].Scale, traces);
        if (scatters)
            _traces.Download(_memory.Signal, shot => _signals[shot].Scale * _setting.Model.Change.Factor, scattered);
    }

    private void Advance(int segment, bool keeps, SparseMatrix<T>? recording, Wave? born)
    {
        var (first, end) = Plan.StepsOf(segment);
        for (int step = first; step < end; step++)
        {
            bool kept = keeps && step % Plan.Stride == 0;
            ArrayView<T> snapshot = kept ? Snapshot(step) : _memory.Scratch;
            Step(Incident, step, kept || born is not null ? StepWork.Keeps : StepWork.None, snapshot);
            Record(Incident, _memory.Recorded, step);
            if (born is null)
                continue;
            Step(born, step, StepWork.Scatters, snapshot);
            Record(born, _memory.Signal, step);
        }

        _held = keeps ? segment : -1;

        void Record(Wave wave, ArrayView<T> recorded, int step)
        {
            if (recording is not null && Math.DivRem(step, Scheme.Clock.Stride) is (int index, 0))
                recording.Apply(
                    new(wave.Frame.State),
                    new(recorded.SubView((long)index * _traces.Points, _traces.Points))
                );
        }
    }

    private void Retreat(Wave adjoint, int step, bool illuminates)
    {
        StepWork work = step % Plan.Stride == 0 ? StepWork.Correlates : StepWork.None;
        Step(
            adjoint,
            step,
            illuminates && step % Scheme.Clock.Stride == 0 ? work | StepWork.Illuminates : work,
            Snapshot(step)
        );
    }

    // A forward step moves the velocities and then the stresses. The adjoint takes them in reverse.
    private void Step(Wave wave, int step, StepWork work, ArrayView<T> snapshot)
    {
        if (step % StepsAhead == 0)
            Card.Wait();
        _cancellation.ThrowIfCancellationRequested();
        long signals = wave.Signal.Length / Plan.Steps;
        wave.Injection?.Apply(new(wave.Signal.SubView(step * signals, signals)), new(wave.Frame.State));
        var (boxes, largest, nodes) = Boxes[step];
        foreach (bool isStress in (ReadOnlySpan<bool>)[wave.IsAdjoint, !wave.IsAdjoint])
        {
            StepWork own = isStress || Parts.VariesDensity ? work : StepWork.None;
            StepFrame<T> frame = wave.Frame with { Boxes = boxes, Snapshot = snapshot, Work = own };
            _setting.Step.Launch(new(frame, isStress, wave.IsAdjoint, Shots, largest, nodes));
        }
    }

    private ArrayView<T> Snapshot(int step) =>
        PartOf(_memory.Snapshots, step % Plan.SegmentSteps / Plan.Stride, Incident.Frame.SnapshotStep);

    private ArrayView<T> Checkpoint(int segment) => PartOf(_memory.Checkpoints, segment - 1, Incident.Frame.StateStep);

    private ArrayView<T> PartOf(ArrayView<T> all, long index, long each) =>
        all.SubView(index * Shots * each, Shots * each);

    /// <summary>
    /// The wavefields of all the shots, with any points that inject into them, and those points' signals.
    /// </summary>
    private sealed record Wave(StepFrame<T> Frame, bool IsAdjoint, SparseMatrix<T>? Injection, ArrayView<T> Signal);
}
