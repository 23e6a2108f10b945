using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>
/// The banded matrix from the recordings at every stride-th step to the traces' samples, and its transpose. Signals
/// hold all the receivers of one step together; traces run one after another.
/// </summary>
internal sealed class TraceSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Clock _clock;
    private readonly int _samples;
    private readonly Lazy<(int FirstStep, T[] Weights)[]> _pressureRows,
        _velocityRows;

    public TraceSampler(Clock clock, int samples, int threads)
    {
        (_clock, _samples) = (clock, samples);
        (_pressureRows, _velocityRows) = (new(() => Rows(clock.Row)), new(() => Rows(clock.VelocityRow)));

        (int, T[])[] Rows(Func<int, (int, double[])> rowOf)
        {
            var rows = new (int, T[])[samples];
            Workers.ForRanges(samples, threads, (first, end) =>
            {
                for (int sample = first; sample < end; sample++)
                {
                    var (step, weights) = rowOf(sample);
                    rows[sample] = (step, Array.ConvertAll(weights, T.CreateTruncating));
                }
            });
            return rows;
        }
    }

    /// <summary>Each point's trace is of a velocity, or of a pressure.</summary>
    public void Sample(Block<T> recorded, double scale, bool[] isVelocity, Span<double> traces)
    {
        int points = isVelocity.Length,
            stride = _clock.Stride;
        Span<T> sum = new T[points];
        foreach (var (velocities, sample, first, weights) in RowsFor(isVelocity))
        {
            sum.Clear();
            for (int k = (stride - (first % stride)) % stride; k < weights.Length; k += stride)
                TensorPrimitives.MultiplyAdd(
                    recorded.Slice((first + k) / stride * (long)points, points),
                    weights[k],
                    sum,
                    sum
                );
            for (int point = 0; point < points; point++)
            {
                if (isVelocity[point] == velocities)
                    traces[(point * _samples) + sample] = scale * stride * double.CreateTruncating(sum[point]);
            }
        }
    }

    /// <summary>
    /// The transpose of <see cref="Sample"/>, summed from the last step back to each. The exact one strikes at every
    /// stride-th step. The smooth one spreads that over all the steps, which leaves out only frequencies that
    /// subsampled snapshots would alias.
    /// </summary>
    public void Spread(ReadOnlySpan<double> traces, double scale, bool[] isVelocity, bool smooth, Block<T> signal)
    {
        int points = isVelocity.Length,
            stride = smooth ? 1 : _clock.Stride;
        signal.Clear((long)_clock.Steps * points);
        Span<T> values = new T[points];
        foreach (var (velocities, sample, first, weights) in RowsFor(isVelocity))
        {
            for (int point = 0; point < points; point++)
            {
                double value = isVelocity[point] == velocities ? traces[(point * _samples) + sample] : 0;
                values[point] = T.CreateTruncating(scale * stride * value);
            }

            for (int k = (stride - (first % stride)) % stride; k < weights.Length; k += stride)
                TensorPrimitives.MultiplyAdd(values, weights[k], At(first + k), At(first + k));
        }

        for (int step = _clock.Steps - 2; step >= 0; step--)
            TensorPrimitives.Add(At(step), At(step + 1), At(step));

        Span<T> At(int step) => signal.Slice((long)step * points, points);
    }

    /// <summary>The matrix of the velocities or of the pressures, from every stride-th step.</summary>
    public IEnumerable<(int Sample, int Step, double Weight)> Entries(bool velocities, int stride) =>
        from row in RowsFor([velocities])
        from entry in row.Weights.Index()
        where (row.FirstStep + entry.Index) % stride == 0
        select (row.Sample, row.FirstStep + entry.Index, stride * double.CreateTruncating(entry.Item));

    // The rows of the pressures and of the velocities, as far as some points need them.
    private IEnumerable<(bool Velocities, int Sample, int FirstStep, T[] Weights)> RowsFor(bool[] isVelocity) =>
        isVelocity
            .Distinct()
            .SelectMany(velocities =>
                (velocities ? _velocityRows : _pressureRows).Value.Select(
                    (row, sample) => (velocities, sample, row.FirstStep, row.Weights)
                )
            );
}
