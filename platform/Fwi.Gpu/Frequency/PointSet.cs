using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fwi.Frequency;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>
/// The sources, or the receivers, of a batch of shots. A station is a channel that any of them uses, and is
/// interpolated once for all the shots.
/// </summary>
internal sealed class PointSet
{
    private readonly Card _card;
    private readonly int _shots;
    private readonly SparseMatrix<double> _fromNodes,
        _toNodes,
        _fromStations,
        _toStations;

    /// <param name="memory">Where it is kept.</param>
    /// <param name="mesh">The mesh, and the device's number of each of its unknowns.</param>
    /// <param name="shots">Each shot's channels.</param>
    /// <param name="areSources">Whether they radiate, or record.</param>
    public PointSet(Allocations memory, (IMesh Mesh, int[] Numbers) mesh, IEnumerable<Channel>[] shots, bool areSources)
    {
        Dictionary<Channel, int> stations = [];
        List<SparseEntry> points = [];
        foreach (var (shot, channels) in shots.Index())
        {
            foreach (Channel channel in channels)
            {
                stations.TryAdd(channel, stations.Count);
                points.Add(new(points.Count, checked((stations[channel] * shots.Length) + shot), 1));
            }
        }

        IFootprints footprints = mesh.Mesh.FootprintsOf([.. stations.Keys], areSources);
        List<SparseEntry> taps = [];
        var buffer = new Tap[footprints.MaxTaps];
        for (int station = 0; station < stations.Count; station++)
        {
            // A station without a tap, such as a pressure on a free surface, must still record a zero.
            taps.Add(new(station, 0, 0));
            foreach (Tap tap in footprints.Taps(station, buffer))
            {
                if (mesh.Numbers[tap.Node] >= 0)
                    taps.Add(new(station, mesh.Numbers[tap.Node], tap.Weight));
            }
        }

        (_card, _shots, Stations) = (memory.Card, shots.Length, stations.Count);
        Gains = [.. points.Select(point => footprints.Gain(point.Column / shots.Length))];
        _fromNodes = new(memory, SparseRows.Of(CollectionsMarshal.AsSpan(taps)), "Record");
        _toNodes = new(memory, SparseRows.Transposed(CollectionsMarshal.AsSpan(taps)), "Inject");
        _fromStations = new(memory, SparseRows.Of(CollectionsMarshal.AsSpan(points)), "Record");
        _toStations = new(memory, SparseRows.Transposed(CollectionsMarshal.AsSpan(points)), "Inject");
    }

    public int Stations { get; }

    /// <summary>The factor on each point's taps, which is left to the caller.</summary>
    public Complex[] Gains { get; }

    /// <summary>The complex numbers of scratch space that one problem needs.</summary>
    public long ScratchLength => ((long)Stations * _shots) + Gains.Length;

    /// <summary>Makes some fields the right-hand sides of a value at each point of each problem.</summary>
    public void Inject(Complex[] values, Fields fields, int problems, ArrayView<Complex<double>> scratch)
    {
        var (atPoints, atStations) = Split(scratch, problems);
        _card.Upload(
            MemoryMarshal.Cast<Complex, Complex<double>>(values.AsSpan(0, problems * Gains.Length)),
            atPoints.Values
        );
        _card.Clear(atStations.Values);
        _card.Clear(fields.Values.SubView(0, problems * fields.Length));
        _toStations.Apply(atPoints.Parts, Flat(atStations).Parts, 2, problems);
        _toNodes.Apply(atStations.Parts, fields.Parts, 2 * _shots, problems);
    }

    /// <summary>Gives the value at each point of each problem.</summary>
    public void Record(Fields fields, int problems, ArrayView<Complex<double>> scratch, Complex[] values)
    {
        var (atPoints, atStations) = Split(scratch, problems);
        _fromNodes.Apply(fields.Parts, atStations.Parts, 2 * _shots, problems);
        _fromStations.Apply(Flat(atStations).Parts, atPoints.Parts, 2, problems);
        _card.Download(
            atPoints.Values,
            MemoryMarshal.Cast<Complex, Complex<double>>(values.AsSpan(0, problems * Gains.Length))
        );
    }

    /// <summary>Adds one problem's recorded values to some traces, times the gains and an amplitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRecorded(ReadOnlySpan<Complex> values, Complex amplitude, Span<Complex> traces)
    {
        for (int point = 0; point < values.Length; point++)
            traces[point] += amplitude * Gains[point] * values[point];
    }

    /// <summary>The transpose of that under Re(sum u v).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetAdjoint(ReadOnlySpan<Complex> traces, Complex amplitude, Span<Complex> values)
    {
        for (int point = 0; point < values.Length; point++)
            values[point] = amplitude * Gains[point] * Complex.Conjugate(traces[point]);
    }

    private static Fields Flat(Fields fields) => new(fields.Values, fields.Size * fields.Shots, 1);

    private (Fields AtPoints, Fields AtStations) Split(ArrayView<Complex<double>> scratch, int problems)
    {
        long points = (long)problems * Gains.Length;
        return (
            new(scratch.SubView(0, points), Gains.Length, 1),
            new(scratch.SubView(points, (long)problems * Stations * _shots), Stations, _shots)
        );
    }
}
