namespace Fwi.Time;

// How the engine meets observed traces: their layout, their spectra, and the source that fits them.
public sealed partial class TimeEngine
{
    /// <inheritdoc/>
    public (Engine Engine, IReadOnlyList<SampledWavelet> Wavelets) WithEstimatedSource(
        EarthModel model,
        SeismicData observed,
        DataFit fit,
        CancellationToken cancellation
    )
    {
        TimeEngine guess = Copy(engine =>
            (engine.Time, engine._shotWavelets) = (WaveletEstimator.ModelledAxis(Time, Wavelet), null)
        );
        var modelled = (TimeData)guess.Model(model, null, cancellation);
        SampledWavelet[] wavelets = new WaveletEstimator(
            modelled,
            (TimeData)observed,
            Wavelet,
            fit,
            Threads,
            cancellation
        ).Estimate();
        return (Copy(engine => engine._shotWavelets = wavelets), wavelets);
    }

    /// <inheritdoc/>
    public Engine WithWavelet(Wavelet wavelet) => Copy(engine => engine._shotWavelets = [wavelet]);

    /// <summary>Returns a copy with another <see cref="Wavelet"/>, which also sets the band to model.</summary>
    public TimeEngine WithBandOf(Wavelet wavelet) =>
        Copy(engine =>
            (engine.Wavelet, engine._relaxation) = (new TimeEngine(Grid, Survey, Time, wavelet).Wavelet, null)
        );

    /// <inheritdoc/>
    public override SeismicData Match(SeismicData observed)
    {
        ArgumentNullException.ThrowIfNull(observed);
        if (observed is not TimeData traces)
            throw new ArgumentException("The time engine needs traces in time.");
        Survey.RequireSameTraces(traces.Survey);
        return traces.Time.Matches(Time)
            ? traces.ShareOf(Cluster)
            : throw new ArgumentException($"The data have {traces.Time}, and the engine records {Time}.");
    }

    /// <inheritdoc/>
    public FrequencyData ModelSpectra(
        EarthModel model,
        SeismicData observed,
        IReadOnlyList<double> frequencies,
        SpectralTransform transform,
        CancellationToken cancellation
    )
    {
        var recorded = (TimeData)Match(observed);
        var traces = (TimeData)Holding(recorded).Model(model, null, cancellation);
        recorded.ClearUnrecorded(traces.Values, 0);
        return (FrequencyData)transform.Apply(traces.Survey, traces.Records, frequencies, null, cancellation).Collect();
    }

    /// <inheritdoc/>
    public override Engine Holding(SeismicData matched) =>
        Copy(engine => engine._layout = matched.Survey.IsShare ? matched.Survey : null);
}
