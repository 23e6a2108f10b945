using static Fwi.Text;

namespace Fwi;

/// <summary>A stage with every setting resolved and checked, before any long work starts.</summary>
public sealed class StagePlan
{
    private readonly StageData _data;
    private readonly int[]? _shots;

    // The fit as it was given, with any part that the making of spectra takes over.
    private readonly DataFit _givenFit;
    private readonly Func<EarthModel, EarthModel>? _prepare;
    private readonly Inversion _inversion;

    internal StagePlan(Inversion inversion, Stage stage, int index, EarthModel start)
    {
        (_inversion, Index, IsSaved) = (inversion, index, inversion.Checkpoints is not null);
        _shots = (stage.Shots ?? inversion.Shots)?.ToArray();
        try
        {
            stage = inversion.Joined(stage) with
            {
                Unknowns = stage.Unknowns ?? inversion.Unknowns,
                Fit = inversion.FitOf(stage),
                Optimizer = stage.Optimizer ?? inversion.Optimizer,
                Preconditioner = stage.Preconditioner ?? inversion.Preconditioner,
                Parameterization = stage.Parameterization ?? inversion.Parameterization,
            };
            stage = stage.Method?.Adapt(stage, inversion.Engine) ?? stage;
            (Method, Preconditioner, Parameterization, _prepare) = (
                stage.Method,
                stage.Preconditioner,
                stage.Parameterization,
                stage.Prepare
            );
            Iterations = stage.Iterations ?? inversion.Iterations;
            Tolerance = stage.Tolerance ?? inversion.Tolerance;
            LeastDecrease = stage.LeastDecrease ?? inversion.LeastDecrease;
            NoiseShare = stage.NoiseShare;
            Unknowns = stage.Unknowns ?? inversion.Unknowns;
            _givenFit = stage.Fit ?? inversion.Fit;
            Penalties = stage.Penalties ?? inversion.Penalties;
            Optimizer = stage.Optimizer ?? inversion.Optimizer;
            Illumination = stage.Illumination ?? inversion.Illumination;
            if (Iterations < 0)
                throw new ArgumentException($"The number of iterations cannot be {Iterations}.");
            Setting.Checked(Tolerance, Tolerance is >= 0 and < 1, "The tolerance must be at least 0 and under 1");
            Setting.Checked(
                LeastDecrease,
                LeastDecrease is >= 0 and < 1,
                "The least decrease must be at least 0 and under 1"
            );
            if (Unknowns.Count == 0)
                throw new ArgumentException("There is no parameter to invert for.");

            FrozenMask = FrozenCells(stage.Frozen ?? inversion.Frozen, inversion.Engine);
            start = Prepare(start);
            Engine = inversion.Engine.ForStage(stage);
            if (_shots is not null)
            {
                Engine.Survey.RequireSameTraces(inversion.Observed.Survey);
                (Engine, _givenFit) = (Engine.SelectShots(_shots), _givenFit.SelectShots(Engine.Survey, _shots));
            }

            Parameters = Engine.CheckedParameters(start, [.. Unknowns.Select(unknown => unknown.Parameter)]);
            foreach (Penalty penalty in Penalties)
            {
                if (!Parameters.Contains(penalty.Parameter))
                    throw new ArgumentException(
                        $"There is a penalty on {penalty.Parameter.Key()}, which is not among the unknowns."
                    );
                penalty.FunctionFor(start);
            }

            Warnings = [.. Engine.Validate(start)];
            IsUndersampled = Warnings.Count > 0;
            Warnings.AddRange(Engine.WarningsOf(_givenFit, start));
            Bounds = [.. Unknowns.Select(unknown => unknown.BoundsFor(start[unknown.Parameter]))];
            WarnOfCellsOutOfBounds(start);
            var (fixedEngine, bounds) = Fix(start);
            Bytes = fixedEngine.EstimateBytes(start, Parameters);
            Parameterization?.Bind(bounds);

            if (inversion.Observed.SampleTimes is { } time)
                _givenFit.Window?.RequireOpen(
                    Engine.Survey.Separations().Select(apart => (apart, time.Delay, time.End)),
                    Cluster.Alone
                );

            _data = new StageData(Engine, inversion.Observed, _shots, _givenFit);
            Frequencies = _data.Check(Method, start);
        }
        catch (ArgumentException error) when (inversion.Stages.Count != 1)
        {
            throw new ArgumentException($"Stage {index + 1}: {error.Message}", error);
        }
    }

    /// <summary>Its place among the stages, from 0.</summary>
    public int Index { get; }

    /// <summary>The engine, limited to the stage's frequencies or band, and to its shots.</summary>
    public Engine Engine { get; }

    /// <summary>Its frequencies in Hz, if its data are spectra.</summary>
    public IReadOnlyList<double> Frequencies { get; }

    /// <summary>Its most iterations.</summary>
    public int Iterations { get; }

    /// <summary>The parameters that it inverts for.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>Whether each cell keeps its values.</summary>
    public IReadOnlyList<bool> Frozen => FrozenMask;

    /// <summary>How it compares the engine's data with its <see cref="Data"/>.</summary>
    public DataFit Fit => _data.Fit;

    /// <summary>Its optimiser.</summary>
    public Optimizer Optimizer { get; }

    /// <summary>Its own method, if it has one.</summary>
    public StageMethod? Method { get; }

    /// <summary>The memory that a gradient takes.</summary>
    public long Bytes { get; }

    /// <summary>Whether checkpoints are taken.</summary>
    internal bool IsSaved { get; }

    /// <summary>The workflow's choice that it came from, unless it was listed.</summary>
    internal WorkflowStep? Step { get; init; }

    internal int PartsLeft { get; init; }

    internal double? Damping => _givenFit.Damping;

    internal Butterworth? Band => _givenFit.Band;

    internal double NoiseShare { get; }

    internal double Tolerance { get; }

    internal double LeastDecrease { get; }

    internal IReadOnlyList<Unknown> Unknowns { get; }

    internal (double Min, double Max)[] Bounds { get; }

    internal bool[] FrozenMask { get; }

    internal IReadOnlyList<Penalty> Penalties { get; }

    internal Illumination Illumination { get; }

    internal IPreconditioner? Preconditioner { get; }

    internal IParameterization? Parameterization { get; }

    /// <summary>Whether the engine warned of the starting model already.</summary>
    internal bool IsUndersampled { get; }

    internal List<string> Warnings { get; }

    /// <summary>Returns the stage's bounds for a starting model, and an engine that is stable within them.</summary>
    public (Engine Engine, CellBounds Bounds) Fix(EarthModel start)
    {
        var bounds = new CellBounds(start, Unknowns, Frozen, Bounds);
        Method?.Limit(bounds);
        return ((Engine as IModelLimits)?.Within(start, bounds) ?? Engine, bounds);
    }

    /// <summary>Returns the stage's starting model, given the previous one. Frozen cells keep their values.</summary>
    public EarthModel Prepare(EarthModel model) => Prepared(model, _prepare, FrozenMask);

    /// <summary>A model after a change that leaves the frozen cells as they were.</summary>
    internal static EarthModel Prepared(EarthModel model, Func<EarthModel, EarthModel>? prepare, bool[] frozen)
    {
        EarthModel changed = prepare?.Invoke(model) ?? model;
        foreach (Parameter parameter in model.Parameters.Where(p => frozen.Contains(true) && changed[p] != model[p]))
        {
            Field before = model[parameter],
                after = changed[parameter];
            double[] values = [.. frozen.Select((isFrozen, i) => (isFrozen ? before : after).Values[i])];
            changed = changed.With(parameter, Field.Own(model.Grid, values));
        }

        return changed;
    }

    /// <summary>The observed data in the layout of the stage's engine.</summary>
    public SeismicData Data() => _data.Observe().Data;

    /// <summary>
    /// Models its data with an engine. A workflow has usually just compared that model with the traces, at the same
    /// frequencies, so their spectra are asked of the engine that it used.
    /// </summary>
    internal SeismicData Model(Engine engine, EarthModel model, CancellationToken cancellation)
    {
        bool isWorkflows = Step is not null && engine == Engine && _shots is null && _inversion.Observed is TimeData;
        if (!isWorkflows || engine is not ISpectralEngine { Frequencies: var frequencies, Damping: var damping })
            return engine.Model(model, null, cancellation);
        var transform = new SpectralTransform
        {
            Window = _givenFit.Window,
            EndTaper = _givenFit.EndTaper,
            Damping = damping,
        };
        return ModelledSpectra.Of(
            _inversion.Engine,
            model,
            _inversion.Observed,
            [.. frequencies],
            transform,
            cancellation
        );
    }

    /// <summary>Its settings, as a checkpoint records them.</summary>
    internal IEnumerable<Fact> Facts() =>
        Settings().Select(fact => fact with { Name = $"stage {Index + 1}'s {fact.Name}" });

    private Fact[] Settings() =>
        [
            Fact.Of("damping and end taper", $"[{Damping}] and {_givenFit.EndTaper}"),
            new("balancing of frequencies", _givenFit.BalanceFrequencies ? "yes" : "no"),
            Fact.Of("share of noise", $"{NoiseShare}"),
            new("method", Method?.Name ?? "plain"),
            new("band", _givenFit.Band?.ToString() ?? "none"),
            Fact.OfValues("shots", [.. (_shots ?? []).Select(shot => (double)shot)]),
            new("change of its starting model", _prepare is null ? "no" : "yes"),
            new("frequencies", string.Join(", ", Frequencies.Select(frequency => Invariant($"{frequency}")))),
            Fact.Of("iterations", $"{Iterations}"),
            Fact.Of("tolerance", $"{Tolerance}"),
            Fact.Of("least decrease", $"{LeastDecrease}"),
            new("unknowns", string.Join(", ", Unknowns.Select(Describe))),
            Fact.OfValues("frozen cells", [.. Frozen.Select(frozen => frozen ? 1.0 : 0)]),
            new("parameterisation", Parameterization?.Description ?? "the cells"),
            new("misfit", _givenFit.Misfit.Description),
            new("data operators", $"[{string.Join(", ", _givenFit.Operators.Select(step => step.Description))}]"),
            Fact.OfValues("trace weights", [.. _givenFit.TraceWeights ?? []]),
            Fact.Of("source estimation", $"{_givenFit.SourceEstimation}"),
            new("optimiser", Optimizer.Settings),
            new("line search", Describe(Optimizer.LineSearch)),
            Fact.Of("illumination", $"damping {Illumination.Damping}, power {Illumination.Power}"),
            Fact.Of("weight of the edges", $"{Illumination.Edges}"),
            new("use of a preconditioner", Preconditioner is null ? "no" : "yes"),
            new("penalty weights", $"[{string.Join(", ", Penalties.Select(Describe))}]"),
        ];

    private static string Describe(LineSearch search) =>
        Invariant($"{search.Curvature}, {search.Strong}, {search.FirstChange}, {search.MaxEvaluations}");

    private static string Describe(Unknown unknown) =>
        Invariant($"{unknown.Parameter.Key()} in [{unknown.Min}, {unknown.Max}] at scale {unknown.Scale}")
        + (unknown.Only is { } only ? $" in {only.Grid.Size - only.Values.Count(0.0)} cells" : "");

    private static string Describe(Penalty penalty)
    {
        string kind =
            penalty.Relative ? " relative"
            : penalty.ScalesWithData ? " of the data"
            : "";
        return Invariant($"{penalty.Weight}{kind} on {penalty.Parameter.Key()}");
    }

    internal static bool[] FrozenCells(Field? mask, Engine engine)
    {
        Grid grid = engine.Grid;
        mask?.RequireGrid(grid, "The frozen mask");
        mask = engine.Surface?.WithAirOf(mask ?? Field.Constant(grid, 0), Field.Constant(grid, 1)) ?? mask;
        bool[] frozen = mask is null ? new bool[grid.Size] : [.. mask.Values.ToArray().Select(value => value != 0)];
        return frozen.Contains(false)
            ? frozen
            : throw new ArgumentException("Every cell is frozen. The mask must be zero where the model may change.");
    }

    private void WarnOfCellsOutOfBounds(EarthModel start)
    {
        foreach (var (parameter, (min, max), unknown) in Parameters.Zip(Bounds, Unknowns))
        {
            IReadOnlyList<bool> frozen = unknown.FrozenAmong(Frozen);
            int outside = start[parameter]
                .Values.ToArray()
                .Where((value, i) => !frozen[i] && (value < min || value > max))
                .Count();
            if (outside > 0)
            {
                Warnings.Add(
                    Invariant($"{outside} cells of the starting {parameter.Key()} lie outside its bounds, ")
                        + Invariant($"{min:G6} to {max:G6}, and are moved onto them.")
                );
            }
        }
    }
}
