namespace Fwi;

/// <summary>A stage's observed data as its engine models them, and the fit that goes with them.</summary>
/// <remarks>Streamed traces are read only when the stage needs them. Until then one shot stands in for the
/// checks.</remarks>
internal sealed class StageData
{
    private readonly Engine _engine;
    private readonly DataFit _given;
    private readonly Func<SeismicData> _observed;
    private readonly bool _isStreamed,
        _areTraces;

    // The spectra that were made of traces for the check. They are far smaller, so they wait for their first use.
    private SeismicData? _unused;

    /// <param name="engine">The stage's engine.</param>
    /// <param name="observed">The inversion's data.</param>
    /// <param name="shots">The stage's shots, or null for all.</param>
    /// <param name="given">The stage's fit, for those shots.</param>
    public StageData(Engine engine, SeismicData observed, int[]? shots, DataFit given)
    {
        (_engine, _given, _isStreamed, _areTraces) = (engine, given, observed is StreamedTraces, observed is TimeData);
        _observed = () => shots is null ? observed : observed.SelectShots(shots);
    }

    /// <summary>The fit, with its operators bound to the data.</summary>
    public DataFit Fit
    {
        get => field ?? Observe().Fit;
        private set;
    }

    /// <summary>Checks that the data suit the stage, and returns their frequencies if they are spectra.</summary>
    public IReadOnlyList<double> Check(StageMethod? method, EarthModel start)
    {
        var (data, fit) = _isStreamed ? OneShot() : Observe();
        method?.Require(data, start);
        _unused = _areTraces && data is FrequencyData ? data : null;
        return new DataComparison(data, fit).IsSilent && !_isStreamed
            ? throw new ArgumentException("There is nothing to fit: every trace is zero or has no weight.")
            : data.PanelFrequencies;
    }

    public (SeismicData Data, DataFit Fit) Observe()
    {
        if (Interlocked.Exchange(ref _unused, null) is { } spectra)
            return (spectra, Fit);
        (SeismicData data, Fit) = StreamedTraces.Observe(_engine, _observed(), _given);
        return (data, Fit);
    }

    private (SeismicData Data, DataFit Fit) OneShot()
    {
        var traces = (StreamedTraces)_observed();
        traces.RequireRoomFor(_engine);
        int[] middle = [traces.Survey.Shots.Length / 2];
        return _engine
            .SelectShots(middle)
            .Observe(traces.SelectShots(middle).Load(), _given.SelectShots(_engine.Survey, middle));
    }
}
