using System.Text.Json.Serialization;
using Fwi.Regularization;

namespace Fwi.Planning;

/// <summary>
/// The penalties of one stage of the automatic plan. They act on the change from the starting model, so that the
/// starting model's own features stay where the data say nothing. The weights are as
/// <see cref="Penalty.ScalesWithData"/> takes them.
/// </summary>
/// <param name="Variation">The weight of total variation.</param>
/// <param name="Layering">
/// That of Cauchy's norm of the horizontal jumps, which flattens ripples and leaves faults and flanks.
/// </param>
/// <param name="Threshold">The threshold of both, in m/s.</param>
public sealed record PlannedPrior(double Variation, double Layering, double Threshold)
{
    /// <summary>Whether they act on the model itself instead, as they do once it holds salt.</summary>
    public bool IsOfModel { get; init; }

    /// <summary>
    /// A depth below the ground, above which they act on the model itself. That sharpens layers which the starting model
    /// has smeared. Deeper, where the stage's data say little, they act on the change that the stage itself makes.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? FlatAbove { get; init; }

    /// <summary>Returns a field that has, down to a depth below the ground, the value that it has there.</summary>
    /// <param name="field">The field.</param>
    /// <param name="depth">The depth, in metres.</param>
    /// <param name="surface">The ground's surface, unless it is the grid's first row.</param>
    public static Field Flattened(Field field, double depth, Relief? surface = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        double Level(Position at) => (surface?.ZAt(at.X, at.Y) ?? field.Grid.Z.Origin) + depth;
        return Field.FromFunction(field.Grid, at => field.Nearest(at with { Z = Math.Max(at.Z, Level(at)) }));
    }

    internal Penalty[] Penalties(Parameter parameter, Field start, Relief? surface)
    {
        Field Reference(EarthModel model) =>
            FlatAbove is double depth ? Flattened(model[parameter], depth, surface)
            : IsOfModel ? Field.Constant(start.Grid, 0)
            : start;
        Penalty Weighted(Func<EarthModel, IObjective> function, double weight) =>
            new(function, weight) { ScalesWithData = true, Parameter = parameter };
        Penalty variation = Weighted(model => BlockyPenalty.TotalVariationOfChange(Reference(model), Threshold), Variation);
        Orientation[] horizontal = start.Grid.Rank == 3 ? [0, new(0, 90)] : [0];
        BlockyPenalty Ripples(EarthModel model) =>
            new(start.Grid, BlockyNorm.Cauchy, horizontal) { Threshold = Threshold, Reference = Reference(model) };
        return Layering == 0 ? [variation] : [variation, Weighted(Ripples, Layering)];
    }
}
