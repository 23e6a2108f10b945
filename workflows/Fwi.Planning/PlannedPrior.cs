using System.Text.Json.Serialization;
using Fwi.Regularization;
using Fwi.Tomography;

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
    /// A depth below the ground, above which the starting model's rise with depth is not held to. That sharpens layers
    /// which it has smeared.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? FlatAbove { get; init; }

    /// <summary>Returns a field whose mean along the line no longer changes above a depth below the ground.</summary>
    /// <param name="field">The field.</param>
    /// <param name="depth">The depth, in metres.</param>
    /// <param name="surface">The ground's surface, unless it is the grid's first row.</param>
    public static Field Flattened(Field field, double depth, Relief? surface = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        double DepthOf(Position at) => surface?.DepthOf(at) ?? at.Z - field.Grid.Z.Origin;
        Func<double, double> mean = LayeredEarth.MeanByDepth(field, surface);
        double spacing = field.Grid.Z.Spacing;
        int rows = (int)Math.Clamp(Math.Round(depth / spacing), 0, field.Grid.Z.Count - 1);
        double[] profile = [.. Enumerable.Range(0, rows + 1).Select(row => mean(row * spacing))];
        double Rise(Position at) =>
            profile[rows] - profile[(int)Math.Clamp(Math.Round(DepthOf(at) / spacing), 0, rows)];
        return field.Combine(Field.FromFunction(field.Grid, Rise), (value, rise) => value + rise);
    }

    internal Penalty[] Penalties(Parameter parameter, Field start, Relief? surface)
    {
        start = FlatAbove is double depth ? Flattened(start, depth, surface) : start;
        start = IsOfModel ? Field.Constant(start.Grid, 0) : start;
        var variation = new Penalty(BlockyPenalty.TotalVariationOfChange(start, Threshold), Variation)
        {
            ScalesWithData = true,
            Parameter = parameter,
        };
        if (Layering == 0)
            return [variation];
        Orientation[] horizontal = start.Grid.Rank == 3 ? [0, new(0, 90)] : [0];
        var ripples = new BlockyPenalty(start.Grid, BlockyNorm.Cauchy, horizontal)
        {
            Threshold = Threshold,
            Reference = start,
        };
        return [variation, new Penalty(ripples, Layering) { ScalesWithData = true, Parameter = parameter }];
    }
}
