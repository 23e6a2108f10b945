using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.IntegralTransforms;

namespace Fwi;

/// <summary>Measures of how a field varies in space.</summary>
public static class FieldStatistics
{
    /// <summary>
    /// The amplitude spectrum, on a grid whose axes are wavenumbers in cycles per metre with zero in the middle. The
    /// mean is removed, and the outer tenth of each side is tapered. A cosine of amplitude A gives two peaks of A / 2.
    /// </summary>
    public static Field WavenumberSpectrum(this Field field)
    {
        ArgumentNullException.ThrowIfNull(field);
        Grid grid = field.Grid;
        double mean = field.Mean;
        Complex[] values = [.. field.Values.ToArray().Select(value => new Complex(value - mean, 0))];
        foreach (var (index, axis) in grid.Axes.Index())
        {
            // A squared sine rises over the outer tenth at each end.
            int n = axis.Count;
            double[] fromEnd = [.. Enumerable.Range(0, n).Select(i => Math.Min(i + 0.5, n - i - 0.5) / n)];
            double[] taper = [.. fromEnd.Select(share => Math.Pow(double.SinPi(Math.Min(0.5, 5 * share)), 2))];
            double gain = 1 / taper.Sum();
            var spectrum = new Complex[n];
            GridLines.Filter<Complex>(grid, index, values, threads: 1, () => Transform, CancellationToken.None);

            // Wavenumber zero goes to the middle.
            void Transform(Span<Complex> line, int first, int stride)
            {
                for (int i = 0; i < n; i++)
                    spectrum[i] = gain * taper[i] * line[i];
                Fourier.Forward(spectrum, FourierOptions.NoScaling);
                for (int i = 0; i < n; i++)
                    line[i] = spectrum[(i + n - (n / 2)) % n];
            }
        }

        var wavenumbers = new Grid([
            .. grid.Axes.Select(axis => new Axis(
                axis.Count,
                1 / (axis.Count * axis.Spacing),
                -(axis.Count / 2) / (axis.Count * axis.Spacing)
            )),
        ]);
        return Field.Own(wavenumbers, [.. values.Select(value => value.Magnitude)]);
    }

    /// <summary>
    /// The correlogram along an axis (0 for depth, 1 for x, 2 for y): for each lag of up to half the axis, in cells,
    /// the correlation coefficient of all pairs of nodes that far apart. It is NaN for a constant field.
    /// </summary>
    public static double[] Correlogram(this Field field, int axis)
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)axis, (uint)field.Grid.Rank, nameof(axis));
        int count = field.Grid.Shape[axis],
            stride = field.Grid.Shape.Take(axis).Aggregate(1, (product, size) => product * size);
        double[] heads = new double[field.Grid.Size],
            tails = new double[heads.Length],
            coefficients = new double[(count / 2) + 1];
        for (int lag = 0; lag < coefficients.Length; lag++)
        {
            int pairs = 0;
            for (int first = 0, run = (count - lag) * stride; first < heads.Length; first += count * stride)
            {
                field.Values.Slice(first, run).CopyTo(heads.AsSpan(pairs));
                field.Values.Slice(first + (lag * stride), run).CopyTo(tails.AsSpan(pairs));
                pairs += run;
            }

            ReadOnlySpan<double> a = Centred(heads.AsSpan(0, pairs)),
                b = Centred(tails.AsSpan(0, pairs));
            coefficients[lag] = TensorPrimitives.Dot(a, b) / (TensorPrimitives.Norm(a) * TensorPrimitives.Norm(b));
        }

        return coefficients;

        // The first value is taken off before the mean, so that a constant leaves exact zeros.
        static Span<double> Centred(Span<double> values)
        {
            TensorPrimitives.Subtract(values, values[0], values);
            TensorPrimitives.Subtract(values, TensorPrimitives.Sum<double>(values) / values.Length, values);
            return values;
        }
    }

    /// <summary>
    /// Moran's I over nearest neighbours: near 1 for layers or blobs, near 0 for white noise, and -1 for a
    /// chequerboard. It is NaN for a constant field.
    /// </summary>
    public static double MoransI(this Field field)
    {
        ArgumentNullException.ThrowIfNull(field);
        double mean = field.Mean,
            sum = 0,
            pairs = 0;
        double[] values = [.. field.Values.ToArray().Select(value => value - mean)];
        for (int axis = 0; axis < field.Grid.Rank; axis++)
        {
            var (heads, offset) = Pairs(field.Grid, axis);
            foreach (int node in heads)
                (sum, pairs) = (sum + (values[node] * values[node + offset]), pairs + 1);
        }

        return field.Min == field.Max ? double.NaN : sum / pairs / values.Average(value => value * value);
    }

    // The nodes that have a neighbour along an axis, and how far on that is in the field.
    private static (IEnumerable<int> Heads, int Offset) Pairs(Grid grid, int axis)
    {
        int stride = grid.Shape.Take(axis).Aggregate(1, (product, count) => product * count),
            count = grid.Shape[axis];
        return (Enumerable.Range(0, grid.Size).Where(node => node / stride % count < count - 1), stride);
    }
}
