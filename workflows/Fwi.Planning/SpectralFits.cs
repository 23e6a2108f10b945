namespace Fwi.Planning;

internal static class SpectralFits
{
    /// <summary>
    /// The share of the data, noise included, that is left unexplained, as the mean over the frequencies.
    /// </summary>
    public static double MeanUnexplained(this SpectralFit fit) =>
        Enumerable.Range(0, fit.Frequencies.Count).Average(fit.Unexplained);
}
