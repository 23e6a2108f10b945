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

    // The most taps that all the batches of one mesh keep.
    private const long MostKeptTaps = 1 << 20;

    private readonly IFootprints _sources;
    private readonly (double Weight, int Shot)[] _fired;
    private readonly Spread _spread;

    private ShotBatch(IMesh mesh, Engine engine, bool isSwapped, Range range, ShotBatch? previous)
    {
        (FirstShot, EndShot) = (range.Start.Value, range.End.Value);
        Shot[] shots = [.. engine.Survey.Shots[range]];
        _sources = mesh.FootprintsOf([.. shots.SelectMany(engine.SourcesOf)], areSources: !isSwapped);
        _fired = [.. shots.SelectMany((shot, index) => shot.Sources.Select(source => (source.Weight, index)))];
        _spread =
            previous?._spread.Serves(shots) == true ? previous._spread : new Spread(mesh, engine, isSwapped, shots);
    }

    public int FirstShot { get; }

    public int EndShot { get; }

    public int Count => EndShot - FirstShot;

    /// <summary>Returns the batches of some shots. In a swapped survey the receivers are the real sources.</summary>
    public static ShotBatch[] Of(IMesh mesh, Engine engine, bool isSwapped, int first, int end)
    {
        var batches = new ShotBatch[(end - first + Width - 1) / Width];
        for (int b = 0; b < batches.Length; b++, first += Width)
            batches[b] = new(
                mesh,
                engine,
                isSwapped,
                first..Math.Min(first + Width, end),
                b > 0 ? batches[b - 1] : null
            );
        return batches;
    }

    /// <summary>Makes the block the right-hand sides of these shots.</summary>
    public void InjectSources(Complex amplitude, WavefieldBlock block)
    {
        block.Reset(Count);
        Span<Tap> buffer = stackalloc Tap[_sources.MaxTaps];
        foreach (var (source, (weight, shot)) in _fired.Index())
        {
            Complex strength = amplitude * _sources.Gain(source);
            foreach (Tap tap in _sources.Taps(source, buffer))
                block[tap.Node, shot] += weight * tap.Weight * strength;
        }
    }

    /// <summary>Tells the solver that the block's next solution is needed only at the receivers.</summary>
    public void WantReceiversOnly(WavefieldBlock block, bool[] scratch)
    {
        Array.Clear(scratch);
        Span<Tap> buffer = stackalloc Tap[_spread.Stations.MaxTaps];
        for (int station = 0; station < _spread.Count; station++)
        {
            foreach (Tap tap in _spread.Taps(station, buffer))
                scratch[tap.Node] = true;
        }

        block.Wanted = scratch;
    }

    /// <summary>data = R u, for the traces of these shots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(WavefieldBlock block, Span<double> data)
    {
        Span<Tap> buffer = stackalloc Tap[_spread.Stations.MaxTaps];
        Span<double> sum = stackalloc double[2 * Width];
        for (int station = 0; station < _spread.Count; station++)
        {
            sum.Clear();
            foreach (Tap tap in _spread.Taps(station, buffer))
            {
                if (block.Live[tap.Node])
                    AddScaled(block.Node(tap.Node), tap.Weight, sum);
            }

            Complex gain = _spread.Stations.Gain(station);
            foreach (var (trace, shot) in _spread.Traces(station))
            {
                Complex value = gain * new Complex(sum[shot], sum[Width + shot]);
                (data[2 * trace], data[(2 * trace) + 1]) = (value.Real, value.Imaginary);
            }
        }
    }

    /// <summary>Sets the block to R^T conj(source): the transpose of <see cref="Record"/> under Re(sum u v).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void InjectAdjointSources(ReadOnlySpan<double> adjointSource, WavefieldBlock block)
    {
        block.Reset(Count);
        Span<Tap> buffer = stackalloc Tap[_spread.Stations.MaxTaps];
        Span<double> sum = stackalloc double[2 * Width];
        for (int station = 0; station < _spread.Count; station++)
        {
            sum.Clear();
            Complex gain = _spread.Stations.Gain(station);
            foreach (var (trace, shot) in _spread.Traces(station))
            {
                Complex value = gain * new Complex(adjointSource[2 * trace], -adjointSource[(2 * trace) + 1]);
                sum[shot] += value.Real;
                sum[Width + shot] += value.Imaginary;
            }

            foreach (Tap tap in _spread.Taps(station, buffer))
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

        // The stations' taps, once they have been used, if they are few enough to keep.
        private readonly Tap[]?[]? _taps;

        public Spread(IMesh mesh, Engine engine, bool isSwapped, Shot[] shots)
        {
            _shots = shots;
            var stations = shots
                .SelectMany(
                    (shot, index) => engine.ReceiversOf(shot).Select(channel => (Channel: channel, Shot: index))
                )
                .Select((receiver, trace) => (receiver.Channel, Trace: trace, receiver.Shot))
                .GroupBy(receiver => receiver.Channel, receiver => (receiver.Trace, receiver.Shot))
                .ToArray();
            Stations = mesh.FootprintsOf([.. stations.Select(station => station.Key)], areSources: isSwapped);
            bool areFew = (long)stations.Length * Stations.MaxTaps * engine.Survey.Shots.Length <= Width * MostKeptTaps;
            _taps = areFew ? new Tap[stations.Length][] : null;
            _traces = [.. stations.SelectMany(station => station)];
            _firstTraces = new int[stations.Length + 1];
            for (int s = 0; s < stations.Length; s++)
                _firstTraces[s + 1] = _firstTraces[s] + stations[s].Count();
        }

        public IFootprints Stations { get; }

        public int Count => _firstTraces.Length - 1;

        public ReadOnlySpan<Tap> Taps(int station, Span<Tap> buffer) =>
            _taps is null
                ? Stations.Taps(station, buffer)
                : _taps[station] ??= Stations.Taps(station, buffer).ToArray();

        public ReadOnlySpan<(int Trace, int Shot)> Traces(int station) =>
            _traces.AsSpan(_firstTraces[station].._firstTraces[station + 1]);

        public bool Serves(Shot[] shots) =>
            shots
                .Select(shot => (shot.Receivers, shot.ReceiverKinds))
                .SequenceEqual(_shots.Select(shot => (shot.Receivers, shot.ReceiverKinds)));
    }
}
