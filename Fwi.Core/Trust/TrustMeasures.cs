namespace Fwi;

/// <summary>What a verdict rests on.</summary>
/// <remarks>
/// The data are compared in one way for every inversion, so that a run cannot look good by fitting little of them.
/// Every trace is weighted by the square root of its distance, traces in time are lightly damped and tapered, a crew's
/// faults are allowed for, and the source is estimated. If the last stage had a window, or left the amplitudes free,
/// the fits are those within it, and only <see cref="Unexplained"/> is of the whole records.
/// </remarks>
public sealed class TrustMeasures
{
    /// <summary>The <see cref="Illumination"/> under which a cell counts as not constrained.</summary>
    public const double Dark = 0.01;

    // Fewer traces than this say more of their own luck than of the model.
    private const int FewestUnseen = 20;

    internal TrustMeasures(ModelComparison whole, ModelComparison judged) => (Whole, Judged) = (whole, judged);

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

    /// <summary>-1 where the final vp is on its lower bound, 1 where it is on its upper one, and 0 elsewhere.</summary>
    public required Field OnBound { get; init; }

    /// <summary>The data's sensitivity to vp in each cell, relative to well-illuminated cells; at most 1.</summary>
    public required Field Illumination { get; init; }

    /// <summary>
    /// The share of the update's energy that may be noise: what stages added while they lowered the misfit by no more
    /// than fitting pure noise would. Stages with a significant penalty do not count.
    /// </summary>
    public required double IdleShare { get; init; }

    /// <summary>The share of the whole records' signal that each model leaves unexplained, from 0 to 1.</summary>
    public (double Start, double Final) Unexplained => Whole.Left;

    /// <summary>The unexplained shares of the traces that no stage used; null if there are too few of those.</summary>
    public (double Start, double Final)? UnexplainedUnseen =>
        Unseen.Count(isUnseen => isUnseen) >= FewestUnseen ? Judged.Only(trace => Unseen[trace]).Left : null;

    /// <summary>The faults of the recordings; null if the data are spectra.</summary>
    public RecordingFaults? Faults { get; internal init; }

    /// <summary>The share of the free cells that lie on a bound.</summary>
    public double ShareOnBound => ShareOfFree(cell => OnBound.Values[cell] != 0);

    /// <summary>The share of the free cells that the data do not constrain.</summary>
    public double ShareDark => ShareOfFree(cell => Illumination.Values[cell] < Dark);

    internal ModelComparison Whole { get; }

    /// <summary>The comparison within the last stage's window, if it had one, and else the whole one.</summary>
    internal ModelComparison Judged { get; }

    internal bool[] Unseen { get; init; } = [];

    /// <summary>The share of the signal left unexplained with the user's source; null if that was estimated.</summary>
    internal double? LeftByGivenSource { get; init; }

    /// <summary>Whether its workflow undid the last stage, and so has its own account of what is wrong.</summary>
    internal bool WasStopped { get; init; }

    /// <summary>Whether the run modelled shear waves.</summary>
    internal bool IsElastic { get; init; }

    /// <summary>Whether the run itself allowed for a crew's faults.</summary>
    internal bool WasConditioned { get; init; }

    /// <inheritdoc cref="UpdateArtefacts.Speckle"/>
    internal (double Share, double Rms) Speckle { get; init; }

    /// <summary>The RMS relative change of vp along the grid's worst edge, and inside the grid.</summary>
    internal (double Edge, double Inside) EdgeChange { get; init; }

    internal bool[] Frozen { get; init; } = [];

    internal IReadOnlyList<StageBand> Bands { get; init; } = [];

    /// <summary>The finding that the engine has the wrong top boundary, if it has.</summary>
    internal Finding? OtherTop { get; init; }

    /// <summary>Whether the inversion estimated the source. The test always does.</summary>
    public bool EstimatesSource { get; internal init; }

    private double ShareOfFree(Func<int, bool> counts) =>
        Enumerable.Range(0, Frozen.Length).Where(cell => !Frozen[cell]).Average(cell => counts(cell) ? 1.0 : 0);
}
