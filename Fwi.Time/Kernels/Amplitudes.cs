namespace Fwi.Time;

/// <summary>The range in which wavefields are kept, whatever the scale of the source or the data.</summary>
internal static class Amplitudes
{
    /// <summary>
    /// The size to which every source is scaled. Products of two fields, summed over any record, stay within float32.
    /// </summary>
    public const double Peak = 1 << 24;

    /// <summary>
    /// Adding this to a pressure and taking it away again rounds what is under 2^-63 of the peak to zero. Denormal
    /// numbers, which are slow and which .NET cannot flush, would otherwise fill the grid ahead of a wavefront.
    /// </summary>
    public const double Flush = 1.0 / (1 << 16);
}
