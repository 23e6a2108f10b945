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

    /// <summary>
    /// Returns the memory that some work needs at the highest frequency, or null past the size limit.
    /// </summary>
    MemoryNeed? Need(FrequencyEngine engine, IScheme scheme, Workload work);

    /// <summary>Returns the memory that it would take for that work. Over the budget, it throws.</summary>
    long Bytes(FrequencyEngine engine, IScheme scheme, Workload work);

    /// <summary>Measures how many complex multiply-adds a factorisation does in a second.</summary>
    double ProductsPerSecond(int rank, int threads, CancellationToken cancellation);

    /// <summary>Starts an engine's work on its own grid and survey.</summary>
    ISimulation Start(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters);
}

/// <summary>A <see cref="Device"/> that has a back end of its own for the frequency engine.</summary>
internal interface IFrequencyDevice
{
    /// <summary>Returns the back end that stands in for a solver, in its precision.</summary>
    IFrequencyBackEnd BackEndFor(IDirectSolver solver);
}
