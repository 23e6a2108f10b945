namespace Fwi;

/// <summary>Withholds some traces from the inversion, so that the verdict can test the model on them.</summary>
/// <remarks>
/// Each shot loses one run of neighbouring traces, at a different place from shot to shot. Single traces would be too
/// easy to predict from their neighbours.
/// </remarks>
public sealed class HeldOutTraces : DataOperator
{
    // Multiples of the golden ratio fill an interval evenly.
    private const double Golden = 0.6180339887;

    private readonly bool[] _isHeld;

    /// <summary>Holds out a share of each shot's traces, rounded down.</summary>
    public HeldOutTraces(Survey survey, double share)
    {
        ArgumentNullException.ThrowIfNull(survey);
        Setting.Checked(share, share is >= 0 and <= 0.5, "The share of traces to hold out must be from 0 to 0.5");
        _isHeld = new bool[survey.Whole.TraceCount];

        // A shot's components lose the same receivers, or the others would tell what was held out.
        int shot = 0;
        foreach (int[] line in Neighbours.Lines(survey.Whole))
        {
            shot += line[0] >= survey.Whole.FirstTrace(shot + 1) ? 1 : 0;
            int count = (int)(share * line.Length),
                first = (int)((shot + 1) * Golden % 1 * (line.Length - count + 1));
            foreach (int trace in line[first..(first + count)])
                _isHeld[trace] = true;
        }
    }

    private HeldOutTraces(bool[] isHeld) => _isHeld = isHeld;

    /// <inheritdoc/>
    public override string Description => $"{_isHeld.Count(held => held)} traces held out";

    /// <summary>Whether a trace, by its index in the survey, is held out.</summary>
    public bool Holds(int trace) => _isHeld[trace];

    /// <inheritdoc/>
    public override TraceOperator Weighting(DataContext recorded) => new Mask(_isHeld);

    /// <inheritdoc/>
    public override DataOperator SelectTraces(IReadOnlyList<int> traces) =>
        new HeldOutTraces([.. traces.Select(Holds)]);

    private sealed class Mask(bool[] isHeld) : TraceOperator
    {
        public override void Apply(Span<double> values, int panel, int trace)
        {
            if (isHeld[trace])
                values.Clear();
        }

        public override void ApplyAdjoint(Span<double> values, int panel, int trace) => Apply(values, panel, trace);
    }
}
