using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>
/// The stages that invert the early arrivals alone. Their window and their damping follow from the arrivals' period,
/// and any picks stay in the objective.
/// </summary>
internal sealed class EarlyRules
{
    // The window opens half a period before the first arrival, and has closed two periods after it.
    private const double LeadPeriods = 0.5,
        LengthPeriods = 2;

    // The damping brings a trace down by exp(-2.5) over the window.
    private const double Decay = 2.5;

    // At sea the later arrivals are strong, and are modelled too. If the observed ones were cut before the damping had
    // removed them, the inversion would try to cancel the modelled ones. So the cut comes this many times as late.
    private const double LaterCutAtSea = 3;

    // The window leaves little under half of the arrivals' frequency, and the noise little over twice that.
    private const double BandRatio = 2;

    // A trace's early waveform holds about four numbers, which are left with about half of their energy. Weighting each
    // by its variance then gives a pick this weight.
    private const double FirstPickWeight = 0.25,
        Tightening = 4,
        MostPickWeight = 16;

    // First arrivals run along the layers, so they resolve little in that direction.
    private const double MoreSmoothing = 2.5;

    // A stage may miss the picks by this many times what the starting model does, or what their noise would.
    private const double MostMissed = 1.3;

    private readonly SurveyAnalysis _analysis;
    private readonly StageBuilder _builder;
    private readonly double _period;

    // The seconds of each arrival that count.
    private readonly double _span;
    private readonly PlannedWindow _window;
    private readonly double _nearest;
    private readonly bool _isOnLand;

    /// <param name="analysis">The analysis, of traces.</param>
    /// <param name="builder">Has the arrivals and the picks.</param>
    /// <param name="length">The window's length in seconds, if the user's mute sets it.</param>
    /// <param name="isOnLand">Whether the records hold ground roll, and come from blows that differ.</param>
    public EarlyRules(SurveyAnalysis analysis, StageBuilder builder, double? length, bool isOnLand)
    {
        (_analysis, _builder, _isOnLand) = (analysis, builder, isOnLand);
        _period = builder.Pulse.Period;
        double stretch = isOnLand ? 1 : LaterCutAtSea;
        _span = length / stretch ?? (LengthPeriods * _period);
        _window = new(Round(LeadPeriods * _period), Round(stretch * _span))
        {
            Delay = length is null ? builder.Pulse.Delay : 0,

            // A geophone's amplitude depends on the soil around it, while a hydrophone's errors are smooth.
            GainReach = isOnLand ? 0 : new LocalGainMisfit().Reach,
        };

        // Ground roll takes at least twice as long as the first arrival, so it lies in the window of an earlier one.
        double[] distances = [.. analysis.Data.Survey.Whole.Distances().Order()];
        int spoiled = isOnLand ? builder.Arrivals.Count(time => time < _window.Length) : 0;
        _nearest = spoiled == 0 ? 0 : Round(0.99 * distances[Math.Min(spoiled, distances.Length / 2)]);
    }

    /// <summary>The frequencies that the window leaves, in Hz.</summary>
    public (double Low, double High) Band
    {
        get
        {
            double high = Math.Clamp(BandRatio / _period, _analysis.Band.Low, _analysis.Band.High);
            return (Math.Max(_analysis.Band.Low, Math.Min(1 / _span, high / BandRatio)), high);
        }
    }

    public string Description =>
        $"the first {Text.Seconds(_span)} of each arrival, whose period is {Text.Seconds(_period)}";

    /// <summary>What it chooses in place of the rules for whole records.</summary>
    public IEnumerable<Choice> Choices =>
        [
            new(
                "weights",
                $"the same strength for every trace{(_nearest > 0 ? $", and none within {Show(_nearest)} m" : "")}",
                _nearest > 0
                    ? "On nearer traces the ground roll lies in the window."
                    : "First arrivals fade fast with distance."
            ),
            new(
                "damping",
                $"{Show(Round(Decay / _span))} /s",
                "It fades what is modelled after the window has closed."
            ),
            new(
                "smoothing",
                Invariant($"{MoreSmoothing} times as long along x as for whole records"),
                "First arrivals run along the layers, so they resolve little in that direction."
            ),
            .. _isOnLand
                ? [new("source", "estimated for each shot", "No two blows on the ground are alike.")]
                : (Choice[])[],
        ];

    /// <summary>A stage with a window on its first arrivals, at all distances.</summary>
    public static PlannedStage Windowed(PlannedStage whole, PlannedWindow window) =>
        whole with
        {
            Early = window,
            MutePeriod = null,
            Damping = Round(Decay / window.Length),
            Weights = new DistanceWeighting(Min: whole.Weights.Min),
        };

    /// <summary>A stage of whole records, turned to their early arrivals.</summary>
    public PlannedStage In(PlannedStage whole) =>
        Windowed(whole, _window) with
        {
            Damping = Round(Decay / _span),
            Weights = new DistanceWeighting(Min: Math.Max(whole.Weights.Min, _nearest)),
            SourceEstimation = _isOnLand ? SourceEstimation.EachShot : whole.SourceEstimation,
            FitsSeaFloor = false,
            PickWeight = _builder.Picks is null ? 0 : FirstPickWeight,
            Along = Round(MoreSmoothing * whole.Along),
        };

    /// <summary>A stage that goes on from another: with the picks' weight, raised if that stage lost them.</summary>
    /// <returns>Null if the weight can be raised no more.</returns>
    public static PlannedStage? After(PlannedStage last, bool wasUndone, PlannedStage next) =>
        !wasUndone ? next with { PickWeight = last.PickWeight }
        : last.PickWeight < MostPickWeight
            ? next with
            {
                PickWeight = Tightening * last.PickWeight,
                Reason = "The same frequencies, with more weight on the picks.",
            }
        : null;

    /// <summary>The objection to a model that has moved away from the picks, if it has.</summary>
    public string? Review(EarthModel model, CancellationToken cancellation)
    {
        if (_builder.Picks is not { } picks)
            return null;
        double before = picks.Residual(_analysis.Start, cancellation),
            after = picks.Residual(model, cancellation);
        return after > MostMissed * Math.Max(before, picks.Noise)
            ? $"It was undone, as it missed the picks by {Text.Seconds(after)}, "
                + $"and the start by {Text.Seconds(before)}."
            : null;
    }
}
