using System.Numerics.Tensors;

namespace Fwi.Imaging;

/// <summary>
/// Stacks one depth window of one image gather along trial moveout curves. Its traces are normalised, so their
/// amplitudes do not matter.
/// </summary>
internal sealed class MoveoutScan
{
    private const int Trials = 12;
    private const double Step = 0.01,
        WidestTangent = 1.2;

    private readonly (Field Image, double Tangent)[] _bins;
    private readonly Axis _depth;
    private readonly int _column,
        _row,
        _length;

    public MoveoutScan(ImageGathers gathers, int column, int row, int length)
    {
        (_depth, _column, _row, _length) = (gathers.Grid.Z, column, row, length);
        double middle = (row + ((length - 1) / 2.0)) * _depth.Spacing;
        double Tangent(int bin) =>
            gathers.IsByAngle ? double.TanPi(gathers.Bins[bin] / 180) : gathers.Bins[bin] / (2 * middle);
        bool IsLive(Field image) => !image.Values.Slice(column + row, length).Contains(0);
        var all = gathers.Images.Select((image, bin) => (Image: image, Tangent: Tangent(bin)));
        _bins = [.. all.Where(bin => bin.Tangent < WidestTangent && IsLive(bin.Image))];
    }

    /// <summary>
    /// Returns the moveout r with the strongest stack, interpolated between the trials, and the window's mean energy.
    /// Both are zero if the window has fewer than three live bins.
    /// </summary>
    public (double Moveout, double Energy) Best()
    {
        if (_bins.Length < 3)
            return default;
        double[] power = [.. Enumerable.Range(-Trials, (2 * Trials) + 1).Select(trial => StackPower(trial * Step))];
        int best = TensorPrimitives.IndexOfMax<double>(power);
        double curvature = best is 0 or 2 * Trials ? 0 : power[best - 1] - (2 * power[best]) + power[best + 1];
        return (
            Step * (best - Trials + (curvature < 0 ? 0.5 * (power[best - 1] - power[best + 1]) / curvature : 0)),
            _bins.Average(bin => TensorPrimitives.SumOfSquares(bin.Image.Values.Slice(_column + _row, _length)))
        );
    }

    private double StackPower(double moveout)
    {
        double[] stack = new double[_length],
            trace = new double[_length];
        foreach (var (image, tangent) in _bins)
        {
            ReadOnlySpan<double> column = image.Values.Slice(_column, _depth.Count);
            for (int i = 0; i < _length; i++)
            {
                double row = Math.Min((_row + i) * (1 + (moveout * tangent * tangent)), _depth.Count - 1);
                trace[i] = double.Lerp(column[(int)row], column[(int)Math.Ceiling(row)], row - (int)row);
            }

            if (TensorPrimitives.Norm<double>(trace) is double norm and > 0)
                TensorPrimitives.MultiplyAdd(trace, 1 / norm, stack, stack);
        }

        return TensorPrimitives.SumOfSquares<double>(stack);
    }
}
