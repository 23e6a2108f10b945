using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using Fwi.Time;
using ILGPU;
using ILGPU.Runtime;

namespace Fwi.Gpu;

/// <summary>Moves a batch's traces between the host, in SI units, and the signals at the device's steps.</summary>
internal sealed class BatchTraces<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Card _card;
    private readonly TimeEngine _engine;
    private readonly DeviceSampler<T> _sampler;
    private readonly ArrayView<T> _traces;
    private readonly PageLockedArray1D<T> _onHost;
    private readonly bool[] _isVelocity;

    public BatchTraces(
        Card card,
        TimeMemory<T> memory,
        TimeEngine engine,
        DeviceSampler<T> sampler,
        Channel[][] receivers
    )
    {
        (_card, _engine, _sampler, FirstPoints) = (card, engine, sampler, new int[receivers.Length + 1]);
        for (int shot = 0; shot < receivers.Length; shot++)
            FirstPoints[shot + 1] = FirstPoints[shot] + receivers[shot].Length;
        _isVelocity = [.. receivers.SelectMany(own => own.Select(receiver => receiver.Kind.IsVelocity()))];
        (_traces, _onHost) = (memory.Traces.OnDevice.SubView(0, Length), memory.Traces.OnHost);
    }

    /// <summary>Each shot's first receiver among those of the batch, and then their number.</summary>
    public int[] FirstPoints { get; }

    public int Points => FirstPoints[^1];

    private int Samples => _engine.Time.Samples;

    private int Length => checked(Points * Samples);

    /// <summary>Samples some recordings, and multiplies each shot's traces by its scale.</summary>
    public void Download(ArrayView<T> recorded, Func<int, double> scale, Memory<double> traces)
    {
        foreach (bool velocities in _isVelocity.Distinct())
        {
            _sampler.Sample(recorded, velocities, Points, _traces);
            _card.Download(_traces, _onHost.Span[..Length]);
            ForTraces(
                (shot, point, part) =>
                {
                    if (_isVelocity[point] != velocities)
                        return;
                    TensorPrimitives.ConvertTruncating<T, double>(_onHost.Span[part], traces.Span[part]);
                    TensorPrimitives.Multiply(traces.Span[part], scale(shot), traces.Span[part]);
                }
            );
        }
    }

    /// <summary>Returns the largest magnitude in each shot's traces.</summary>
    public double[] Peaks(ReadOnlyMemory<double> traces)
    {
        double[] peaks = new double[FirstPoints.Length - 1];
        ForTraces(
            (shot, _, part) =>
                peaks[shot] = Math.Max(peaks[shot], Math.Abs(TensorPrimitives.MaxMagnitude(traces.Span[part])))
        );
        return peaks;
    }

    /// <summary>Sets the signal that sends some traces back, each shot's times its scale.</summary>
    public void Upload(ReadOnlyMemory<double> traces, Func<int, double> scale, bool smooth, ArrayView<T> signal)
    {
        _card.Clear(signal);
        foreach (bool velocities in _isVelocity.Distinct())
        {
            ForTraces(
                (shot, point, part) =>
                {
                    double[] scaled = ArrayPool<double>.Shared.Rent(Samples);
                    TensorPrimitives.Multiply(
                        traces.Span[part],
                        _isVelocity[point] == velocities ? scale(shot) : 0,
                        scaled
                    );
                    TensorPrimitives.ConvertTruncating<double, T>(scaled.AsSpan(0, Samples), _onHost.Span[part]);
                    ArrayPool<double>.Shared.Return(scaled);
                }
            );
            _card.Upload<T>(_onHost.Span[..Length], _traces);
            _sampler.Spread(_traces, velocities, smooth, Points, signal);
        }

        _sampler.SumBackwards(signal, Points);
    }

    private void ForTraces(Action<int, int, Range> work) => Workers.For(FirstPoints.Length - 1, _engine.Threads, shot =>
        {
            for (int point = FirstPoints[shot]; point < FirstPoints[shot + 1]; point++)
                work(shot, point, (point * Samples)..((point + 1) * Samples));
        });
}
