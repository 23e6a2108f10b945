using System.Numerics;
using Fwi.Time;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>The matrices of a <see cref="TraceSampler{T}"/> on the device, made when they are first needed.</summary>
internal sealed class DeviceSampler<T>(Allocations memory, TraceSampler<T> sampler, Clock clock, int samples)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dictionary<(bool Velocities, int Stride, bool IsTransposed), SparseMatrix<T>> _matrices = [];

    /// <summary>Samples the recordings of some points, all as velocities or all as pressures.</summary>
    public void Sample(ArrayView<T> recorded, bool velocities, int points, ArrayView<T> traces)
    {
        memory.Card.Clear(traces);
        Matrix(velocities, clock.Stride, isTransposed: false)
            .Apply(new(recorded, points), new(traces, 1, samples), points);
    }

    /// <summary>
    /// Adds the transpose of that to a signal at every step. If it is smooth, it is spread over all the steps.
    /// </summary>
    public void Spread(ArrayView<T> traces, bool velocities, bool smooth, int points, ArrayView<T> signal) =>
        Matrix(velocities, smooth ? 1 : clock.Stride, isTransposed: true)
            .Apply(new(traces, 1, samples), new(signal, points), points, adds: true);

    /// <summary>Replaces a signal with its sum from the last step back to each.</summary>
    public void SumBackwards(ArrayView<T> signal, int points) =>
        memory.Card.ForEach(new RunningSum(new(signal, points), clock.Steps), points, 1, new("Sample traces"));

    private SparseMatrix<T> Matrix(bool velocities, int stride, bool isTransposed)
    {
        if (_matrices.TryGetValue((velocities, stride, isTransposed), out SparseMatrix<T>? known))
            return known;
        SparseEntry[] entries =
        [
            .. sampler
                .Entries(velocities, stride)
                .Select(entry =>
                    isTransposed
                        ? new SparseEntry(entry.Step, entry.Sample, entry.Weight)
                        : new(entry.Sample, entry.Step / stride, entry.Weight)
                ),
        ];
        return _matrices[(velocities, stride, isTransposed)] = new(memory, SparseRows.Of(entries), "Sample traces");
    }

    internal readonly struct RunningSum(Dense<T> signal, int steps) : IItemKernel
    {
        public void Run(long item, int problem)
        {
            T sum = default;
            for (int step = steps - 1; step >= 0; step--)
                signal[0, step, (int)item] = sum += signal[0, step, (int)item];
        }
    }
}
