using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Fwi;

/// <summary>
/// Moves traces to another time axis with a Kaiser-windowed sinc, widened where the new axis is coarser. It is good to
/// about 1e-4 up to 0.8 of the lower Nyquist frequency. Samples that coincide on an equal interval are copied.
/// </summary>
internal sealed class TraceResampler
{
    private const int HalfWidth = 16;
    private const double Kaiser = 9;

    private readonly (int First, double[] Weights)[] _rows;

    public TraceResampler(TimeAxis from, TimeAxis to)
    {
        From = from;
        double stretch = to.Interval > from.Interval * (1 + 1e-7) ? to.Interval / from.Interval : 1,
            peak = SpecialFunctions.BesselI0(Kaiser);
        _rows = [.. Enumerable.Range(0, to.Samples).Select(sample => Row((to[sample] - from.Delay) / from.Interval))];
        Covered = (
            Math.Max(0, Array.FindIndex(_rows, row => row.Weights.Length > 0)),
            Array.FindLastIndex(_rows, row => row.Weights.Length > 0) + 1
        );

        (int, double[]) Row(double centre)
        {
            if (centre < -0.5 || centre > from.Samples - 0.5)
                return (0, []);
            if (stretch == 1 && Math.Abs(centre - Math.Round(centre)) < 1e-3)
                return ((int)Math.Round(centre), [1]);
            int first = (int)Math.Max(0, Math.Ceiling(centre - (HalfWidth * stretch))),
                last = (int)Math.Min(from.Samples - 1, centre + (HalfWidth * stretch));
            return (first, [.. Enumerable.Range(first, last - first + 1).Select(i => Tap((i - centre) / stretch))]);

            // A sinc under Kaiser's window.
            double Tap(double x)
            {
                double window = SpecialFunctions.BesselI0(
                    Kaiser * Math.Sqrt(Math.Max(0, 1 - (x * x / (HalfWidth * HalfWidth))))
                );
                return Trig.Sinc(x) * window / (peak * stretch);
            }
        }
    }

    public TimeAxis From { get; }

    /// <summary>The new samples that lie within the old ones.</summary>
    public (int First, int End) Covered { get; }

    public void Apply(ReadOnlySpan<double> trace, Span<double> result)
    {
        for (int i = 0; i < result.Length; i++)
        {
            var (first, weights) = _rows[i];
            result[i] =
                weights.Length == 1
                    ? weights[0] * trace[first]
                    : TensorPrimitives.Dot(weights, trace.Slice(first, weights.Length));
        }
    }
}
