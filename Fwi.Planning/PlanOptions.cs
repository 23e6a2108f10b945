namespace Fwi.Planning;

/// <summary>What the user decides in place of the automatic plan.</summary>
public sealed record PlanOptions
{
    /// <summary>The frequencies of each stage, in Hz. With these the plan adds no stage of its own.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Groups { get; init; }

    /// <summary>
    /// Whether it turns to flooding when the model holds a salt body. By default it does, unless the user's own start
    /// has one already.
    /// </summary>
    public bool? LooksForSalt { get; init; }

    /// <summary>
    /// Changes each stage, given what the plan chose and the stage that it would run. The plan measures the fit and the
    /// noise through the changed stage. It may be called several times for one stage, and must answer alike.
    /// </summary>
    public Func<PlannedStage, Stage, Stage>? Adjust { get; init; }
}
