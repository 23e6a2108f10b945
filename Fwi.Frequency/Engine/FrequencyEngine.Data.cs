namespace Fwi.Frequency;

// How the engine meets observed data: it makes spectra of traces, and takes its own frequencies from spectra.
public sealed partial class FrequencyEngine
{
    /// <inheritdoc/>
    public override (SeismicData Data, DataFit Fit) Observe(SeismicData observed, DataFit fit)
    {
        if (observed is not TimeData traces)
            return base.Observe(observed, fit);
        Survey.RequireSameTraces(traces.Survey);
        var transform = new SpectralTransform
        {
            Window = fit.Window,
            EndTaper = fit.EndTaper,
            Damping = Damping,
        };
        (observed, fit) = (fit with { Damping = Damping }).Bind(traces, Frequencies);
        FrequencyData spectra = transform.Apply(traces.Survey, ((TimeData)observed).Records, Frequencies);
        return (Match(spectra), fit with { Window = null, EndTaper = 0, Damping = null });
    }

    /// <inheritdoc/>
    public FrequencyData ModelSpectra(
        EarthModel model,
        SeismicData observed,
        IReadOnlyList<double> frequencies,
        SpectralTransform transform,
        CancellationToken cancellation
    ) => (FrequencyData)Copy(frequencies: frequencies, damping: transform.Damping).Model(model, null, cancellation);

    /// <inheritdoc/>
    public override SeismicData Match(SeismicData observed)
    {
        ArgumentNullException.ThrowIfNull(observed);
        if (observed is not FrequencyData spectra)
            throw new ArgumentException("The frequency engine needs data in the frequency domain.");
        Survey.RequireSameTraces(spectra.Survey);

        // Which rank works on which shot changes with the frequencies, and their spectra are small beside the factors.
        return (
            spectra.Frequencies.SequenceEqual(Frequencies) ? spectra : spectra.SelectFrequencies(Frequencies)
        ).Collect();
    }

    /// <inheritdoc/>
    public override SeismicData NewData() => new FrequencyData(Survey, Frequencies);

    /// <inheritdoc/>
    public override long DataLength => SeismicData.LengthOf(Survey, Frequencies.Length, 2);
}
