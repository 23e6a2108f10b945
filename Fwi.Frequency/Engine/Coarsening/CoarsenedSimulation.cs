namespace Fwi.Frequency;

/// <summary>Runs each <see cref="GridLevel"/> in the model R m. The Jacobian is J R, and a Hessian R^T H R.</summary>
internal sealed class CoarsenedSimulation(
    FrequencyEngine engine,
    GridLevel[] grids,
    EarthModel start,
    IReadOnlyList<Parameter> parameters
) : ISimulation
{
    private readonly Level[] _levels =
    [
        .. grids.Select(grid => new Level(
            grid.Frequencies,
            grid.Engine.StartOnOwnGrid(start, parameters),
            new Restriction(engine.Grid, grid.Engine.Grid, parameters.Count, engine.Surface)
        )),
    ];

    private readonly int _panel = 2 * engine.Survey.TraceCount;

    public IReadOnlyCollection<string> Warnings =>
        [.. _levels.SelectMany(level => level.Simulation.Warnings).Distinct()];

    public void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation)
    {
        int done = 0;
        Fill(data, (level, part) =>
        {
            level.Simulation.Simulate(level.ModelOf(model), part, null, cancellation);
            progress?.Report((done += level.Frequencies.Length) / (double)engine.Frequencies.Length);
        });
    }

    public void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation) =>
        Fill(data, (level, part) =>
            level.Simulation.Scatter(level.ModelOf(model), level.Restriction.Times(perturbation), part, cancellation)
        );

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation) =>
        Sum(image, (level, part) =>
            level.Simulation.Migrate(
                level.ModelOf(model),
                [.. level.Frequencies.SelectMany(f => data[(f * _panel)..((f + 1) * _panel)])],
                part,
                cancellation
            )
        );

    public void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        double[] total = new double[pseudoHessian.Length];
        Sum(gradient, (level, part) =>
        {
            double[] diagonal = new double[total.Length > 0 ? part.Length : 0];
            level.Simulation.Gradient(
                level.ModelOf(model),
                new LevelResponse(level.Frequencies, response),
                part,
                diagonal,
                cancellation
            );
            level.Restriction.AddInterpolated(diagonal, total);
        });
        total.CopyTo(pseudoHessian);
    }

    public void ApplyHessian(
        EarthModel model,
        IDataResponse response,
        HessianKind kind,
        double[] direction,
        Span<double> result,
        CancellationToken cancellation
    ) =>
        Sum(result, (level, part) =>
            level.Simulation.ApplyHessian(
                level.ModelOf(model),
                new LevelResponse(level.Frequencies, response),
                kind,
                level.Restriction.Times(direction),
                part,
                cancellation
            )
        );

    public void Dispose() => Array.ForEach(_levels, level => level.Simulation.Dispose());

    private void Fill(double[] data, Action<Level, double[]> work)
    {
        foreach (Level level in _levels)
        {
            double[] part = new double[level.Frequencies.Length * _panel];
            work(level, part);
            foreach (var (own, frequency) in level.Frequencies.Index())
                Array.Copy(part, own * _panel, data, frequency * _panel, _panel);
        }
    }

    private void Sum(Span<double> result, Action<Level, double[]> work)
    {
        result.Clear();
        foreach (Level level in _levels)
        {
            double[] part = new double[level.Restriction.OutputSize];
            work(level, part);
            level.Restriction.AddAdjoint(part, result);
        }
    }

    private sealed record Level(int[] Frequencies, ISimulation Simulation, Restriction Restriction)
    {
        private (EarthModel Fine, EarthModel Coarse)? _last;

        // The same object for the same model, so that the factors are kept.
        public EarthModel ModelOf(EarthModel fine) =>
            _last is var (known, coarse) && ReferenceEquals(known, fine)
                ? coarse
                : (_last = (fine, Restriction.Apply(fine))).Value.Coarse;
    }

    private sealed class LevelResponse(int[] frequencies, IDataResponse response) : IDataResponse
    {
        public bool CouplesShots => response.CouplesShots;

        public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource) =>
            response.AdjointSource(InEngine(shots), modelled, adjointSource);

        public void AdjointSourceChange(
            ShotRange shots,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> change,
            HessianKind kind,
            Span<double> result
        ) => response.AdjointSourceChange(InEngine(shots), modelled, change, kind, result);

        private ShotRange InEngine(ShotRange shots) => shots with { Panel = frequencies[shots.Panel] };
    }
}
