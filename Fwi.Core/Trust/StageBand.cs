namespace Fwi;

/// <summary>The frequencies that a stage inverts, for either engine.</summary>
/// <param name="Listed">Those of a stage on spectra; empty for one on traces.</param>
/// <param name="Low">The lowest, in Hz.</param>
/// <param name="High">The highest, which is infinite for traces with no filter.</param>
internal sealed record StageBand(IReadOnlyList<double> Listed, double Low, double High)
{
    public static StageBand Of(IReadOnlyList<double> frequencies, Butterworth? band) =>
        frequencies.Count > 0
            ? new(frequencies, frequencies.Min(), frequencies.Max())
            : new([], band?.PassLow ?? 0, band?.PassHigh ?? double.PositiveInfinity);

    /// <summary>At most so many of some rising frequencies, evenly spread, with the first and the last.</summary>
    public static double[] Thin(double[] frequencies, int count) =>
        frequencies.Length <= count
            ? frequencies
            : [.. Enumerable.Range(0, count).Select(i => frequencies[i * (frequencies.Length - 1) / (count - 1)])];

    public bool Holds(double frequency) =>
        Listed.Count > 0
            ? Listed.Any(listed => Math.Abs(listed - frequency) <= 1e-6 * listed)
            : frequency >= Low && frequency <= High;

    /// <summary>Some of its frequencies that have signal, and that lie under a limit.</summary>
    public double[] Sample(SignalSpectrum spectrum, double limit, int count)
    {
        if (Listed.Count > 0)
            return Thin([.. Listed.Where(spectrum.HasSignal).Order()], count);
        if (spectrum.Band is not var (low, high))
            return [];
        (low, high) = (Math.Max(low, Low), Math.Min(Math.Min(high, High), limit));
        return low <= high ? SpectralTransform.Ladder(low, high, count) : [];
    }
}
