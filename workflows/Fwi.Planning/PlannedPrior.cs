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

    internal Penalty[] Penalties(Parameter parameter, Field start)
    {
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
