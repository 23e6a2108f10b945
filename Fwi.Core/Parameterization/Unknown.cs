using static Fwi.Text;

namespace Fwi;

/// <summary>A parameter to invert for.</summary>
/// <param name="Parameter">The parameter.</param>
/// <param name="Min">
/// Its lower bound; by default a tenth of the starting model's smallest value, or 0.2 under it for epsilon and delta.
/// </param>
/// <param name="Max">
/// Its upper bound; by default ten times the starting model's largest value, or 0.2 over it for epsilon and delta.
/// </param>
public sealed record Unknown(Parameter Parameter, double? Min = null, double? Max = null)
{
    /// <summary>
    /// How freely it moves beside the other unknowns. Each is measured in units of its mean (1 for epsilon and delta)
    /// times this scale, so doubling the scale makes its share of an update four times as large.
    /// </summary>
    public double Scale
    {
        get;
        init =>
            field = value is > 0 and < double.PositiveInfinity
                ? value
                : throw new ArgumentException(
                    Invariant($"The scale of {Parameter.Key()} must be positive, not {value}.")
                );
    } = 1;

    /// <summary>
    /// A field that is not zero in the only cells in which it may change. It replaces the stage's frozen cells for this
    /// unknown alone.
    /// </summary>
    public Field? Only { get; init; }

    /// <summary>The cells in which it keeps its values, given those of the stage.</summary>
    internal IReadOnlyList<bool> FrozenAmong(IReadOnlyList<bool> frozen) =>
        Only is null ? frozen
        : Only.Grid.Size == frozen.Count && Only.Values.ContainsAnyExcept(0.0)
            ? [.. Only.Values.ToArray().Select(value => value == 0)]
        : throw new ArgumentException(
            $"The cells in which {Parameter.Key()} may change must be some of the model's grid."
        );

    internal (double Min, double Max) BoundsFor(Field start)
    {
        double smallest = start.Map(value => Parameter.MarksFluid(value) ? start.Max : value).Min;
        double least = Math.Min(smallest, Max ?? double.MaxValue),
            most = Math.Max(start.Max, Min ?? double.MinValue),
            floor = Parameter.Floor();

        // A property that may have either sign has no natural limits.
        double reach =
            Parameter.IsThomsen() ? 0.2
            : Parameter == Parameter.Tilt ? 90
            : 100 * Parameter.Size(start);
        double min = Min ?? (floor == 0 ? least / 10 : Math.Max(least - reach, (least + floor) / 2));
        double max = Max ?? (floor == 0 ? most * 10 : most + reach);
        if (!(min > floor && min < max && double.IsFinite(max)))
        {
            string numbers =
                floor == 0 ? "positive numbers"
                : double.IsFinite(floor) ? Invariant($"numbers above {floor}")
                : "numbers";
            throw new ArgumentException(
                Invariant($"The bounds of {Parameter.Key()} are {min} and {max}. Give two {numbers}, the lower first.")
            );
        }

        if (max < start.Min || min > start.Max)
        {
            throw new ArgumentException(
                Invariant($"The bounds of {Parameter.Key()}, {min} to {max}, exclude the whole ")
                    + Invariant($"starting model, {start.Min:G6} to {start.Max:G6}. Bounds are in SI units.")
            );
        }

        return (min, max);
    }
}
