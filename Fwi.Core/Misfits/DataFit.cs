namespace Fwi;

/// <summary>Whether the source's amplitude and phase are taken from the data.</summary>
public enum SourceEstimation
{
    /// <summary>The engine's source is taken as known.</summary>
    None,

    /// <summary>One source for all the shots.</summary>
    AllShots,

    /// <summary>One source for each shot.</summary>
    EachShot,
}

/// <summary>
/// How modelled data d are compared with observed data o: misfit(s W d, W o), summed over the gathers. W holds the
/// band, the window, the damping and the trace weights, and s is the estimated source. An observed trace of zeros is
/// dead, and gets no weight.
/// </summary>
public sealed record DataFit
{
    /// <summary>The misfit of one gather: least squares by default.</summary>
    public IMisfit Misfit { get; init; } = new L2Misfit();

    /// <summary>A factor on each trace, such as <see cref="Survey.OffsetWeights"/> gives; null for ones.</summary>
    public IReadOnlyList<double>? TraceWeights { get; init; }

    /// <summary>
    /// Whether s is estimated, by weighted least squares. For spectra that is done at every evaluation, and gradients
    /// and Hessians include its dependence on the model. For traces a wavelet is estimated once, in the model from
    /// which a stage starts.
    /// </summary>
    public SourceEstimation SourceEstimation { get; init; }

    /// <summary>For traces: the band-pass filter.</summary>
    public Butterworth? Band { get; init; }

    /// <summary>For traces: the mutes, which follow the filter.</summary>
    public TimeWindow? Window { get; init; }

    /// <summary>
    /// For traces: the Laplace constant s in 1/s. They are multiplied by exp(-s t), which leaves the early arrivals.
    /// The frequency engine models with it in place of its own damping, which is the default there.
    /// </summary>
    public double? Damping
    {
        get;
        init => field = value is double rate ? Sign.NotNegative(rate, "The damping must be zero or more") : null;
    }

    /// <summary>For traces: the seconds at their end over which they are tapered to zero.</summary>
    public double EndTaper
    {
        get;
        init => field = Sign.NotNegative(value, "A taper must be zero or more seconds");
    }

    /// <summary>
    /// For traces: the part from which the source is estimated, such as <see cref="TimeWindow.DirectWave"/>; by default
    /// the window.
    /// </summary>
    public TimeWindow? SourceWindow { get; init; }

    /// <summary>
    /// The seconds by which an estimated wavelet may outlast the engine's: by default four periods, or a fifth of the
    /// record if that is more.
    /// </summary>
    public double? SourceLength
    {
        get;
        init => field = Sign.Positive(value, "The source's length must be a positive number of seconds");
    }

    /// <summary>
    /// Whether each observed trace is scaled to the RMS of the modelled one in the model from which a stage starts.
    /// That leaves the phases to be fitted where the amplitudes hold physics that the engine lacks.
    /// </summary>
    public bool BalanceAmplitudes { get; init; }

    /// <summary>
    /// For spectra: whether each frequency is weighted so that its observed data have the same energy as the others'.
    /// Without that the source's strongest frequencies decide the fit.
    /// </summary>
    public bool BalanceFrequencies { get; init; }

    /// <summary>The conditioning steps, such as <see cref="TraceRepair"/> and <see cref="Calibration"/>.</summary>
    public IReadOnlyList<DataOperator> Operators { get; init; } = [];

    /// <summary>The threads that its operators may use. Results do not depend on it.</summary>
    internal int Threads { get; init; } = 1;

    /// <summary>Returns this fit for some shots of a survey, given by their indices.</summary>
    public DataFit SelectShots(Survey survey, IEnumerable<int> shots)
    {
        DataWeighting.Validate(survey, this);
        int[] traces = [.. survey.TracesOf(shots)];
        return this with
        {
            TraceWeights = TraceWeights is { } weights ? [.. traces.Select(trace => weights[trace])] : null,
            Operators = [.. Operators.Select(step => step.SelectTraces(traces))],
        };
    }

    /// <summary>Lets the operators edit and measure the recordings. Call it before making spectra of traces.</summary>
    /// <param name="recorded">The recordings.</param>
    /// <param name="frequencies">The frequencies at which they will be compared, or none if that is in time.</param>
    /// <returns>The edited recordings, and the fit that goes with them.</returns>
    public (SeismicData Data, DataFit Fit) Bind(SeismicData recorded, IReadOnlyList<double> frequencies)
    {
        List<DataOperator> bound = [];
        SeismicData? remembered = null;
        foreach (DataOperator step in Operators)
        {
            var context = new DataContext(recorded, frequencies, this);
            recorded = step.RememberedEdit(context) is { } kept ? remembered = kept : step.Edit(context);
            bound.Add(step as BoundOperator ?? new(step, step.Weighting(context with { Data = recorded })));
        }

        // The caller may change what it is given.
        return (
            recorded == remembered ? recorded.Copy() : recorded,
            bound.Count == 0 ? this : this with { Operators = bound }
        );
    }
}
