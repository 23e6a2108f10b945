using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi;

/// <summary>
/// Estimates the source from traces: the engine's wavelet through the filter s = sum conj(m) o / sum |m|^2 (Pratt 1999), where m
/// and o are the spectra of the modelled and observed traces in the fit's band and source window.
/// </summary>
/// <remarks>
/// Where the modelled traces are weak, s tends to a plain factor instead of to zero, so a right wavelet comes back unchanged. The
/// filter is tapered to a short range of lags. A window cuts into the convolution, so with one the estimate is refined.
/// </remarks>
internal sealed class WaveletEstimator(TimeData modelled, TimeData observed, Wavelet wavelet, DataFit fit, int threads, CancellationToken cancellation)
{
    private const double WaterLevel = 1e-5;
    private const int WindowedPasses = 3;

    private readonly DataWeighting _weighting = new(observed, fit with { Window = fit.SourceWindow ?? fit.Window });
    private readonly TimeAxis _time = observed.Time;
    private readonly int _length = Fft.Length((3 * observed.Time.Samples / 2) + 1);

    /// <summary>One wavelet for all the shots, or one for each. A shot with nothing to fit keeps the engine's.</summary>
    public SampledWavelet[] Estimate()
    {
        int shots = observed.Survey.Shots.Length;
        if (fit.SourceEstimation == SourceEstimation.AllShots)
        {
            return [Shaped(Filter(0, shots, threads) ?? throw new ArgumentException(
                "The source cannot be estimated: the modelled or the observed traces are zero in its band and window."))];
        }

        var wavelets = new SampledWavelet[shots];
        Workers.For(shots, threads, shot => wavelets[shot] = Shaped(Filter(shot, shot + 1, 1) ?? new Lags(0, [1])));
        return wavelets;
    }

    private Lags? Filter(int first, int end, int workers)
    {
        Complex[]? response = null;
        Lags? filter = null;
        for (int pass = 0; pass < ((fit.SourceWindow ?? fit.Window) is null ? 1 : WindowedPasses); pass++)
        {
            var (cross, power) = (new Complex[_length], new double[_length]);
            var parts = new (Complex[] Cross, double[] Power)[workers];
            Workers.InWaves(end - first, workers, workers, (shot, slot, _) => parts[slot] = Spectra(first + shot, response), (_, slot) =>
            {
                TensorPrimitives.Add<Complex>(cross, parts[slot].Cross, cross);
                TensorPrimitives.Add<double>(power, parts[slot].Power, power);
            });

            double level = WaterLevel * power.Max(), strength = cross.Sum(value => value.Magnitude) / power.Sum();
            if (!(strength > 0))
                return filter;
            double plain = Math.CopySign(strength, cross.Sum(value => value.Real));
            Complex[] next = [.. cross.Select((value, k) => (response?[k] ?? 1) * (value + (level * plain)) / (power[k] + level))];
            filter = Tapered(next, power.Sum() / power.Select((value, k) => value * Math.Abs(Fft.Frequency(k, _length))).Sum());
            response = filter.Response(_length);
        }

        return filter;
    }

    // conj(m) o and |m|^2 over a shot's traces, with m through the filter found so far.
    private (Complex[] Cross, double[] Power) Spectra(int shot, Complex[]? response)
    {
        cancellation.ThrowIfCancellationRequested();
        double[] m = modelled.Shot(shot).ToArray(), o = observed.Shot(shot).ToArray();
        _weighting.Apply(o, observed.Offset(0, shot));
        int samples = _time.Samples;
        int[] live = [.. Enumerable.Range(0, m.Length / samples).Select(trace => trace * samples).Where(at => o.AsSpan(at, samples).ContainsAnyExcept(0.0))];
        foreach (int at in response is null ? [] : live)
            Fft.Filter(m.AsSpan(at, samples), response);
        _weighting.Apply(m, observed.Offset(0, shot));
        var (cross, power) = (new Complex[_length], new double[_length]);
        foreach (int at in live)
        {
            Complex[] a = Fft.Forward(m.AsSpan(at, samples), _length), b = Fft.Forward(o.AsSpan(at, samples), _length);
            for (int k = 0; k < _length; k++)
                (cross[k], power[k]) = (cross[k] + (Complex.Conjugate(a[k]) * b[k]), power[k] + (a[k] * Complex.Conjugate(a[k])).Real);
        }

        return (cross, power);
    }

    // The lags reach back over one mean period and the wavelet's own delay, and on over four periods or a fifth of the record.
    private Lags Tapered(Complex[] response, double period)
    {
        double[] all = new double[_length];
        Fft.Inverse(response, all);
        double delay = wavelet.Support[TensorPrimitives.IndexOfMaxMagnitude(wavelet.Samples())] / _time.Interval;
        double reach = fit.SourceLength / _time.Interval ?? Math.Max(4 * period, 0.2 * _time.Samples);
        int before = (int)Math.Min(_length / 4, period + Math.Max(0, delay)), after = (int)Math.Clamp(reach, 1, _length / 3);
        return new Lags(-before, [.. Enumerable.Range(-before, before + after + 1).Select(lag => all[(lag + _length) % _length]
            * TimeWindow.Ramp(lag + before, Math.Min(period / 2, before)) * TimeWindow.Ramp(after - lag, after / 4.0))]);
    }

    private SampledWavelet Shaped(Lags filter)
    {
        int first = (int)Math.Floor(wavelet.Support.Delay / _time.Interval), count = (int)Math.Ceiling(wavelet.Support.End / _time.Interval) - first + 1;
        ReadOnlySpan<double> plain = wavelet.Sample(new TimeAxis(count, _time.Interval, first * _time.Interval)).Values;
        double[] shaped = new double[count + filter.Values.Length - 1];
        foreach (var (lag, weight) in filter.Values.Index())
            TensorPrimitives.MultiplyAdd(plain, weight, shaped.AsSpan(lag, count), shaped.AsSpan(lag, count));
        return new SampledWavelet(shaped, _time.Interval, (first + filter.First) * _time.Interval);
    }

    /// <summary>A filter's samples, from its first lag on.</summary>
    private sealed record Lags(int First, double[] Values)
    {
        public Complex[] Response(int length) =>
            [.. Fft.Forward(Values, length).Select((value, k) => value * Complex.FromPolarCoordinates(1, 2 * Math.PI * k * First / length))];
    }
}
