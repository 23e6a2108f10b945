using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>
/// A band that passes unchanged from Low to High. Cosine tapers fall to zero at 0.5 Low and at 1.25 High.
/// </summary>
public sealed record Passband
{
    /// <summary>Creates a band from its ends, in Hz.</summary>
    public Passband(double low, double high) =>
        (Low, High) =
            low > 0 && low < high && double.IsFinite(high)
                ? (low, high)
                : throw new ArgumentException(
                    Invariant($"A band needs two rising frequencies above zero, not {low} and {high} Hz.")
                );

    /// <summary>The lowest frequency that passes unchanged, in Hz.</summary>
    public double Low { get; }

    /// <summary>The highest frequency that passes unchanged, in Hz.</summary>
    public double High { get; }

    internal double Bottom => Low / 2;

    internal double Top => 1.25 * High;

    internal double Weight(double frequency) => Rise(frequency) * TimeWindow.Ramp(Top - frequency, Top - High);

    /// <summary>Returns warnings about what will make an image in this band poor.</summary>
    internal IEnumerable<string> Warnings(EarthModel model, Wavelet? wavelet)
    {
        const double Faint = 0.05,
            LeastRatio = 1.5;
        double depth = model.Grid.Z.End - model.Grid.Z.Origin,
            lowest = model.Vp.Mean / depth;
        double peak = wavelet is null
            ? 0
            : Enumerable.Range(1, 200).Max(i => wavelet.Spectrum(i * wavelet.Reach(0.5) / 200).Magnitude);
        foreach (double end in (double[])[Low, High])
        {
            if (wavelet?.Spectrum(end).Magnitude / peak is double share and < Faint)
                yield return Invariant($"At {end:G4} Hz the wavelet has {100 * share:G2} % of its peak, ")
                    + "so that end of the band images noise and the edges of mutes. Narrow the band.";
        }

        if (Low < lowest)
            yield return Invariant($"At {Low:G4} Hz a wave is longer than the model is deep, ")
                + Invariant($"which leaves broad smears in the image. Start the band at {lowest:G2} Hz or above.");
        if (High < LeastRatio * Low)
            yield return Invariant(
                $"A band of {Low:G4} to {High:G4} Hz makes each reflector ring. Give it an octave or more."
            );
    }

    /// <summary>The lower taper alone.</summary>
    internal double Rise(double frequency) => TimeWindow.Ramp(frequency - Bottom, Low - Bottom);
}
