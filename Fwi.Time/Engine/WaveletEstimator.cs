using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Fwi.Time;

/// <summary>
/// Estimates the source from traces: the engine's wavelet through the filter s = sum conj(m) o / sum |m|^2 (Pratt
/// 1999), where m and o are the spectra of the modelled and observed traces in the fit's band and source window.
/// </summary>
/// <remarks>
/// It starts from the delay that best aligns the traces, and tapers the filter to a short range of lags around that.
/// Windows and the record's ends cut into the convolution, so the estimate is refined on what it predicts. Where the
/// modelled traces are weak a refinement is a plain factor instead of zero, so a right wavelet comes back unchanged.
/// </remarks>
internal sealed class WaveletEstimator(
    TimeData modelled,
    TimeData observed,
    Wavelet wavelet,
    DataFit fit,
    int threads,
    CancellationToken cancellation
)
{
    private const double WaterLevel = 1e-5;
    private const int Passes = 3;

    private readonly DataWeighting _weighting = new(observed, fit with { Window = fit.SourceWindow ?? fit.Window });
    private readonly TimeAxis _time = observed.Time;
    private readonly int _length = Fft.Length(3 * modelled.Time.Samples / 2),
        _lead = (int)Math.Round((observed.Time.Delay - modelled.Time.Delay) / observed.Time.Interval);

    /// <summary>Returns the traces' time axis, extended at both ends for what the filter shifts into them.</summary>
    public static TimeAxis ModelledAxis(TimeAxis time, Wavelet wavelet)
    {
        int before = (int)
            Math.Clamp(Math.Ceiling((time.Delay - wavelet.Support.Delay) / time.Interval), 0, time.Samples);
        return new TimeAxis(before + time.Samples + (time.Samples / 10), time.Interval, time[-before]);
    }

    /// <summary>One wavelet for all the shots, or one for each. A shot with nothing to fit gets that of all.</summary>
    public SampledWavelet[] Estimate()
    {
        int[] held = [.. observed.Survey.HeldShots];
        var filters = new Lags?[fit.SourceEstimation == SourceEstimation.EachShot ? observed.Survey.Shots.Length : 1];
        if (filters.Length > 1)
        {
            Workers.For(held.Length, threads, i => filters[held[i]] = Filter([held[i]], 1, Cluster.Alone));
            Exchange(filters);
        }

        Lags? common = null;
        return
        [
            .. filters.Select(filter =>
                Shaped(
                    filter
                        ?? (common ??= Filter(held, threads, observed.Survey.Holders))
                        ?? throw new ArgumentException(
                            "The source cannot be estimated: "
                                + "the modelled or the observed traces are zero in its band and window."
                        )
                )
            ),
        ];
    }

    // Each rank sends its filters as a shot, a first lag, a length and the values.
    private void Exchange(Lags?[] filters)
    {
        double[] own =
        [
            .. filters.SelectMany(
                (filter, shot) =>
                    filter is null ? [] : (double[])[shot, filter.First, filter.Values.Length, .. filter.Values]
            ),
        ];
        double[] all = [.. observed.Survey.Holders.Gather(own).SelectMany(values => values)];
        for (int at = 0; at < all.Length; at += 3 + (int)all[at + 2])
            filters[(int)all[at]] = new Lags((int)all[at + 1], all.AsSpan(at + 3, (int)all[at + 2]).ToArray());
    }

    private Lags? Filter(int[] shots, int workers, Cluster holders)
    {
        var (cross, _) = Spectra(shots, workers, holders, null);
        double[] correlation = new double[_length];
        Fft.Inverse(cross, correlation);
        if (!correlation.AsSpan().ContainsAnyExcept(0.0))
            return null;
        int delay = Enumerable
            .Range(-_length / 4, _length / 2)
            .MaxBy(lag => Math.Abs(correlation[(lag + _length) % _length]));
        var filter = new Lags(delay, [1]);
        for (int pass = 0; pass < Passes; pass++)
        {
            Complex[] response = filter.Response(_length);
            (cross, double[] power) = Spectra(shots, workers, holders, response);
            double level = WaterLevel * power.Max(),
                strength = cross.Sum(value => value.Magnitude) / power.Sum();
            if (!(strength > 0))
                return pass == 0 ? null : filter;
            double plain = Math.CopySign(strength, cross.Sum(value => value.Real));
            double period = power.Sum() / power.Select((value, k) => value * Math.Abs(Fft.Frequency(k, _length))).Sum();
            filter = Tapered(
                [.. cross.Select((value, k) => response[k] * (value + (level * plain)) / (power[k] + level))],
                delay,
                period
            );
        }

        return filter;
    }

    // conj(m) o and |m|^2, summed over some shots in order, with m through the filter found so far.
    private (Complex[] Cross, double[] Power) Spectra(int[] shots, int workers, Cluster holders, Complex[]? response)
    {
        var (cross, power) = (new Complex[_length], new double[_length]);
        var parts = new (Complex[] Cross, double[] Power)[workers];
        Workers.InWaves(
            shots.Length,
            workers,
            workers,
            (i, slot, _) => parts[slot] = Spectra(shots[i], response),
            (_, slot) =>
            {
                TensorPrimitives.Add<Complex>(cross, parts[slot].Cross, cross);
                TensorPrimitives.Add<double>(power, parts[slot].Power, power);
            }
        );
        holders.Sum(MemoryMarshal.Cast<Complex, double>(cross.AsSpan()));
        holders.Sum(power);
        return (cross, power);
    }

    private (Complex[] Cross, double[] Power) Spectra(int shot, Complex[]? response)
    {
        cancellation.ThrowIfCancellationRequested();
        double[] o = observed.Shot(shot).ToArray(),
            m = new double[o.Length];
        _weighting.Apply(o, observed.Offset(0, shot));
        int samples = _time.Samples;
        int[] live =
        [
            .. Enumerable
                .Range(0, m.Length / samples)
                .Select(trace => trace * samples)
                .Where(at => o.AsSpan(at, samples).ContainsAnyExcept(0.0)),
        ];
        foreach (int at in live)
        {
            double[] trace = modelled.Trace(observed.Survey.FirstTrace(shot) + (at / samples)).ToArray();
            if (response is not null)
                Fft.Filter(trace, response);
            trace.AsSpan(_lead, samples).CopyTo(m.AsSpan(at));
        }

        _weighting.Apply(m, observed.Offset(0, shot));
        var (cross, power) = (new Complex[_length], new double[_length]);
        foreach (int at in live)
        {
            Complex[] a = Fft.Forward(m.AsSpan(at, samples), _length),
                b = Fft.Forward(o.AsSpan(at, samples), _length);
            for (int k = 0; k < _length; k++)
                (cross[k], power[k]) = (
                    cross[k] + (Complex.Conjugate(a[k]) * b[k]),
                    power[k] + (a[k] * Complex.Conjugate(a[k])).Real
                );
        }

        return (cross, power);
    }

    // The lags reach back from the delay over two mean periods, and on over four or a fifth of the record.
    private Lags Tapered(Complex[] response, int delay, double period)
    {
        double[] all = new double[_length];
        Fft.Inverse(response, all);
        double reach = fit.SourceLength / _time.Interval ?? Math.Max(4 * period, 0.2 * _time.Samples);
        int before = (int)Math.Min(_length / 4, 2 * period),
            after = (int)Math.Clamp(reach, 1, _length / 3);
        double Tapered(int lag)
        {
            double rise = TimeWindow.Ramp(lag + before, before / 3.0),
                fall = TimeWindow.Ramp(after - lag, after / 4.0);
            return all[(delay + lag + _length) % _length] * rise * fall;
        }

        return new Lags(delay - before, [.. Enumerable.Range(-before, before + after + 1).Select(Tapered)]);
    }

    private SampledWavelet Shaped(Lags filter)
    {
        int first = (int)Math.Floor(wavelet.Support.Delay / _time.Interval),
            count = (int)Math.Ceiling(wavelet.Support.End / _time.Interval) - first + 1;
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
            [
                .. Fft.Forward(Values, length)
                    .Select((value, k) => value * Complex.FromPolarCoordinates(1, 2 * Math.PI * k * First / length)),
            ];
    }
}
