using System.Numerics;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Designs the minimum-phase filter whose amplitude is the inverse of the traces' mean spectrum within a band, and
/// level outside it. It is causal, so no energy moves ahead of an arrival, and it undoes a minimum-phase source such as
/// an air gun's bubble.
/// </summary>
internal sealed class Whitener
{
    // The share of the band's peak power under which a notch is filled no further.
    private const double WaterLevel = 1e-4;

    private readonly TimeAxis _time;
    private readonly int _low,
        _high;

    public Whitener(TimeAxis time, double low, double high)
    {
        if (high > time.Nyquist)
            throw new ArgumentException(
                Invariant($"Whitening up to {high} Hz passes the Nyquist frequency, {time.Nyquist:G6} Hz, of {time}.")
            );
        (_time, Length) = (time, Fft.Length(2 * time.Samples));
        (_low, _high) = (
            (int)(low * Length * time.Interval),
            (int)Math.Min(Length / 2, Math.Ceiling(high * Length * time.Interval))
        );
    }

    public int Length { get; }

    /// <summary>The sum of some traces' power spectra, each scaled to the same energy.</summary>
    public double[] Power(ReadOnlySpan<double> traces)
    {
        double[] power = new double[Length];
        for (int at = 0; at < traces.Length; at += _time.Samples)
        {
            double[] own = Array.ConvertAll(Fft.Forward(traces.Slice(at, _time.Samples), Length), value =>
                (value * Complex.Conjugate(value)).Real
            );
            double energy = own.Sum();
            for (int k = 0; energy > 0 && k < Length; k++)
                power[k] += own[k] / energy;
        }

        return power;
    }

    /// <summary>The filter, which keeps the band's energy; null if there is none.</summary>
    public Complex[]? Response(double[] power)
    {
        // Only lags within a quarter of the record are taken for the source's. A Gaussian taper keeps the spectrum
        // positive.
        double[] smooth = Reweigh(power, lag => Math.Exp(-0.5 * Math.Pow(8.0 * lag / _time.Samples, 2)))
            .Select(value => value.Real)
            .ToArray();
        double[] band = smooth[_low..(_high + 1)];
        if (!(band.Max() > 0))
            return null;
        double level = WaterLevel * band.Max(),
            kept = band.Sum() / band.Sum(value => value / (value + level));
        double[] logarithm =
        [
            .. smooth.Select(
                (_, k) =>
                    0.5
                    * Math.Log(kept / (Math.Max(0, smooth[Math.Clamp(Math.Min(k, Length - k), _low, _high)]) + level))
            ),
        ];

        // Folding the cepstrum onto positive lags gives the minimum phase.
        return Array.ConvertAll(Reweigh(logarithm, lag => lag == 0 || 2 * lag == Length ? 1
                : lag > 0 ? 2
                : 0), Complex.Exp);
    }

    // The spectrum of a real spectrum's lags, each times a weight.
    private Complex[] Reweigh(double[] spectrum, Func<int, double> weight)
    {
        double[] lags = new double[Length];
        Fft.Inverse([.. spectrum.Select(value => new Complex(value, 0))], lags);
        return Fft.Forward([.. lags.Select((value, i) => value * weight(2 * i <= Length ? i : i - Length))], Length);
    }
}
