namespace Fwi;

// What an inversion asks of an engine.
public abstract partial class Engine
{
    /// <summary>
    /// The stages of an inversion for which the user gave none. An engine that can change its frequencies gets one for
    /// each, from the lowest up.
    /// </summary>
    public virtual IReadOnlyList<Stage> DefaultStages =>
        this is ISpectralEngine spectral && spectral.WithFrequencies(spectral.Frequencies, spectral.Damping) is not null
            ? [.. spectral.Frequencies.Order().Select(frequency => new Stage { Frequencies = [frequency] })]
            : [new Stage()];

    /// <summary>Returns a copy limited to the data that a stage uses, or throws if it cannot run the stage.</summary>
    public virtual Engine ForStage(Stage stage)
    {
        ArgumentNullException.ThrowIfNull(stage);
        bool changesSpectra = stage.Frequencies is not null || stage.Fit?.Damping is not null;
        if (changesSpectra && this is ISpectralEngine { Frequencies: var own } spectral)
        {
            double[] chosen = [.. stage.Frequencies?.Select(each => own[FrequencyData.IndexOf(own, each)]) ?? own];
            if (spectral.WithFrequencies(chosen, stage.Fit?.Damping ?? spectral.Damping) is { } copy)
                return copy;
        }

        return stage.Frequencies is null
            ? this
            : throw new ArgumentException("This engine has no frequencies for a stage to choose from.");
    }
}
