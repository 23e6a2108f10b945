namespace Fwi.Frequency;

/// <summary>
/// Solves for the receivers in place of the sources, where those are fewer. The matrix is symmetric, and a point
/// injects as it records, so the data and their derivatives are the same to rounding.
/// </summary>
internal sealed class ReciprocalSimulation : ISimulation
{
    private readonly FrequencyEngine _engine,
        _swapped;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly HashSet<string> _earlierWarnings = [];

    // The survey's own index of each trace of the swapped one.
    private readonly int[] _traces;
    private ISimulation _inner;

    public ReciprocalSimulation(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        var stations = engine
            .Survey.Shots.SelectMany(shot =>
                engine
                    .ReceiversOf(shot)
                    .Select(receiver => (Source: engine.SourcesOf(shot).Single(), Receiver: receiver))
            )
            .Index()
            .GroupBy(trace => trace.Item.Receiver)
            .ToArray();
        _traces = [.. stations.SelectMany(station => station.Select(trace => trace.Index))];
        var survey = new Survey(
            stations.Select(station => Shot.Of(station.Key, [.. station.Select(trace => trace.Item.Source)]))
        );
        (_engine, _swapped, _parameters) = (engine, engine.Swapped(survey), parameters);
        _inner = engine.BackEnd.Start(_swapped, model, parameters);
    }

    public IReadOnlyCollection<string> Warnings => [.. _earlierWarnings.Union(_inner.Warnings)];

    /// <summary>Whether swapping saves work. A swapped gradient takes three solves per station, not two.</summary>
    public static bool Pays(Engine engine)
    {
        Survey survey = engine.Survey;
        int most = 2 * survey.Shots.Length / 3;
        return survey.Shots.Length > WavefieldBlock.MaxCount
            && !survey.HasWeightedSources
            && survey
                .Shots.DistinctBy(shot => (shot.Receivers, shot.ReceiverKinds))
                .SelectMany(engine.ReceiversOf)
                .Distinct()
                .Take(most + 1)
                .Count() <= most;
    }

    public void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation)
    {
        _inner.Simulate(model, data, progress, cancellation);
        Unswap(data).CopyTo(data, 0);
    }

    public void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        _inner.Scatter(model, perturbation, data, cancellation);
        Unswap(data).CopyTo(data, 0);
    }

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation) =>
        _inner.Migrate(model, Swap(data), image, cancellation);

    public void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        if (pseudoHessian.IsEmpty)
        {
            _inner.Gradient(model, new SwappedResponse(this, response), gradient, [], cancellation);
            return;
        }

        // The illumination must come from the real sources. So the swapped simulation is freed, and one on the real
        // survey runs.
        _earlierWarnings.UnionWith(_inner.Warnings);
        _inner.Dispose();
        _inner = _engine.BackEnd.Start(_swapped, model, _parameters);
        using ISimulation direct = _engine.BackEnd.Start(_engine, model, _parameters);
        direct.Gradient(model, response, gradient, pseudoHessian, cancellation);
        _earlierWarnings.UnionWith(direct.Warnings);
    }

    public void ApplyHessian(
        EarthModel model,
        IDataResponse response,
        HessianKind kind,
        double[] direction,
        Span<double> result,
        CancellationToken cancellation
    ) => _inner.ApplyHessian(model, new SwappedResponse(this, response), kind, direction, result, cancellation);

    public void Dispose() => _inner.Dispose();

    // Where a value of some whole swapped panels lies in the survey's own order.
    private int Place(int value) => value + (2 * (_traces[value / 2 % _traces.Length] - (value / 2 % _traces.Length)));

    private double[] Swap(ReadOnlySpan<double> panels)
    {
        double[] swapped = new double[panels.Length];
        for (int i = 0; i < swapped.Length; i++)
            swapped[i] = panels[Place(i)];
        return swapped;
    }

    private double[] Unswap(ReadOnlySpan<double> swapped)
    {
        double[] panels = new double[swapped.Length];
        for (int i = 0; i < swapped.Length; i++)
            panels[Place(i)] = swapped[i];
        return panels;
    }

    private sealed class SwappedResponse(ReciprocalSimulation order, IDataResponse response) : IDataResponse
    {
        public bool CouplesShots => true;

        public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
        {
            response.AdjointSource(All(shots), order.Unswap(modelled), adjointSource);
            order.Swap(adjointSource).CopyTo(adjointSource);
        }

        public void AdjointSourceChange(
            ShotRange shots,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> change,
            HessianKind kind,
            Span<double> result
        )
        {
            response.AdjointSourceChange(All(shots), order.Unswap(modelled), order.Unswap(change), kind, result);
            order.Swap(result).CopyTo(result);
        }

        private ShotRange All(ShotRange swapped) => swapped with { End = order._engine.Survey.Shots.Length };
    }
}
