using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Fwi;

/// <summary>
/// Keeps one sample in every few of a trace, through a short low-pass filter whose gain never exceeds 1; and the
/// transpose of that.
/// </summary>
internal sealed class Decimation
{
    private const int Lobes = 5;
    private const double Kaiser = 4.5;

    private readonly double[] _taps;
    private readonly int _samples,
        _half;

    public Decimation(int samples, int factor)
    {
        (_samples, Factor, _half) = (samples, factor, factor == 1 ? 0 : (Lobes * factor) - 1);
        static double Window(double x) => SpecialFunctions.BesselI0(Kaiser * Math.Sqrt(1 - (x * x / (Lobes * Lobes))));
        IEnumerable<double> places = Enumerable.Range(-_half, (2 * _half) + 1).Select(k => (double)k / factor);
        _taps = [.. places.Select(x => Trig.Sinc(x) * Window(x))];
        TensorPrimitives.Divide(
            _taps,
            Fft.Forward(_taps, Fft.Length(16 * _taps.Length)).Max(value => value.Magnitude),
            _taps
        );
    }

    public int Factor { get; }

    public int Count => ((_samples - 1) / Factor) + 1;

    public void Apply(ReadOnlySpan<double> trace, Span<double> coarse)
    {
        for (int i = 0; i < coarse.Length; i++)
            coarse[i] = TensorPrimitives.Dot(Taps(i, out Range range), trace[range]);
    }

    /// <summary>Adds the transpose of one coarse sample.</summary>
    public void AddAdjoint(int index, double value, Span<double> trace) =>
        TensorPrimitives.MultiplyAdd(Taps(index, out Range range), value, trace[range], trace[range]);

    private ReadOnlySpan<double> Taps(int index, out Range range)
    {
        int start = (index * Factor) - _half,
            first = Math.Max(0, start),
            end = Math.Min(_samples, start + _taps.Length);
        range = first..end;
        return _taps.AsSpan(first - start, end - first);
    }
}
