namespace Fwi;

/// <summary>A test of an inversion's result against something that its waveforms do not hold, such as picks.</summary>
public interface IResultCheck
{
    /// <summary>What it finds. Every rank of a cluster asks.</summary>
    IEnumerable<Finding> Judge(EarthModel start, InversionResult result, CancellationToken cancellation);
}

/// <summary>An engine that models no waves, and has a test of its own to give <see cref="Trust"/> a verdict.</summary>
public interface IJudgingEngine
{
    /// <summary>What some data say of a model: at least one finding.</summary>
    IReadOnlyList<Finding> Judge(SeismicData observed, DataFit fit, EarthModel model, CancellationToken cancellation);
}

// The verdict is built on the inversion, so the members that join them stand here.
public sealed partial record Inversion
{
    /// <summary>Further tests of the result, whose findings <see cref="Trust.Assess"/> adds to its own.</summary>
    public IReadOnlyList<IResultCheck> Checks { get; init; } = [];
}

public sealed partial record InversionResult
{
    /// <summary>The verdict from <see cref="Fwi.Trust.Assess"/>, if set. Reports and summaries include it.</summary>
    public Trust? Trust { get; init; }

    /// <summary>This inversion and one that went on from its model, as a single one.</summary>
    public InversionResult Then(InversionResult later)
    {
        ArgumentNullException.ThrowIfNull(later);
        string[] warnings = [.. Warnings.Union(later.Warnings)];
        return new InversionResult(later.Model, [.. Stages, .. later.Stages], warnings, Elapsed + later.Elapsed)
        {
            WasCancelled = later.WasCancelled,
            Trust = later.Trust,
        };
    }
}
