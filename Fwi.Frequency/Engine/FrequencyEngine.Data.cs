namespace Fwi.Frequency;

// The layout of the engine's data, and how observed data are matched to it.
public sealed partial class FrequencyEngine
{
    /// <inheritdoc/>
    public override (SeismicData Data, DataFit Fit) Observe(SeismicData observed, DataFit fit) =>
        base.Observe(observed, fit);

    Engine ISpectralEngine.WithFrequencies(IReadOnlyList<double> frequencies, double damping) =>
        At(frequencies, damping);

    Engine? ISpectralEngine.WithPointSources() =>
        this is { Spreading: null, Grid.Rank: 2 } && (Physics == Physics.Acoustic || Physics == Physics.Elastic)
            ? WithSpreading(Fwi.Spreading.Point)
            : null;

    Engine? ISpectralEngine.WithCoarserGrids(double nodesPerWavelength) =>
        Physics == Physics.Elastic ? null : WithNodesPerWavelength(NodesPerWavelength ?? nodesPerWavelength);

    /// <inheritdoc/>
    public FrequencyData ModelSpectra(
        EarthModel model,
        SeismicData observed,
        IReadOnlyList<double> frequencies,
        SpectralTransform transform,
        CancellationToken cancellation
    ) => (FrequencyData)At(frequencies, transform.Damping).Model(model, null, cancellation);

    /// <inheritdoc/>
    public override SeismicData Match(SeismicData observed)
    {
        ArgumentNullException.ThrowIfNull(observed);

        // Every rank gets all the spectra: they are small, and its shots change with the frequencies.
        return observed is FrequencyData
            ? base.Match(observed)
            : throw new ArgumentException("The frequency engine needs data in the frequency domain.");
    }

    /// <inheritdoc/>
    public override SeismicData NewData() => new FrequencyData(Survey, Frequencies);

    /// <inheritdoc/>
    public override long DataLength => SeismicData.LengthOf(Survey, Frequencies.Length, 2);
}
