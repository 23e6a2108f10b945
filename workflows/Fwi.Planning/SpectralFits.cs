namespace Fwi.Planning;

internal static class SpectralFits
{
    /// <summary>Returns the unexplained share of the data, noise included, averaged over the frequencies.</summary>
    public static double MeanUnexplained(this SpectralFit fit) =>
        Enumerable.Range(0, fit.Frequencies.Count).Average(fit.Unexplained);
}
