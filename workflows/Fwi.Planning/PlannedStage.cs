using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fwi.Planning;

/// <summary>One stage of the automatic plan, as plain numbers in SI units.</summary>
/// <remarks>Checkpoints store it by these names, as a stage's memo.</remarks>
public sealed record PlannedStage
{
    [JsonConstructor]
    internal PlannedStage() { }

    /// <summary>Its index among the stages. In a forecast, it leaves out those that cannot be foreseen.</summary>
    public int Index { get; init; }

    /// <summary>The index of its group of frequencies. The stages that widen the offsets all have the first.</summary>
    public required int Group { get; init; }

    /// <summary>The frequencies of that group. The time engine inverts a band around them.</summary>
    public required IReadOnlyList<double> Frequencies { get; init; }

    /// <summary>The time engine's band, as the four corners of a <see cref="Butterworth"/>; otherwise empty.</summary>
    public IReadOnlyList<double> Band { get; init; } = [];

    /// <summary>The Laplace constant, or null to leave the data as they are.</summary>
    public double? Damping { get; init; }

    /// <summary>The seconds over which each trace is tapered at its end.</summary>
    public double EndTaper { get; init; }

    /// <summary>The weights of the traces.</summary>
    public required DistanceWeighting Weights { get; init; }

    /// <summary>The length along x of the anisotropic inverse Laplacian (AIL) filter on the updates.</summary>
    public required double Along { get; init; }

    /// <summary>Its length in depth.</summary>
    public required double Across { get; init; }

    /// <summary>The compensation for uneven illumination.</summary>
    public required Illumination Illumination { get; init; }

    /// <summary>The penalties on the change from the starting model; null until the noise has been measured.</summary>
    public PlannedPrior? Prior { get; init; }

    /// <summary>The most iterations.</summary>
    public required int Iterations { get; init; }

    /// <summary>The share of its data that is noise, at which it stops.</summary>
    public double NoiseShare { get; init; }

    /// <summary>Whether the density follows Gardner's law outside the water.</summary>
    public required bool UsesGardner { get; init; }

    /// <summary>How the source is estimated.</summary>
    public required SourceEstimation SourceEstimation { get; init; }

    /// <summary>0 until salt is found; then 1 or 2, for the first or second new pass through the frequencies.</summary>
    public int SaltClimb { get; init; }

    /// <summary>If salt is flooded before it, the least thickness of a body.</summary>
    public double? FloodThickness { get; init; }

    /// <summary>The upper bound on vp, if the model has outgrown the one of the analysis.</summary>
    public double? HighestVp { get; init; }

    /// <summary>Whether the traces are repaired, weighted by their noise, and calibrated.</summary>
    public bool IsConditioned { get; init; }

    /// <summary>The period of its <see cref="FrontMute"/>, if it has one.</summary>
    public double? MutePeriod { get; init; }

    /// <summary>Whether it inverts for the density of the <see cref="SeaFloor"/> too.</summary>
    public bool FitsSeaFloor { get; init; }

    /// <summary>The share of each shot's traces that is held out, for the verdict.</summary>
    public double HeldOut { get; init; }

    /// <summary>A uniform quality factor for the medium, or null to leave the attenuation as it is.</summary>
    public double? Q { get; init; }

    /// <summary>The window on the first arrivals, if it inverts those alone. Its unknown is then ln(vp).</summary>
    public PlannedWindow? Early { get; init; }

    /// <summary>The weight of the picks in the objective, or 0 to leave them out.</summary>
    public double PickWeight { get; init; }

    /// <summary>
    /// With elastic waves, how it inverts for both velocities. Its bounds and prior are then the first one's.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PlannedVelocities? Velocities { get; init; }

    /// <summary>Why it is as it is.</summary>
    public required string Reason { get; init; }

    /// <summary>What the automatic plan chose for a stage that has run.</summary>
    /// <exception cref="ArgumentException">The plan did not choose that stage.</exception>
    public static PlannedStage Of(StageResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return result.Memo.StartsWith('{') && JsonSerializer.Deserialize<PlannedStage>(result.Memo) is { } stage
            ? stage
            : throw new ArgumentException("This stage was not chosen by the automatic plan.");
    }

    internal string ToMemo() => JsonSerializer.Serialize(this);
}

/// <summary>The window of <see cref="EarlyArrivals"/>.</summary>
/// <param name="Lead">The seconds before the first arrival over which it opens.</param>
/// <param name="Length">The seconds after the first arrival at which it has closed.</param>
public sealed record PlannedWindow(double Lead, double Length)
{
    /// <summary>The seconds by which the source's pulse, and so the window, follows each traveltime.</summary>
    public double Delay { get; init; }

    /// <summary>The reach of the <see cref="LocalGainMisfit"/> that compares what lies in the window.</summary>
    public int GainReach { get; init; }
}
