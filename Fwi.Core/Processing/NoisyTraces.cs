using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Fwi;

/// <summary>
/// Finds traces that are far stronger than their neighbours. A median follows the decay with offset, and ignores other
/// bad traces.
/// </summary>
internal static class NoisyTraces
{
    private const int Neighbours = 5;

    /// <summary>Sets a shot's noisy traces to zero, and returns their indices in the survey.</summary>
    public static int[] Kill(TimeData data, int shot, double factor) =>
        [.. Components.Of(data.Survey.Shots[shot]).SelectMany(own => Kill(data, shot, own.Traces, factor)).Order()];

    private static int[] Kill(TimeData data, int shot, int[] component, double factor)
    {
        // The sort is stable, so traces without geometry keep the file's order.
        var (receivers, first) = (data.Survey.Shots[shot].Receivers, data.Survey.FirstTrace(shot));
        (int Trace, double Size)[] live =
        [
            .. component
                .OrderBy(trace => (receivers[trace].Y, receivers[trace].X, receivers[trace].Z))
                .Select(trace => (Trace: first + trace, Size: TensorPrimitives.Norm<double>(data.Trace(first + trace))))
                .Where(trace => trace.Size > 0),
        ];
        int[] noisy =
        [
            .. live.Where((trace, i) => trace.Size > factor * Typical(i)).Select(trace => trace.Trace).Order(),
        ];
        foreach (int trace in noisy)
            data.Trace(trace).Clear();
        return noisy;

        double Typical(int i) =>
            live.Skip(Math.Min(i - Neighbours, live.Length - (2 * Neighbours) - 1))
                .Take((2 * Neighbours) + 1)
                .Select(trace => trace.Size)
                .Median();
    }
}
