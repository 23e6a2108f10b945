namespace Fwi;

/// <summary>Whether the source's amplitude and phase are taken from the data.</summary>
public enum SourceEstimation
{
    /// <summary>The engine's source is taken as known.</summary>
    None,

    /// <summary>One complex factor at each frequency, shared by all the shots.</summary>
    AllShots,

    /// <summary>One complex factor at each frequency for each shot.</summary>
    EachShot,
}

/// <summary>
/// How modelled data d are compared with observed data o: misfit(s W d, W o), summed over the gathers. W holds the trace
/// weights and s is the estimated source. An observed trace of zeros is dead, and gets no weight.
/// </summary>
public sealed record DataFit
{
    /// <summary>The misfit of one gather: least squares by default.</summary>
    public IMisfit Misfit { get; init; } = new L2Misfit();

    /// <summary>A factor on each trace's amplitude, such as <see cref="Survey.OffsetWeights"/> gives, or null for ones.</summary>
    public IReadOnlyList<double>? TraceWeights { get; init; }

    /// <summary>
    /// Whether s is estimated, by weighted least squares at every evaluation. Gradients and Hessians include its dependence
    /// on the model, so they stay exact with any misfit.
    /// </summary>
    public SourceEstimation SourceEstimation { get; init; }
}
