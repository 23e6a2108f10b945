using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>
/// The shape s(t) that every arrival of a shot is taken to have, with its peak of 1 at time zero. If the strain rate at
/// a node is the sum of a s(t - t'), its correlation with the adjoint wavefield is the sum of a v(t'), where v is sent
/// back from traces that were correlated with s (Kalita et al., equations 4 to 6).
/// </summary>
/// <remarks>
/// Far from a source the strain rate is the wavelet's first derivative in 3D, and its half derivative in 2D. A close
/// ghost is part of it.
/// </remarks>
internal sealed class Pulse
{
    // A ghost's delay is that of waves at 45 degrees.
    private const double Slant = 0.7;

    private readonly Complex[] _response;
    private readonly int _samples;

    /// <param name="engine">The engine.</param>
    /// <param name="time">The times of its traces.</param>
    /// <param name="kind">The kind of the source.</param>
    /// <param name="wavelet">The shot's wavelet.</param>
    /// <param name="ghost">The vertical time from the source's image to the source.</param>
    /// <param name="interval">The time between snapshots.</param>
    public Pulse(Engine engine, TimeAxis time, PointKind kind, Wavelet wavelet, double ghost, double interval)
    {
        double reach = wavelet.Reach(1e-3),
            step = 1 / (16 * reach);
        bool dipole = kind == PointKind.VerticalDipole,
            merges = engine.FreeSurface && Slant * ghost * wavelet.Reach(0.5) < 1;
        int length = Fft.Length((int)(2 * wavelet.Support.Samples * wavelet.Support.Interval / step) + 64);
        double start = wavelet.Support.Delay - (length * step / 4);
        var spectrum = new Complex[length];
        for (int k = 1; k < length / 16; k++)
            spectrum[k] = 2 * Spectrum(k / (length * step), start) / step;
        double[] shape = new double[length];
        Fft.Inverse(spectrum, shape);

        // A pulse is timed by its first strong lobe. A later lobe is used only if it is clearly stronger.
        int[] lobes =
        [
            .. Enumerable
                .Range(1, length - 2)
                .Where(i => Math.Abs(shape[i]) > Math.Max(Math.Abs(shape[i - 1]), Math.Abs(shape[i + 1]))),
        ];
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(shape));
        int main = Array.FindIndex(lobes, i => Math.Abs(shape[i]) > 0.85 * largest),
            centre = lobes[main];
        Margin = Math.Clamp(Math.Sqrt(Lobe(main + 1) / Lobe(main - 1)), 1, 2);
        double peak = shape[centre],
            duration = 2 * step * TensorPrimitives.SumOfSquares<double>(shape) / (peak * peak);
        Length = duration / interval;
        Energy = duration / (2 * interval);

        _samples = time.Samples;
        int padded = Fft.Length(_samples + (int)(length * step / (2 * time.Interval)));
        _response = new Complex[padded];
        for (int k = 1; 2 * k < padded && k / (padded * time.Interval) is var frequency && frequency < reach; k++)
            _response[k] = Complex.Conjugate(
                _response[padded - k] = Spectrum(frequency, start + (centre * step)) / (peak * interval)
            );

        double Lobe(int index) => index >= 0 && index < lobes.Length ? Math.Abs(shape[lobes[index]]) : 1e-3 * largest;

        // With times counted from an origin.
        Complex Spectrum(double frequency, double origin)
        {
            double omega = 2 * Math.PI * frequency;
            Complex image = merges ? Complex.FromPolarCoordinates(dipole ? 1 : -1, omega * Slant * ghost) : 0;
            return wavelet.Spectrum(frequency)
                * (1 + image)
                * Complex.FromPolarCoordinates(1, -omega * origin)
                * Complex.Pow(new Complex(0, -frequency / reach), (0.5 * (engine.Grid.Rank - 1)) + (dipole ? 1 : 0));
        }
    }

    /// <summary>The snapshots that it lasts for.</summary>
    public double Length { get; }

    /// <summary>The factor by which a lobe must pass the one before it.</summary>
    public double Margin { get; }

    /// <summary>The sum of its squares over the snapshots.</summary>
    public double Energy { get; }

    /// <summary>Correlates traces with it, as a sum over the snapshots.</summary>
    public double[] Correlate(ReadOnlySpan<double> traces)
    {
        double[] result = traces.ToArray();
        for (int at = 0; at < result.Length; at += _samples)
            Fft.Filter(result.AsSpan(at, _samples), _response);
        return result;
    }
}
