namespace Fwi.Regularization;

/// <summary>
/// Builds salt from a start that has none (Kalita et al.): inversion with total variation finds the top, flooding
/// carries its velocity down, and the next inversion takes back what went too far. Both fade to nothing over the
/// cycles, so the data have the last word.
/// </summary>
/// <param name="Flooding">The first flooding. Its length falls in equal steps.</param>
public sealed record SaltCascade(Flooding Flooding)
{
    /// <summary>
    /// The first cycle's total variation of vp, as a share of its first misfit: 0.2 by default. It falls in equal
    /// steps.
    /// </summary>
    public double Variation
    {
        get;
        init => field = Sign.NotNegative(value, "The weight of the total variation must be zero or more");
    } = 0.2;

    /// <summary>The total variation's <see cref="BlockyPenalty.Threshold"/>: 20 m/s by default.</summary>
    public double Threshold
    {
        get;
        init => field = Sign.Positive(value, "The threshold must be positive");
    } = 20;

    /// <summary>How many shots each cycle draws at random. If null, it has those of its stage.</summary>
    public int? Shots { get; init; }

    /// <summary>The seed of those draws.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>
    /// Turns each stage into a cycle: a flooding, unless it is the first or the last, and then its inversion.
    /// </summary>
    /// <param name="engine">The inversion's engine, in either domain.</param>
    /// <param name="stages">
    /// At least three. Their penalties and preparation stay, or the inversion's if they have none.
    /// </param>
    public IReadOnlyList<Stage> Stages(Engine engine, IEnumerable<Stage> stages)
    {
        ArgumentNullException.ThrowIfNull(engine);
        Stage[] all = [.. stages];
        if (all.Length < 3)
            throw new ArgumentException(
                "A cascade floods before each cycle but the first and the last, "
                    + $"so it needs at least 3, not {all.Length}."
            );
        BlockyPenalty variation = BlockyPenalty.TotalVariation(engine.Grid, Threshold);
        return
        [
            .. all.Select(
                (stage, cycle) =>
                {
                    double share = 1 - (cycle / (all.Length - 1.0));
                    Flooding flooding = Flooding with { Length = cycle == 0 ? 0 : share * Flooding.Length };
                    Penalty[] penalty =
                        share * Variation > 0 ? [new Penalty(variation, share * Variation) { Relative = true }] : [];
                    return stage with
                    {
                        Prepare = model => (stage.Prepare ?? (same => same))(flooding.Apply(model)),
                        AddsPrepare = stage.AddsPrepare || stage.Prepare is null,
                        AddsPenalties = stage.AddsPenalties || stage.Penalties is null,
                        Penalties = [.. stage.Penalties ?? [], .. penalty],
                        Shots = Shots is int count
                            ? engine.Survey.RandomShots(count, unchecked((1009 * Seed) + cycle))
                            : stage.Shots,
                    };
                }
            ),
        ];
    }
}
