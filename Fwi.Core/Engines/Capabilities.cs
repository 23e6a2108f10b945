using System.Collections.Immutable;

namespace Fwi;

/// <summary>An engine that models waves, so that <see cref="Trust"/> can judge its results by frequency.</summary>
public interface IWaveEngine
{
    /// <summary>The highest frequency that the grid must hold, in Hz.</summary>
    double HighestFrequency { get; }

    /// <summary>The Laplace constant with which it models, in 1/s.</summary>
    double Damping { get; }

    /// <summary>Whether it can model some frequencies together within its memory budget.</summary>
    bool FitsMemory(EarthModel model, IReadOnlyList<double> frequencies) => true;

    /// <summary>Models the whole survey's spectra, as the transform would make them from the observed data.</summary>
    FrequencyData ModelSpectra(
        EarthModel model,
        SeismicData observed,
        IReadOnlyList<double> frequencies,
        SpectralTransform transform,
        CancellationToken cancellation
    );
}

/// <summary>An engine that models some frequencies, among which a stage may choose.</summary>
public interface ISpectralEngine : IWaveEngine
{
    /// <summary>The frequencies, in Hz.</summary>
    ImmutableArray<double> Frequencies { get; }

    /// <inheritdoc/>
    double IWaveEngine.HighestFrequency => Frequencies.Max();

    /// <summary>
    /// Returns a copy that models other frequencies, in Hz, with another Laplace constant, in 1/s. An engine that
    /// provides this inherits stages, the automatic plan and the verdict. The default returns null.
    /// </summary>
    Engine? WithFrequencies(IReadOnlyList<double> frequencies, double damping) => null;

    /// <summary>Whether its sources in 2D are lines or points, or null if that has not been chosen.</summary>
    Spreading? Spreading => null;

    /// <summary>Returns a copy with point sources in 2D, or null if the engine has no such option.</summary>
    Engine? WithPointSources() => null;

    /// <summary>
    /// Returns a copy whose sea floor is so much deeper, or null if it cannot, or has been told where that is.
    /// </summary>
    Engine? WithSeaFloorShift(double metres) => null;

    /// <summary>Returns a copy that coarsens each frequency's grid to this sampling, or null if it cannot.</summary>
    Engine? WithCoarserGrids(double nodesPerWavelength) => null;

    /// <inheritdoc/>
    FrequencyData IWaveEngine.ModelSpectra(
        EarthModel model,
        SeismicData observed,
        IReadOnlyList<double> frequencies,
        SpectralTransform transform,
        CancellationToken cancellation
    ) =>
        (FrequencyData?)WithFrequencies(frequencies, transform.Damping)?.Model(model, null, cancellation)
        ?? throw new NotSupportedException("To be judged, an engine must implement WithFrequencies or ModelSpectra.");
}

/// <summary>An engine that models traces in time from a wavelet, which it can estimate before a stage.</summary>
public interface ITraceEngine : IWaveEngine
{
    /// <summary>The times of the traces.</summary>
    TimeAxis Time { get; }

    /// <summary>The wavelet of all the shots, or of each.</summary>
    IReadOnlyList<Wavelet> Wavelets { get; }

    /// <summary>Returns a copy that uses another wavelet for all its shots.</summary>
    Engine WithWavelet(Wavelet wavelet);

    /// <summary>Estimates the wavelets that fit the data best, and returns them with a copy that uses them.</summary>
    (Engine Engine, IReadOnlyList<SampledWavelet> Wavelets) WithEstimatedSource(
        EarthModel model,
        SeismicData observed,
        DataFit fit,
        CancellationToken cancellation
    );
}

/// <summary>An engine that cannot take every model, as one with a fixed time step cannot take every velocity.</summary>
public interface IModelLimits
{
    /// <summary>Returns a copy that is stable for every model within a stage's bounds, which it may tighten.</summary>
    Engine Within(EarthModel start, CellBounds bounds);

    /// <summary>
    /// Returns a copy whose time step is stable for every vp up to this bound. A stage with the same bound uses the
    /// same step, so their data agree to the bit.
    /// </summary>
    Engine Under(double? bound, EarthModel model);
}

/// <summary>What some work is expected to take.</summary>
/// <param name="Time">Its time on this machine.</param>
/// <param name="Bytes">Its memory.</param>
public readonly record struct Cost(TimeSpan Time, long Bytes);

/// <summary>An engine that can tell what a long run will take.</summary>
public interface ITimedEngine
{
    /// <summary>The cost of modelling every shot.</summary>
    Cost CostOfModelling(EarthModel model, CancellationToken cancellation);

    /// <summary>The cost of a gradient on every shot.</summary>
    Cost CostOfGradient(EarthModel model, CancellationToken cancellation);

    /// <summary>How it would find a gradient, in a sentence or two.</summary>
    string DescribeGradient(EarthModel model, IReadOnlyList<Parameter> parameters);
}

/// <summary>The pressure of one shot on the model's grid.</summary>
/// <param name="At">The time in seconds, or the frequency in Hz.</param>
/// <param name="Real">The pressure, or the real part of its spectrum.</param>
/// <param name="Imaginary">The imaginary part of its spectrum; null for a snapshot in time.</param>
public sealed record Snapshot(double At, Field Real, Field? Imaginary = null);

/// <summary>An engine that can show its waves.</summary>
public interface IWavefieldEngine
{
    /// <summary>Passes a shot's wavefield to an observer at rising times or frequencies, on this thread.</summary>
    void Watch(
        EarthModel model,
        int shot,
        IEnumerable<double> at,
        Action<Snapshot> observer,
        CancellationToken cancellation = default
    );
}
