using static Fwi.Text;

namespace Fwi;

/// <summary>A parameter to invert for.</summary>
/// <param name="Parameter">The parameter.</param>
/// <param name="Min">Its lower bound; by default a tenth of the starting model's smallest value, or 0.2 under it for epsilon and delta.</param>
/// <param name="Max">Its upper bound; by default ten times the starting model's largest value, or 0.2 over it for epsilon and delta.</param>
public sealed record Unknown(Parameter Parameter, double? Min = null, double? Max = null)
{
    /// <summary>
    /// How freely it moves beside the other unknowns. Each is measured in units of its mean (1 for epsilon and delta) times this
    /// scale, so doubling the scale makes its share of an update four times as large.
    /// </summary>
    public double Scale
    {
        get;
        init => field = value is > 0 and < double.PositiveInfinity
            ? value
            : throw new ArgumentException(Invariant($"The scale of {Parameter.Key()} must be positive, not {value}."));
    } = 1;

    /// <summary>Whether it is only there to be kept constant while the others change.</summary>
    internal bool IsHeld { get; init; }

    internal (double Min, double Max) BoundsFor(Field start)
    {
        double least = Math.Min(start.Min, Max ?? double.MaxValue), most = Math.Max(start.Max, Min ?? double.MinValue), floor = Parameter.Floor();
        double min = Min ?? (Parameter.IsThomsen() ? Math.Max(least - 0.2, (least + floor) / 2) : least / 10);
        double max = Max ?? (Parameter.IsThomsen() ? most + 0.2 : most * 10);
        if (!(min > floor && min < max && double.IsFinite(max)))
        {
            throw new ArgumentException(Invariant(
                $"The bounds of {Parameter.Key()} are {min} and {max}. Give two {(floor == 0 ? "positive numbers" : "numbers above -0.5")}, the lower first."));
        }

        if (max < start.Min || min > start.Max)
        {
            throw new ArgumentException(
                Invariant(
                    $"The bounds of {Parameter.Key()}, {min} to {max}, exclude the whole starting model, {start.Min:G6} to {start.Max:G6}. Bounds are in SI units."));
        }

        return (min, max);
    }
}
