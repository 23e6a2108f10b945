namespace Fwi;

/// <summary>The starting and the final model beside the data, both compared in one way.</summary>
/// <param name="Before">The starting model's fit.</param>
/// <param name="After">The final model's.</param>
/// <param name="Spectrum">The signal and the noise.</param>
/// <param name="Highest">
/// The highest frequency that counts, in Hz. Those above the inverted ones would ask for detail that was not sought.
/// </param>
internal sealed record ModelComparison(SpectralFit Before, SpectralFit After, SignalSpectrum Spectrum, double Highest)
{
    /// <summary>The share of the signal that each model leaves unexplained.</summary>
    public (double Start, double Final) Left =>
        (Before.SignalLeft(Spectrum, Highest), After.SignalLeft(Spectrum, Highest));

    /// <summary>The same on the nearest traces, which test the physics more than the model.</summary>
    public ModelComparison Near() => this with { Before = Before.Near(), After = After.Near() };

    /// <summary>The same on some traces.</summary>
    public ModelComparison Only(Func<int, bool> isKept) =>
        this with
        {
            Before = Before.Only(isKept),
            After = After.Only(isKept),
        };

    /// <summary>The same with another way to estimate the source.</summary>
    public ModelComparison With(SourceEstimation estimation) =>
        this with
        {
            Before = Before.With(Before.Weights, estimation),
            After = After.With(After.Weights, estimation),
        };
}
