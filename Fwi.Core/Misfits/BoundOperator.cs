namespace Fwi;

/// <summary>An operator that has edited and measured its recordings already, so that they can become spectra.</summary>
internal sealed class BoundOperator(DataOperator source, TraceOperator? weighting) : DataOperator
{
    public override string Description => source.Description;

    public DataOperator Source => source;

    private TraceOperator? Own => weighting;

    /// <summary>An operator that has been bound to each batch of a survey's traces, as one for them all.</summary>
    /// <param name="source">The operator.</param>
    /// <param name="batches">What it became in each batch.</param>
    /// <param name="places">The batch of each trace, and its index there.</param>
    public static BoundOperator Join(DataOperator source, DataOperator[] batches, (int Batch, int Trace)[] places) =>
        new(source, new Joined([.. batches.Select(batch => (batch as BoundOperator)?.Own)], places));

    public override TraceOperator? Weighting(DataContext recorded) => weighting;

    public override TraceOperator? Response(DataContext observed, Func<SeismicData> modelled) =>
        source.Response(observed, modelled);

    public override DataOperator SelectTraces(IReadOnlyList<int> traces) =>
        new BoundOperator(source.SelectTraces(traces), weighting is null ? null : new Selection(weighting, traces));

    private sealed class Joined(TraceOperator?[] batches, (int Batch, int Trace)[] places) : TraceOperator
    {
        public override void Apply(Span<double> values, int panel, int trace) =>
            batches[places[trace].Batch]?.Apply(values, panel, places[trace].Trace);

        public override void ApplyAdjoint(Span<double> values, int panel, int trace) =>
            batches[places[trace].Batch]?.ApplyAdjoint(values, panel, places[trace].Trace);
    }

    private sealed class Selection(TraceOperator inner, IReadOnlyList<int> traces) : TraceOperator
    {
        public override void Apply(Span<double> values, int panel, int trace) =>
            inner.Apply(values, panel, traces[trace]);

        public override void ApplyAdjoint(Span<double> values, int panel, int trace) =>
            inner.ApplyAdjoint(values, panel, traces[trace]);
    }
}
