namespace Fwi;

/// <summary>An operator that has edited and measured its recordings already, so that they can become spectra.</summary>
internal sealed class BoundOperator(DataOperator source, TraceOperator? weighting) : DataOperator
{
    public override string Description => source.Description;

    public DataOperator Source => source;

    public override TraceOperator? Weighting(DataContext recorded) => weighting;

    public override TraceOperator? Response(DataContext observed, Func<SeismicData> modelled) =>
        source.Response(observed, modelled);

    public override DataOperator SelectTraces(IReadOnlyList<int> traces) =>
        new BoundOperator(source.SelectTraces(traces), weighting is null ? null : new Selection(weighting, traces));

    private sealed class Selection(TraceOperator inner, IReadOnlyList<int> traces) : TraceOperator
    {
        public override void Apply(Span<double> values, int panel, int trace) =>
            inner.Apply(values, panel, traces[trace]);

        public override void ApplyAdjoint(Span<double> values, int panel, int trace) =>
            inner.ApplyAdjoint(values, panel, traces[trace]);
    }
}
