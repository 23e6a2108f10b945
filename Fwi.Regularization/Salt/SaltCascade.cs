namespace Fwi.Regularization;

/// <summary>
/// Builds salt from a starting model that has none (Kalita et al.). An inversion with total variation finds the top of
/// salt, flooding carries its velocity down, and the next inversion corrects what was flooded too deep. The flooding
/// and the total variation both decrease to zero over the cycles, so the last cycle fits the data without them.
/// </summary>
/// <param name="Flooding">The initial flooding. Its length decreases linearly to zero over the cycles.</param>
public sealed record SaltCascade(Flooding Flooding)
{
    /// <summary>
    /// The size of the total-variation penalty on vp in the first cycle, as a fraction of that cycle's initial misfit:
    /// 0.2 by default. It decreases linearly to zero over the cycles.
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

    /// <summary>How many shots each cycle draws at random. If null, a cycle uses its stage's shots.</summary>
    public int? Shots { get; init; }

    /// <summary>The seed for the random choice of shots.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>
    /// Returns the stages as cycles. Each cycle but the first and the last floods the model before it inverts.
    /// </summary>
    /// <param name="engine">The inversion's engine, in either domain.</param>
    /// <param name="stages">
    /// At least three stages. Each keeps its own penalties and preparation, or the inversion's if it has none.
    /// </param>
    public IReadOnlyList<Stage> Stages(Engine engine, IEnumerable<Stage> stages)
    {
        Stage[] all = [.. stages];
        RequireCycles(all.Length);
        return [.. all.Select((stage, cycle) => Cycle(engine, stage, cycle, all.Length))];
    }

    /// <summary>
    /// Returns a stage as one of so many cycles, counted from 0. Use it to split a workflow's stages.
    /// </summary>
    public Stage Cycle(Engine engine, Stage stage, int cycle, int cycles)
    {
        ArgumentNullException.ThrowIfNull(engine);
        RequireCycles(cycles);
        double share = Math.Max(0, 1 - (cycle / (cycles - 1.0)));
        Flooding flooding = Flooding with { Length = cycle == 0 ? 0 : share * Flooding.Length };
        var variation = new Penalty(BlockyPenalty.TotalVariation(engine.Grid, Threshold), share * Variation)
        {
            Relative = true,
        };
        return stage with
        {
            Prepare = model => (stage.Prepare ?? (same => same))(flooding.Apply(model)),
            AddsPrepare = stage.AddsPrepare || stage.Prepare is null,
            AddsPenalties = stage.AddsPenalties || stage.Penalties is null,
            Penalties = [.. stage.Penalties ?? [], .. variation.Weight > 0 ? [variation] : (Penalty[])[]],
            Shots = Shots is int count
                ? engine.Survey.RandomShots(count, unchecked((1009 * Seed) + cycle))
                : stage.Shots,
        };
    }

    private static void RequireCycles(int count)
    {
        if (count < 3)
            throw new ArgumentException(
                "A cascade floods before each cycle but the first and the last, "
                    + $"so it needs at least 3, not {count}."
            );
    }
}
