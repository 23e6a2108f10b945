using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>
/// The banded matrix from the pressures at every stride-th step to the traces' samples, and its transpose. Signals hold
/// all the receivers of one step together; traces run one after another.
/// </summary>
internal sealed class TraceSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Clock _clock;
    private readonly (int FirstStep, T[] Weights)[] _rows;

    public TraceSampler(Clock clock, int samples, int threads)
    {
        (_clock, _rows) = (clock, new (int, T[])[samples]);
        Workers.ForRanges(samples, threads, (first, end) =>
        {
            for (int sample = first; sample < end; sample++)
            {
                var (step, weights) = clock.Row(sample);
                _rows[sample] = (step, Array.ConvertAll(weights, T.CreateTruncating));
            }
        });
    }

    public void Sample(Block<T> recorded, double scale, Span<double> traces)
    {
        int samples = _rows.Length,
            points = traces.Length / samples,
            stride = _clock.Stride;
        Span<T> sum = new T[points];
        for (int sample = 0; sample < samples; sample++)
        {
            var (first, weights) = _rows[sample];
            sum.Clear();
            for (int k = (stride - (first % stride)) % stride; k < weights.Length; k += stride)
                TensorPrimitives.MultiplyAdd(
                    recorded.Slice((first + k) / stride * (long)points, points),
                    weights[k],
                    sum,
                    sum
                );
            for (int point = 0; point < points; point++)
                traces[(point * samples) + sample] = scale * stride * double.CreateTruncating(sum[point]);
        }
    }

    /// <summary>
    /// The transpose of <see cref="Sample"/>, summed from the last step back to each. The exact one strikes at every
    /// stride-th step. The smooth one spreads that over all the steps, which leaves out only frequencies that
    /// subsampled snapshots would alias.
    /// </summary>
    public void Spread(ReadOnlySpan<double> traces, double scale, bool smooth, Block<T> signal)
    {
        int samples = _rows.Length,
            points = traces.Length / samples,
            stride = smooth ? 1 : _clock.Stride;
        signal.Clear((long)_clock.Steps * points);
        Span<T> values = new T[points];
        for (int sample = 0; sample < samples; sample++)
        {
            var (first, weights) = _rows[sample];
            for (int point = 0; point < points; point++)
                values[point] = T.CreateTruncating(scale * stride * traces[(point * samples) + sample]);
            for (int k = (stride - (first % stride)) % stride; k < weights.Length; k += stride)
                TensorPrimitives.MultiplyAdd(values, weights[k], At(first + k), At(first + k));
        }

        for (int step = _clock.Steps - 2; step >= 0; step--)
            TensorPrimitives.Add(At(step), At(step + 1), At(step));

        Span<T> At(int step) => signal.Slice((long)step * points, points);
    }
}
