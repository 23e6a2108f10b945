using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>
/// Up to 16 consecutive shots, which share one <see cref="WavefieldBlock"/>: their injection and their recording. A
/// channel that several of them use is interpolated once, for all the fields together.
/// </summary>
internal sealed class ShotBatch
{
    private const int Width = WavefieldBlock.MaxCount;

    private readonly PaddedGrid _grid;
    private readonly (Footprint Footprint, double Weight, int Shot)[] _sources;
    private readonly Spread _spread;

    private ShotBatch(PaddedGrid grid, Engine engine, int first, int end, ShotBatch? previous)
    {
        (_grid, FirstShot, EndShot) = (grid, first, Math.Min(first + Width, end));
        Shot[] shots = [.. engine.Survey.Shots[FirstShot..EndShot]];
        _sources =
        [
            .. shots.SelectMany(
                (shot, index) =>
                    engine
                        .SourcesOf(shot)
                        .Zip(shot.Sources, (channel, source) => (new Footprint(grid, channel), source.Weight, index))
            ),
        ];
        _spread = previous?._spread.Serves(shots) == true ? previous._spread : new Spread(grid, engine, shots);
    }

    public int FirstShot { get; }

    public int EndShot { get; }

    public int Count => EndShot - FirstShot;

    public static ShotBatch[] Of(PaddedGrid grid, Engine engine, int first, int end)
    {
        var batches = new ShotBatch[(end - first + Width - 1) / Width];
        for (int b = 0; b < batches.Length; b++)
            batches[b] = new ShotBatch(grid, engine, first + (b * Width), end, b > 0 ? batches[b - 1] : null);
        return batches;
    }

    /// <summary>Makes the block the right-hand sides of these shots.</summary>
    public void InjectSources(Complex amplitude, WavefieldBlock block)
    {
        block.Reset(Count);
        Span<Tap> buffer = stackalloc Tap[Footprint.MaxTaps(_grid)];
        foreach (var (footprint, weight, shot) in _sources)
        {
            foreach (Tap tap in footprint.Taps(_grid, buffer))
                block[tap.Node, shot] += weight * tap.Weight * amplitude;
        }
    }

    /// <summary>Tells the solver that the block's next solution is needed only at the receivers.</summary>
    public void WantReceiversOnly(WavefieldBlock block, bool[] scratch)
    {
        Array.Clear(scratch);
        Span<Tap> buffer = stackalloc Tap[Footprint.MaxTaps(_grid)];
        foreach (ref readonly Footprint station in _spread.Stations.AsSpan())
        {
            foreach (Tap tap in station.Taps(_grid, buffer))
                scratch[tap.Node] = true;
        }

        block.Wanted = scratch;
    }

    /// <summary>data = R u, for the traces of these shots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(WavefieldBlock block, Span<double> data)
    {
        Span<Tap> buffer = stackalloc Tap[Footprint.MaxTaps(_grid)];
        Span<double> sum = stackalloc double[2 * Width];
        for (int station = 0; station < _spread.Stations.Length; station++)
        {
            sum.Clear();
            foreach (Tap tap in _spread.Stations[station].Taps(_grid, buffer))
            {
                if (block.Live[tap.Node])
                    AddScaled(block.Node(tap.Node), tap.Weight, sum);
            }

            foreach (var (trace, shot) in _spread.Traces(station))
                (data[2 * trace], data[(2 * trace) + 1]) = (sum[shot], sum[Width + shot]);
        }
    }

    /// <summary>Sets the block to R^T conj(source): the transpose of <see cref="Record"/> under Re(sum u v).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void InjectAdjointSources(ReadOnlySpan<double> adjointSource, WavefieldBlock block)
    {
        block.Reset(Count);
        Span<Tap> buffer = stackalloc Tap[Footprint.MaxTaps(_grid)];
        Span<double> sum = stackalloc double[2 * Width];
        for (int station = 0; station < _spread.Stations.Length; station++)
        {
            sum.Clear();
            foreach (var (trace, shot) in _spread.Traces(station))
            {
                sum[shot] += adjointSource[2 * trace];
                sum[Width + shot] -= adjointSource[(2 * trace) + 1];
            }

            foreach (Tap tap in _spread.Stations[station].Taps(_grid, buffer))
                AddScaled(sum, tap.Weight, block.Touch(tap.Node));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(Span<double> values, double weight, Span<double> sum)
    {
        Span<Vector<double>> source = MemoryMarshal.Cast<double, Vector<double>>(values),
            target = MemoryMarshal.Cast<double, Vector<double>>(sum);
        for (int i = 0; i < target.Length; i++)
            target[i] += source[i] * weight;
    }

    /// <summary>A batch's distinct channels with their traces. The batches of a fixed spread share one.</summary>
    private sealed class Spread
    {
        private readonly Shot[] _shots;
        private readonly (int Trace, int Shot)[] _traces;
        private readonly int[] _firstTraces;

        public Spread(PaddedGrid grid, Engine engine, Shot[] shots)
        {
            _shots = shots;
            var stations = shots
                .SelectMany(
                    (shot, index) => engine.ReceiversOf(shot).Select(channel => (Channel: channel, Shot: index))
                )
                .Select((receiver, trace) => (receiver.Channel, Trace: trace, receiver.Shot))
                .GroupBy(receiver => receiver.Channel, receiver => (receiver.Trace, receiver.Shot))
                .ToArray();
            Stations = [.. stations.Select(station => new Footprint(grid, station.Key))];
            _traces = [.. stations.SelectMany(station => station)];
            _firstTraces = new int[stations.Length + 1];
            for (int s = 0; s < stations.Length; s++)
                _firstTraces[s + 1] = _firstTraces[s] + stations[s].Count();
        }

        public Footprint[] Stations { get; }

        public ReadOnlySpan<(int Trace, int Shot)> Traces(int station) =>
            _traces.AsSpan(_firstTraces[station].._firstTraces[station + 1]);

        public bool Serves(Shot[] shots) =>
            shots
                .Select(shot => (shot.Receivers, shot.ReceiverKinds))
                .SequenceEqual(_shots.Select(shot => (shot.Receivers, shot.ReceiverKinds)));
    }
}
