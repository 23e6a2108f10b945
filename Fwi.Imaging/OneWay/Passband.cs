using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>Frequencies that pass whole. Cosine tapers fall to zero at half the lowest, and at a quarter above the highest.</summary>
public sealed record Passband
{
    /// <summary>Creates a band from its ends, in Hz.</summary>
    public Passband(double low, double high) => (Low, High) = low > 0 && low < high && double.IsFinite(high)
        ? (low, high)
        : throw new ArgumentException(Invariant($"A band needs two rising frequencies above zero, not {low} and {high} Hz."));

    /// <summary>The lowest frequency that passes whole.</summary>
    public double Low { get; }

    /// <summary>The highest.</summary>
    public double High { get; }

    internal double Bottom => Low / 2;

    internal double Top => 1.25 * High;

    internal double Weight(double frequency) => Rise(frequency) * TimeWindow.Ramp(Top - frequency, Top - High);

    /// <summary>The lower taper alone.</summary>
    internal double Rise(double frequency) => TimeWindow.Ramp(frequency - Bottom, Low - Bottom);
}
