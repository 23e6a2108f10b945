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
                basis = NewBasis(record, data.Frequencies);
            Transform(record, survey.Shots[shot], basis, data, survey.FirstTrace(shot));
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

    /// <summary>The factor that the damping and the end taper put on each sample.</summary>
    internal double[] Decay(TimeAxis time) =>
        [
            .. Enumerable
                .Range(0, time.Samples)
                .Select(i => Math.Exp(-Damping * time[i]) * TimeWindow.Ramp(time.End - time[i], EndTaper)),
        ];

    private void Transform(ShotRecord record, Shot shot, Basis basis, FrequencyData data, int firstTrace)
    {
        double[] trace = new double[record.Samples];
        for (int t = 0; t < shot.Receivers.Length; t++)
        {
            record.Trace(t).CopyTo(trace);
            Window?.Apply(Separation.Of(shot.Source, shot.Receivers[t]), record.Delays[t], record.Interval, trace);
            for (int f = 0; f < data.Frequencies.Length; f++)
            {
                var sum = new Complex(
                    TensorPrimitives.Dot<double>(trace, basis.Real[f]),
                    TensorPrimitives.Dot<double>(trace, basis.Imaginary[f])
                );
                data[f, firstTrace + t] =
                    record.Delays[t] == 0 ? sum : sum * Kernel(data.Frequencies[f], record.Delays[t]);
            }
        }
    }

    private Basis NewBasis(ShotRecord record, IReadOnlyList<double> frequencies)
    {
        double dt = record.Interval,
            length = (record.Samples - 1) * dt;
        if (frequencies.Max() >= 0.5 / dt)
        {
            throw new ArgumentException(
                Invariant($"{frequencies.Max()} Hz is not below the Nyquist frequency, ")
                    + Invariant($"{0.5 / dt:G6} Hz, of traces sampled every {dt:G6} s.")
            );
        }

        double[] times = [.. Enumerable.Range(0, record.Samples).Select(i => i * dt)];
        double Weight(double time) => dt * TimeWindow.Ramp(Math.Max(0, length - time), EndTaper);
        Complex[][] kernels =
        [
            .. frequencies.Select(frequency => Array.ConvertAll(times, time => Weight(time) * Kernel(frequency, time))),
        ];
        return new Basis(
            record.Samples,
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
