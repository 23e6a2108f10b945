using System.Numerics.Tensors;

namespace Fwi.Tests;

/// <summary>The <see cref="SeaLine"/> as a careless crew would have recorded it. Each shot has 39 receivers.</summary>
internal static class FaultyLine
{
    public const int Receivers = 39,
        ReversedReceiver = 11,
        WeakReceiver = 25,
        NoisyReceiver = 31,
        DeadTrace = 45,
        ClippedTrace = 100,
        SpikyTrace = 135,
        SpikySample = 170,
        StrongShot = 2,
        LateShot = 5,
        LateSamples = 2;

    public static TimeData Data { get; } = Record();

    /// <summary>Every trace of one receiver.</summary>
    public static int[] TracesOf(int receiver) => [.. Enumerable.Range(0, 8).Select(s => (s * Receivers) + receiver)];

    private static TimeData Record()
    {
        var data = (TimeData)SeaLine.Data.Copy();
        var random = new Random(3);
        double rms = Math.Sqrt(data.Storage.Average(value => value * value));
        Scale(data.Shot(StrongShot), 1.8);
        for (int receiver = 0; receiver < Receivers; receiver++)
        {
            Span<double> late = data.Trace((LateShot * Receivers) + receiver);
            late[..^LateSamples].CopyTo(late[LateSamples..]);
        }

        for (int shot = 0; shot < 8; shot++)
        {
            Scale(data.Trace(TracesOf(ReversedReceiver)[shot]), -1);
            Scale(data.Trace(TracesOf(WeakReceiver)[shot]), 0.5);
            Span<double> noisy = data.Trace(TracesOf(NoisyReceiver)[shot]);
            TensorPrimitives.Add(noisy, random.Values(noisy.Length, -10 * rms, 10 * rms), noisy);
        }

        data.Trace(DeadTrace).Clear();
        Span<double> clipped = data.Trace(ClippedTrace);
        double limit = 0.3 * TensorPrimitives.Max<double>(clipped);
        TensorPrimitives.Clamp(clipped, -limit, limit, clipped);
        data.Trace(SpikyTrace)[SpikySample] = 60 * rms;
        return data;
    }

    private static void Scale(Span<double> values, double gain) => TensorPrimitives.Multiply(values, gain, values);
}
