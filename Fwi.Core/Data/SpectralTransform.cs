using System.Numerics;
using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Turns traces into spectra in the library's convention: the sum of p(t) exp(+i omega t) exp(-damping t) dt, at
/// exactly the frequencies asked for, after any mutes. It takes one shot at a time, so the traces need not fit in
/// memory.
/// </summary>
public sealed record SpectralTransform
{
    /// <summary>The mutes, if any.</summary>
    public TimeWindow? Window { get; init; }

    /// <summary>The seconds at the end of each trace over which it is tapered to zero.</summary>
    public double EndTaper
    {
        get;
        init => field = Sign.NotNegative(value, "A taper must be zero or more seconds");
    }

    /// <summary>The Laplace constant in 1/s, which must be the engine's.</summary>
    public double Damping
    {
        get;
        init => field = Sign.NotNegative(value, "The damping must be zero or more");
    }

    /// <summary>The spectra of a survey's records, which come in the order of its shots.</summary>
    public FrequencyData Apply(
        Survey survey,
        IEnumerable<ShotRecord> records,
        IEnumerable<double> frequencies,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var data = new FrequencyData(survey, frequencies);
        Basis? basis = null;
        List<(double First, double Last)> spans = [];
        foreach (var (shot, record) in ShotRecord.Checked(survey, records, progress, cancellation))
        {
            if (basis is null || (basis.Samples, basis.Interval) != (record.Samples, record.Interval))
                basis = NewBasis(record.Samples, record.Interval, data.Frequencies);
            for (int t = 0; t < record.Delays.Length; t++)
                Transform(record.Trace(t), record.Delays[t], basis, data, shot, t);
            if (Window is not null)
                spans.AddRange(
                    record.Delays.ToArray().Select(delay => (delay, delay + ((record.Samples - 1) * record.Interval)))
                );
        }

        Window?.RequireOpen(
            survey.Separations().Zip(spans, (apart, span) => (apart, span.First, span.Last)),
            survey.Holders
        );
        return data;
    }

    /// <summary>The spectra of traces that are in memory, a shot to a thread.</summary>
    internal FrequencyData Apply(TimeData traces, IEnumerable<double> frequencies, int threads)
    {
        var (survey, time) = (traces.Survey, traces.Time);
        var data = new FrequencyData(survey, frequencies);
        traces.RequireFinite();
        Basis basis = NewBasis(time.Samples, time.Interval, data.Frequencies);
        Workers.For(survey.Shots.Length, threads, shot =>
        {
            for (int t = 0; t < survey.Shots[shot].Receivers.Length; t++)
                Transform(traces.Trace(survey.FirstTrace(shot) + t), time.Delay, basis, data, shot, t);
        });
        Window?.RequireOpen(survey.Separations().Select(apart => (apart, time.Delay, time.End)), survey.Holders);
        return data;
    }

    /// <summary>The factor that the damping and the end taper put on each sample.</summary>
    internal double[] Decay(TimeAxis time) =>
        [
            .. Enumerable
                .Range(0, time.Samples)
                .Select(i => Math.Exp(-Damping * time[i]) * TimeWindow.Ramp(time.End - time[i], EndTaper)),
        ];

    private void Transform(
        ReadOnlySpan<double> trace,
        double delay,
        Basis basis,
        FrequencyData data,
        int shot,
        int receiver
    )
    {
        if (Window is not null)
        {
            Shot fired = data.Survey.Shots[shot];
            double[] muted = trace.ToArray();
            Window.Apply(Separation.Of(fired.Source, fired.Receivers[receiver]), delay, basis.Interval, muted);
            trace = muted;
        }

        for (int f = 0, index = data.Survey.FirstTrace(shot) + receiver; f < data.Frequencies.Length; f++)
        {
            var sum = new Complex(
                TensorPrimitives.Dot(trace, basis.Real[f]),
                TensorPrimitives.Dot(trace, basis.Imaginary[f])
            );
            data[f, index] = delay == 0 ? sum : sum * Kernel(data.Frequencies[f], delay);
        }
    }

    private Basis NewBasis(int samples, double dt, IReadOnlyList<double> frequencies)
    {
        double length = (samples - 1) * dt;
        if (frequencies.Max() >= 0.5 / dt)
        {
            throw new ArgumentException(
                Invariant($"{frequencies.Max()} Hz is not below the Nyquist frequency, ")
                    + Invariant($"{0.5 / dt:G6} Hz, of traces sampled every {dt:G6} s.")
            );
        }

        double[] times = [.. Enumerable.Range(0, samples).Select(i => i * dt)];
        double Weight(double time) => dt * TimeWindow.Ramp(Math.Max(0, length - time), EndTaper);
        Complex[][] kernels =
        [
            .. frequencies.Select(frequency => Array.ConvertAll(times, time => Weight(time) * Kernel(frequency, time))),
        ];
        return new Basis(
            samples,
            dt,
            [.. kernels.Select(k => k.Select(z => z.Real).ToArray())],
            [.. kernels.Select(k => k.Select(z => z.Imaginary).ToArray())]
        );
    }

    private Complex Kernel(double frequency, double time) =>
        Complex.FromPolarCoordinates(Math.Exp(-Damping * time), 2 * Math.PI * frequency * time);

    private sealed record Basis(int Samples, double Interval, double[][] Real, double[][] Imaginary);

    /// <summary>Frequencies in equal ratios from one to another.</summary>
    internal static double[] Ladder(double low, double high, int count) =>
        high > 1.01 * low
            ? [.. Enumerable.Range(0, count).Select(i => low * Math.Pow(high / low, i / (count - 1.0)))]
            : [low];
}
