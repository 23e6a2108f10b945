namespace Fwi.Experiments;

/// <summary>Wavelets that lack the low frequencies, as field data do.</summary>
internal static class BandLimited
{
    private const double Interval = 0.02;

    // The samples on each side in which the filter rings out.
    private const int Spare = 20;

    /// <summary>A Ricker wavelet through a band, tapered to zero some seconds from its centre.</summary>
    public static SampledWavelet Ricker(double peak, double delay, Butterworth band, double reach)
    {
        int half = (int)Math.Round(reach / Interval);
        var axis = new TimeAxis((2 * (half + Spare)) + 1, Interval, delay - ((half + Spare) * Interval));
        double[] samples = new RickerWavelet(peak, delay).Sample(axis).Values.ToArray();
        band.Apply(samples, axis);
        return new SampledWavelet(
            [.. samples[Spare..^Spare].Select((value, i) => value * Math.Sqrt(double.SinPi(0.5 * i / half)))],
            Interval,
            axis[Spare]
        );
    }
}
