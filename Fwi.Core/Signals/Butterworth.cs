using System.Numerics;
using static Fwi.Text;

namespace Fwi;

/// <summary>
/// A zero-phase Butterworth band-pass with the fewest poles that keep 95 % of the amplitude at each pass frequency and
/// leave at most 5 % at each stop frequency. It runs forward and then backward over a trace, so it is its own adjoint.
/// </summary>
public sealed record Butterworth
{
    // Two passes have the amplitude 1 / (1 + (f / corner)^(2 poles)), which is 0.95 where that power is 1 / 19.
    private const double Odds = 19;
    private const int MostPoles = 40;

    /// <summary>Creates a band from four rising frequencies in Hz; a low-pass if the first two are zero.</summary>
    public Butterworth(double stopLow, double passLow, double passHigh, double stopHigh)
    {
        (StopLow, PassLow, PassHigh, StopHigh) = (stopLow, passLow, passHigh, stopHigh);
        if (
            !(
                ((stopLow > 0 && stopLow < passLow) || (stopLow == 0 && passLow == 0))
                && passLow < passHigh
                && passHigh < stopHigh
                && double.IsFinite(stopHigh)
            )
        )
            throw new ArgumentException(
                $"A band needs four rising frequencies above zero, or 0, 0 and two for a low-pass, not {this}."
            );
        if (Math.Max(LowPoles, HighPoles) > MostPoles)
            throw new ArgumentException(
                $"The band {this} is too steep. Put each stop frequency at least 8 % from its pass frequency."
            );
    }

    /// <summary>The six widening bands of Wellington (2016), table 4.1: from 1.5-3 Hz to 1.5-11.5 Hz.</summary>
    public static IReadOnlyList<Butterworth> StreamerBands { get; } =
    [
        .. ((double[])[3, 4.5, 6, 7.5, 9.5, 11.5]).Zip([6.5, 8, 11, 14, 17, 20.5], (pass, stop) =>
            new Butterworth(0.1, 1.5, pass, stop)
        ),
    ];

    /// <summary>The frequency below which at most 5 % is left.</summary>
    public double StopLow { get; }

    /// <summary>The lowest frequency that passes.</summary>
    public double PassLow { get; }

    /// <summary>The highest frequency that passes.</summary>
    public double PassHigh { get; }

    /// <summary>The frequency above which at most 5 % is left.</summary>
    public double StopHigh { get; }

    private int LowPoles => PassLow == 0 ? 0 : Poles(PassLow / StopLow);

    private int HighPoles => Poles(StopHigh / PassHigh);

    /// <summary>The factor on a frequency that is well below the Nyquist frequency.</summary>
    public double Amplitude(double frequency) =>
        1
        / (1 + (Math.Pow(frequency / PassHigh, 2 * HighPoles) / Odds))
        / (PassLow == 0 ? 1 : 1 + (Math.Pow(PassLow / frequency, 2 * LowPoles) / Odds));

    /// <summary>Filters, in place, traces that lie one after another.</summary>
    public void Apply(Span<double> traces, TimeAxis time)
    {
        ArgumentNullException.ThrowIfNull(time);
        RequireBelowNyquist(time);
        if (traces.Length % time.Samples != 0)
            throw new ArgumentException($"{traces.Length} values are not whole traces of {time.Samples} samples.");
        Section[] sections =
        [
            .. Sections(PassHigh * time.Interval, HighPoles, lowPass: true),
            .. Sections(PassLow * time.Interval, LowPoles, lowPass: false),
        ];

        // A recursion cannot be vectorised along time, so each lane takes a trace.
        int samples = time.Samples,
            lanes = Vector<double>.Count;
        var vectors = new Vector<double>[samples];
        Span<double> interleaved = System.Runtime.InteropServices.MemoryMarshal.Cast<Vector<double>, double>(
            vectors.AsSpan()
        );
        for (int first = 0; first < traces.Length; first += lanes * samples)
        {
            Span<double> group = traces[first..Math.Min(traces.Length, first + (lanes * samples))];
            for (int lane = 0, at = 0; at < group.Length; lane++)
            {
                for (int i = lane; i < interleaved.Length; i += lanes)
                    interleaved[i] = group[at++];
            }

            for (int pass = 0; pass < 2; pass++)
            {
                foreach (Section section in sections)
                    section.Run(vectors);
                Array.Reverse(vectors);
            }

            for (int lane = 0, at = 0; at < group.Length; lane++)
            {
                for (int i = lane; i < interleaved.Length; i += lanes)
                    group[at++] = interleaved[i];
            }
        }
    }

    /// <inheritdoc/>
    public override string ToString() => $"{List([StopLow, PassLow, PassHigh, StopHigh])} Hz";

    /// <summary>Refuses a band that traces on this axis cannot hold.</summary>
    public void RequireBelowNyquist(TimeAxis time)
    {
        if (PassHigh >= time.Nyquist)
            throw new ArgumentException(
                Invariant($"The band {this} reaches the Nyquist frequency, {time.Nyquist:G6} Hz, of {time}.")
            );
    }

    private static int Poles(double ratio) => (int)Math.Min(1000, Math.Ceiling(Math.Log(Odds) / Math.Log(ratio)));

    // The bilinear transform of each pair of poles, and of the real pole of an odd order. The frequency is in cycles a
    // sample.
    private static IEnumerable<Section> Sections(double pass, int poles, bool lowPass)
    {
        double k = double.TanPi(pass) * Math.Pow(Odds, (lowPass ? 0.5 : -0.5) / Math.Max(1, poles)),
            sign = lowPass ? 1 : -1;
        for (int pair = 0; pair < poles / 2; pair++)
        {
            double damping = 2 * double.SinPi((pair + 0.5) / poles) * k,
                norm = 1 / (1 + damping + (k * k)),
                gain = (lowPass ? k * k : 1) * norm;
            yield return new Section(
                gain,
                2 * sign * gain,
                gain,
                2 * ((k * k) - 1) * norm,
                (1 - damping + (k * k)) * norm
            );
        }

        if (poles % 2 == 1)
            yield return new Section(
                (lowPass ? k : 1) / (1 + k),
                sign * (lowPass ? k : 1) / (1 + k),
                0,
                (k - 1) / (k + 1),
                0
            );
    }

    /// <summary>(B0 + B1 / z + B2 / z^2) / (1 + A1 / z + A2 / z^2).</summary>
    private readonly record struct Section(double B0, double B1, double B2, double A1, double A2)
    {
        public void Run(Span<Vector<double>> samples)
        {
            Vector<double> b0 = new(B0),
                b1 = new(B1),
                b2 = new(B2),
                a1 = new(A1),
                a2 = new(A2),
                first = default,
                second = default;
            foreach (ref Vector<double> sample in samples)
            {
                Vector<double> x = sample,
                    y = (b0 * x) + first;
                (first, second, sample) = ((b1 * x) + second - (a1 * y), (b2 * x) - (a2 * y), y);
            }
        }
    }
}
