namespace Fwi.Frequency;

/// <summary>
/// The device on which the frequency engine runs. It owns the wavefields, and does each pass from the assembly to the
/// correlation. Reciprocity and coarser grids are built around it, so they serve every back end.
/// </summary>
internal interface IFrequencyBackEnd
{
    /// <summary>Whether its factors are float32.</summary>
    bool IsSingle { get; }

    /// <summary>The tolerance to which its factors are compressed, or 0.</summary>
    double Compression { get; }

    /// <summary>Returns the memory that the factors of one matrix take.</summary>
    long FactorBytes(StencilPattern pattern, int threads);

    /// <summary>Measures how many complex multiply-adds a factorisation does in a second.</summary>
    double ProductsPerSecond(int rank, int threads, CancellationToken cancellation);

    /// <summary>Starts an engine's work on its own grid and survey.</summary>
    ISimulation Start(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters);
}
