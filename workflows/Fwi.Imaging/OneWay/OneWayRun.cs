using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Fwi.Imaging;

/// <summary>
/// Spreads a one-way migration over the threads, by blocks of frequencies and groups of gathers, and sums their results
/// in order.
/// </summary>
internal sealed class OneWayRun<T>(OneWayScheme scheme)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Group = 16;

    // The fraction of a row's mean illumination that is added at each node, to stabilise the division.
    private const double Damping = 0.02;

    private readonly LaneFft<T> _fft = new(scheme.Length);
    private readonly int _blocks = ((scheme.Frequencies.Length - 1) / Vector<T>.Count) + 1,
        _threads = scheme.Settings.Threads;
    private readonly Grid _grid = scheme.Grid;

    /// <summary>The image by correlation, which is the adjoint of <see cref="Model"/>, or by deconvolution.</summary>
    public double[] Migrate(
        double[] data,
        bool deconvolves,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        double peak = scheme.Holders.Max(
            Math.Max(data.Length == 0 ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude<double>(data)), 1e-300)
        );
        OneWayGather[][] groups = [.. scheme.Gathers.Chunk(Group).DefaultIfEmpty([])];
        int jobs = _blocks * groups.Length,
            length = (deconvolves ? 3 : 1) * _grid.Size;
        var parts = new Vector<T>[Math.Min(_threads, jobs)][];
        var total = new Vector<T>[length];
        double[] image = new double[_grid.Size];
        Workers.InWaves(jobs, parts.Length, _threads, Work, Collect);

        // A reflection coefficient is spread over the depths that the band-limited pulse spans. Each node holds 2 dz /
        // v of two-way time.
        double scale =
            2
            * scheme.Step
            * peak
            * (deconvolves ? 2 * _grid.Z.Spacing * scheme.Time.Interval / scheme.WaveletPeak : scheme.WaveletPeak);
        return [.. image.Select((value, i) => scale * value / (deconvolves ? scheme.Model.Vp.Values[i] : 1))];

        void Work(int job, int slot, int _)
        {
            var block = new FrequencyBlock<T>(scheme, _fft, job / groups.Length);
            Span<Vector<T>> sums = parts[slot] ??= new Vector<T>[length];
            sums.Clear();
            foreach (OneWayGather gather in groups[job % groups.Length])
                block.Migrate(gather, data, 1 / peak, sums[.._grid.Size], sums[_grid.Size..], cancellation);
        }

        void Collect(int job, int slot)
        {
            for (int i = 0; i < length; i++)
                total[i] += parts[slot][i];
            progress?.Report((job + 1.0) / jobs);
            if ((job + 1) % groups.Length > 0)
                return;
            SumOverRanks(MemoryMarshal.Cast<Vector<T>, T>(total.AsSpan()));
            for (int row = 0; row < _grid.Z.Count; row++)
            {
                AddRow(
                    row,
                    total.AsSpan(row * _grid.X.Count),
                    deconvolves ? total.AsSpan(_grid.Size + (2 * row * _grid.X.Count), 2 * _grid.X.Count) : [],
                    image
                );
            }

            Array.Clear(total);
        }
    }

    public void Model(double[] reflectivity, Span<double> data)
    {
        double peak = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude<double>(reflectivity)), 1e-300);
        double[] total = new double[data.Length];
        double[][] parts = new double[Math.Min(_threads, _blocks)][];
        Workers.InWaves(_blocks, parts.Length, _threads, Work, (_, slot) =>
            TensorPrimitives.Add(total, parts[slot], total)
        );
        TensorPrimitives.Multiply(total, 2 * scheme.Step * peak * scheme.WaveletPeak, data);

        void Work(int index, int slot, int _)
        {
            var block = new FrequencyBlock<T>(scheme, _fft, index);
            parts[slot] = new double[total.Length];
            foreach (OneWayGather gather in scheme.Gathers)
                block.Model(gather, reflectivity, 1 / peak, parts[slot]);
        }
    }

    private void SumOverRanks(Span<T> values)
    {
        if (scheme.Holders.Size == 1)
            return;
        double[] wide = new double[values.Length];
        TensorPrimitives.ConvertTruncating<T, double>(values, wide);
        scheme.Holders.Sum(wide);
        TensorPrimitives.ConvertTruncating<double, T>(wide, values);
    }

    // Divides each frequency by its source power, summed over the shots that could record a flat reflector here (half
    // of them, for a streamer). The divisor is at least half the power of all shots, which matters at the line's ends.
    private void AddRow(int row, ReadOnlySpan<Vector<T>> sums, ReadOnlySpan<Vector<T>> powers, double[] image)
    {
        Vector<T> least = default;
        foreach (Vector<T> power in powers)
            least += power * T.CreateTruncating(Damping / _grid.X.Count);
        for (int column = 0; column < _grid.X.Count; column++)
        {
            Vector<T> value = sums[column];
            if (!powers.IsEmpty)
            {
                Vector<T> covered = powers[2 * column],
                    half = (covered + powers[(2 * column) + 1]) * T.CreateTruncating(0.5);
                value = Vector.AndNot(value / (Vector.Max(covered, half) + least), Vector.Equals(least, default));
            }

            image[_grid.IndexOf(row, column)] += double.CreateTruncating(Vector.Sum(value));
        }
    }
}
