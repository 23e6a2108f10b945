using static Fwi.Text;

namespace Fwi;

/// <summary>
/// Trace weights from the straight distance between source and receiver, which suits surveys in wells and around a
/// body as well as those along the surface.
/// </summary>
/// <param name="Power">The weight grows as the distance to this power. 0.5 undoes geometrical spreading in 2D.</param>
/// <param name="Min">Nearer traces get no weight, in metres.</param>
/// <param name="Max">Farther traces get none, and the weight fades out over the last fifth of the way from Min.</param>
public sealed record DistanceWeighting(double Power = 0, double Min = 0, double? Max = null)
{
    private const double Fade = 0.2;

    /// <summary>The weight of each trace, at most 1, for <see cref="DataFit.TraceWeights"/>.</summary>
    /// <exception cref="ArgumentException">The power is negative, or no trace lies within the limits.</exception>
    public double[] For(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        Sign.NotNegative(Power, "The power of the distance weights must be zero or more");
        double[] distances = survey.Distances();
        double largest = distances.Max();
        double[] weights = Array.ConvertAll(distances, r => r < Min ? 0 : Growth(r) * Fading(r));
        return weights.Any(weight => weight > 0)
            ? weights
            : throw new ArgumentException(
                Invariant($"No distance lies between {Min} and {Max ?? largest} m: ")
                    + Invariant($"they run from {distances.Min():G6} to {largest:G6} m.")
            );

        double Growth(double distance) => largest > 0 ? Math.Pow(distance / largest, Power) : 1;

        double Fading(double distance) =>
            Max is not double max ? 1
            : distance >= max ? 0
            : Math.Min(1, (max - distance) / (Fade * (max - Min)));
    }
}
