using Fwi.Tomography;

namespace Fwi.Planning;

/// <summary>What the user decides in place of the automatic plan.</summary>
public sealed record PlanOptions
{
    /// <summary>The frequencies of each stage, in Hz. With these the plan adds no stage of its own.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Groups { get; init; }

    /// <summary>
    /// Whether to flood a salt body that appears. By default it does, unless the user's starting model already has one.
    /// </summary>
    public bool? LooksForSalt { get; init; }

    /// <summary>The kind of the sources. By default the plan tests it, unless the engine has dipoles.</summary>
    public PointKind? SourceKind { get; init; }

    /// <summary>The kind of the receivers. By default the plan tests it, unless the engine has dipoles.</summary>
    public PointKind? ReceiverKind { get; init; }

    /// <summary>The picks that the plan's models must keep fitting; by default those of the analysis, if any.</summary>
    public PickConstraint? Picks { get; init; }

    /// <summary>The user's mute of the traces. If it closes, the plan damps what it models before that time.</summary>
    public TimeWindow? Mute { get; init; }

    /// <summary>Whether to invert the early arrivals alone. By default the plan tests whether it must.</summary>
    public bool? EarlyArrivalsOnly { get; init; }

    /// <summary>
    /// Whether the starting model's rise with depth was measured, as a <see cref="ShearStart"/> on land measures it.
    /// Otherwise an elastic plan on land takes it for layers that were smeared, and its prior sharpens them.
    /// </summary>
    public bool TrustsStartingLayers { get; init; }

    /// <summary>
    /// The inputs of the checkpoint from which the run will go on. The plan then has the rules that wrote it.
    /// <see cref="Inversion.Resume"/> sees to that too, but only after the present rules have been tried.
    /// </summary>
    public IReadOnlyList<Fact>? Resumed { get; init; }

    /// <summary>
    /// Changes each stage, given what the plan chose and the stage that it would run. The plan measures the fit and the
    /// noise through the changed stage. It may be called several times for one stage, and must answer alike.
    /// </summary>
    public Func<PlannedStage, Stage, Stage>? Adjust { get; init; }

    /// <summary>
    /// Makes the step of each planned stage, in place of the plan's own way and of <see cref="Adjust"/>. A job does so,
    /// since its keys must say exactly what is run.
    /// </summary>
    public Func<PlannedStage, WorkflowStep>? Translate { get; init; }

    /// <summary>
    /// Whether the shots will be encoded. A sum of shots has no offsets, so the plan then gives every trace the same
    /// weight, conditions none, and estimates one source.
    /// </summary>
    public bool EncodesShots { get; init; }
}
