using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics;
using static Fwi.Text;

namespace Fwi.Time;

/// <summary>
/// The times of the steps, and the two transforms that join them to real time. Step n takes the pressure from Start + n
/// dt to Start + (n + 1) dt.
/// </summary>
/// <remarks>
/// At a frequency w' the leapfrog scheme solves the wave equation exactly for w = (2 / dt) sin(w' dt / 2). So the
/// wavelet goes in with its spectrum moved from w to w', and the traces come out with theirs moved back (Koene et al.
/// 2018), which removes the step's dispersion. Both are tapered above the wavelet's band.
/// </remarks>
internal sealed class Clock
{
    private const int MostSteps = 5_000_000;

    // The amplitude, as a share of its peak, at which a wavelet's band ends.
    private const double Negligible = 3e-4;

    // The spectral taper's centre and width, and a sampling rate that holds all that it passes, as multiples of the
    // band's top. Ringing is how many periods the taper spreads a pulse over.
    private const double TaperCentre = 1.5,
        TaperWidth = 0.25,
        Rate = 3,
        Ringing = 3.2;

    // The most steps by which the warp may delay a frequency, which bounds the cost of very long records.
    private const double LongestDelay = 512;

    private readonly TimeAxis _traces;
    private readonly double _step,
        _band,
        _corner;

    public Clock(double step, TimeAxis traces, IReadOnlyList<Wavelet> wavelets)
    {
        // Frequencies above 1 / (7 dt) have under four nodes a wavelength even at the highest velocity, so the band
        // ends there.
        double reach = wavelets.Max(wavelet => wavelet.Reach(Negligible));
        (_step, _traces, _band) = (step, traces, Math.Min(reach, 1 / (7 * step)));
        Start = wavelets.Min(Onset) - ((reach > _band ? Ringing : 0.5) / _band);
        double steps = Math.Ceiling((traces.End + (Ringing / _band) - Start) / step);
        if (steps > MostSteps)
        {
            throw new ArgumentException(
                Invariant($"{traces} take {steps:N0} steps of {step:G3} s, and the limit is {MostSteps:N0}. ")
                    + "Are the times in seconds?"
            );
        }

        Steps = (int)Math.Max(1, steps);
        Stride = (int)Math.Clamp(1 / (Rate * reach * step), 1, Steps);
        _corner = Math.Min(
            Math.PI * _band * step,
            Math.Acos(Math.Max(0, 1 - (LongestDelay * step / (Math.Abs(traces.End) + step))))
        );
    }

    public double Start { get; }

    public int Steps { get; }

    /// <summary>The steps between samples that still hold the wavefield's band.</summary>
    public int Stride { get; }

    /// <summary>The steps whose index is a multiple of the stride.</summary>
    public int Recordings => ((Steps - 1) / Stride) + 1;

    /// <summary>Returns the time at which a wavelet first exceeds 1e-6 of its peak.</summary>
    public static double Onset(Wavelet wavelet)
    {
        double[] samples = wavelet.Samples().ToArray();
        double least = 1e-6 * Math.Abs(TensorPrimitives.MaxMagnitude<double>(samples));
        return wavelet.Support[Math.Max(0, Array.FindIndex(samples, value => Math.Abs(value) > least))];
    }

    /// <summary>The integral of a wavelet up to the middle of each step.</summary>
    public double[] Integral(Wavelet wavelet)
    {
        int active = (int)
            Math.Ceiling(((1.15 * Math.Abs(wavelet.Support.End)) + Math.Abs(Start) + (Ringing / _band)) / _step);
        double[] rates = Transform(Fft.Length(active + (active / 4)), (frequency, real) =>
            Complex.Conjugate(wavelet.Spectrum(real)) * Complex.FromPolarCoordinates(1, 2 * Math.PI * frequency * Start)
        );
        double[] integral = new double[Steps];
        for (int n = 0; n < Steps; n++)
            integral[n] = (n == 0 ? 0 : integral[n - 1]) + (n < active ? rates[n] : 0);
        return integral;
    }

    /// <summary>A trace's sample as a weighted sum of the pressures after consecutive steps.</summary>
    public (int FirstStep, double[] Weights) Row(int sample) => Row(sample, Start);

    /// <summary>The same for the velocities, which are half a step behind the pressures.</summary>
    public (int FirstStep, double[] Weights) VelocityRow(int sample) => Row(sample, Start - (_step / 2));

    private (int FirstStep, double[] Weights) Row(int sample, double start)
    {
        double time = _traces[sample],
            early = time * Math.Cos(_corner);
        double from = Math.Ceiling(((Math.Min(time, early) - (Ringing / _band) - start) / _step) - 1);
        double to = Math.Floor(((Math.Max(time, early) + (Ringing / _band) - start) / _step) - 1);
        if (to < 0)
            return (0, []);
        int first = (int)from,
            last = (int)Math.Min(to, Steps - 1);
        Complex Spectrum(double frequency, double real)
        {
            double gain = Math.Cos(Math.Min(Math.PI * frequency * _step, _corner));
            double firstTime = start + ((first + 1) * _step);
            return Complex.FromPolarCoordinates(gain, 2 * Math.PI * ((frequency * firstTime) - (real * time)));
        }

        double[] weights = Transform(Fft.Length((int)(1.3 * (to - from + 1))), Spectrum);

        // The warp's corner leaves a tail at the band's edge, which would leak into the band if it were cut off
        // sharply.
        for (int k = 0; k <= to - from; k++)
            weights[k] *= TimeWindow.Ramp(Math.Min(k + 1, to - from + 1 - k), 0.5 * Ringing / (_band * _step));
        return (Math.Max(0, first), weights[Math.Max(0, -first)..Math.Max(last - first + 1, Math.Max(0, -first))]);
    }

    // The mean over all frequencies of taper x spectrum(the steps' frequency, the real one) x exp(i w' n dt), for each
    // n.
    private double[] Transform(int length, Func<double, double, Complex> spectrum)
    {
        var values = new Complex[length];
        for (
            int k = 0;
            k < length / 2
                && k / (length * _step) is var frequency
                && frequency < (TaperCentre + (6 * TaperWidth)) * _band;
            k++
        )
        {
            // Above the corner the warp follows its tangent, so that no frequency is delayed too long.
            double x = Math.PI * frequency * _step,
                warped = x <= _corner ? Math.Sin(x) : Math.Sin(_corner) + (Math.Cos(_corner) * (x - _corner));
            double taper =
                0.5 * SpecialFunctions.Erfc(((frequency / _band) - TaperCentre) / (Math.Sqrt(2) * TaperWidth));
            values[k] = (k == 0 ? 1 : 2) * taper * Complex.Conjugate(spectrum(frequency, warped / (Math.PI * _step)));
        }

        double[] result = new double[length];
        Fft.Inverse(values, result);
        return result;
    }
}
