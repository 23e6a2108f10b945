namespace Fwi;

/// <summary>What a verdict rests on.</summary>
/// <remarks>
/// The data are compared in one way for every inversion, so that a run cannot look good by fitting little of them.
/// Every trace is weighted by the square root of its distance, and traces in time are lightly damped and tapered. Only
/// the nearest traces, and those within reach that the stages gave no weight, are left out.
/// </remarks>
public sealed class TrustMeasures
{
    /// <summary>The <see cref="Illumination"/> under which a cell counts as not constrained.</summary>
    public const double Dark = 0.01;

    internal TrustMeasures() { }

    /// <summary>The signal and the noise by frequency.</summary>
    public required SignalSpectrum Spectrum { get; init; }

    /// <summary>The data beside those of the starting model, as the first stage takes it.</summary>
    public required SpectralFit Before { get; init; }

    /// <summary>The data beside those of the final model.</summary>
    public required SpectralFit After { get; init; }

    /// <summary>The unexplained shares at each frequency that was tested, from the lowest up.</summary>
    public required IReadOnlyList<FrequencyFit> Fits { get; init; }

    /// <summary>The cycle-skipped traces in the starting model.</summary>
    public required CycleSkips SkipsBefore { get; init; }

    /// <summary>The cycle-skipped traces in the final model.</summary>
    public required CycleSkips SkipsAfter { get; init; }

    /// <summary>
    /// -1 where the final vp lies on its lower bound, 1 where it lies on its upper one, and 0 elsewhere.
    /// </summary>
    public required Field OnBound { get; init; }

    /// <summary>How strongly the data feel vp in each cell, as a share of the well-lit cells', at most 1.</summary>
    public required Field Illumination { get; init; }

    /// <summary>
    /// The share of the update's energy that was added while a stage's misfit fell by no more than fitting noise would
    /// have gained. Stages with a real penalty do not count.
    /// </summary>
    public required double IdleShare { get; init; }

    /// <summary>The share of the free cells that lie on a bound.</summary>
    public double ShareOnBound => ShareOfFree(cell => OnBound.Values[cell] != 0);

    /// <summary>The share of the free cells that the data do not constrain.</summary>
    public double ShareDark => ShareOfFree(cell => Illumination.Values[cell] < Dark);

    internal bool[] Frozen { get; init; } = [];

    internal IReadOnlyList<StageBand> Bands { get; init; } = [];

    /// <summary>The finding that the engine has the wrong kind of top, if it has.</summary>
    internal Finding? OtherTop { get; init; }

    /// <summary>Whether the source was estimated for the test.</summary>
    public bool EstimatesSource { get; internal init; }

    private double ShareOfFree(Func<int, bool> counts) =>
        Enumerable.Range(0, Frozen.Length).Where(cell => !Frozen[cell]).Average(cell => counts(cell) ? 1.0 : 0);
}
