using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Fwi;

/// <summary>FFTs of real traces in the library's convention: bin k is the sum of x(j) exp(+2 pi i j k / n).</summary>
internal static class Fft
{
    /// <summary>The least power of two that holds so many samples.</summary>
    public static int Length(int samples) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(2, samples));

    /// <summary>A bin's frequency in cycles per sample, from -0.5 to 0.5.</summary>
    public static double Frequency(int bin, int length) => (2 * bin <= length ? bin : bin - length) / (double)length;

    public static Complex[] Forward(ReadOnlySpan<double> trace, int length)
    {
        var spectrum = new Complex[length];
        for (int i = 0; i < trace.Length; i++)
            spectrum[i] = trace[i];
        Fourier.Forward(spectrum, FourierOptions.NumericalRecipes);
        return spectrum;
    }

    /// <summary>
    /// Inverse-transforms a spectrum in place, and fills the trace with the first real parts, divided by n.
    /// </summary>
    public static void Inverse(Complex[] spectrum, Span<double> trace)
    {
        Fourier.Inverse(spectrum, FourierOptions.NumericalRecipes);
        for (int i = 0; i < trace.Length; i++)
            trace[i] = spectrum[i].Real / spectrum.Length;
    }

    /// <summary>
    /// Filters a trace in place by a frequency response. The trace is zero-padded to the response's length.
    /// </summary>
    public static void Filter(Span<double> trace, ReadOnlySpan<Complex> response)
    {
        Complex[] spectrum = Forward(trace, response.Length);
        for (int k = 0; k < spectrum.Length; k++)
            spectrum[k] *= response[k];
        Inverse(spectrum, trace);
    }
}
