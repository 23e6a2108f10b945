namespace Fwi;

/// <summary>Some <see cref="TraceOperator"/>s one after another, on whole traces of a data vector.</summary>
internal sealed class TraceChain(SeismicData layout, IEnumerable<TraceOperator?> operators)
{
    private readonly TraceOperator[] _operators = [.. operators.OfType<TraceOperator>()];
    private readonly int[] _wholeTraces = [.. layout.Survey.WholeTraces];

    public IReadOnlyList<TraceOperator> Operators => _operators;

    /// <summary>Estimates the operators' responses, each with the earlier ones applied to the modelled data.</summary>
    /// <param name="observed">The weighted observed data.</param>
    /// <param name="model">Gives the weighted modelled data, as a new object that may be changed.</param>
    /// <param name="fit">The fit.</param>
    public static TraceChain OfResponses(SeismicData observed, Func<SeismicData> model, DataFit fit)
    {
        List<TraceOperator> responses = [];
        foreach (DataOperator step in fit.Operators)
        {
            if (step.Response(new(observed, observed.PanelFrequencies, fit), SoFar) is { } response)
                responses.Add(response);
        }

        return new(observed, responses);

        SeismicData SoFar()
        {
            SeismicData modelled = model();
            new TraceChain(modelled, responses).Apply(modelled.Values, 0);
            return modelled;
        }
    }

    /// <summary>Applies them in place, to traces that begin at this place in the data vector.</summary>
    public void Apply(Span<double> values, int start)
    {
        foreach (TraceOperator step in _operators)
            Run(step.Apply, values, start);
    }

    public void ApplyAdjoint(Span<double> values, int start)
    {
        for (int i = _operators.Length - 1; i >= 0; i--)
            Run(_operators[i].ApplyAdjoint, values, start);
    }

    private void Run(Action<Span<double>, int, int> apply, Span<double> values, int start)
    {
        for (int at = 0, length = layout.ValuesPerTrace; at < values.Length; at += length)
        {
            var (panel, trace) = Math.DivRem((start + at) / length, _wholeTraces.Length);
            apply(values.Slice(at, length), panel, _wholeTraces[trace]);
        }
    }
}
