using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi;

/// <summary>Runs one stage: its first gradient, its preconditioner, then the optimiser's steps.</summary>
internal sealed class StageRun(StagePlan plan, EarthModel start, StageProgress? resumed = null) : IDisposable
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly List<double> _misfits = [.. resumed?.SoFar.Misfits ?? []];
    private readonly List<double> _changes = [.. resumed?.SoFar.Changes ?? []];
    private readonly List<string> _warnings = [];
    private readonly EarthModel _start = start;
    private readonly StageProgress? _resumed = resumed;
    private StageProblem? _misfit;
    private MappedObjective? _mapped;
    private PenalizedObjective? _penalized;
    private CellBounds? _bounds;

    // The misfit under which the data are fitted to rounding.
    private double _fitted;
    private double? _silence = resumed?.SoFar.MisfitOfSilence;
    private IReadOnlyList<Complex> _sources = resumed?.SoFar.EstimatedSources ?? [];

    /// <summary>The best model so far.</summary>
    public EarthModel Model { get; private set; } =
        resumed is null ? start : start.WithVector(resumed.Fields.Span, resumed.Parameters);

    public IEnumerable<string> Warnings => _warnings.Concat(_misfit?.Warnings ?? []);

    /// <summary>Runs the stage, and tells of its start and of each iteration.</summary>
    public StageResult Run(Action<StageProgress> stepped, CancellationToken cancellation)
    {
        OptimizerState? state = _resumed?.State;
        StopReason stop;
        try
        {
            // A resumed stage builds its problem again from its first gradient, which costs less than storing it would.
            var (problem, first) = Start(cancellation);
            IReadOnlyList<Fact> behaviour = plan.IsSaved ? Behaviour(problem, first) : [];
            // Another release or processor rounds differently, which shows in single precision.
            double tolerance = Math.Max(1e-6, 10 * Math.Sqrt(plan.Engine.RoundingMisfit));
            Fact.RequireUnchanged(_resumed?.Behaviour ?? [], behaviour, tolerance);
            if (state is null)
                Record(state = first);
            stepped(Progress(state, behaviour));
            while ((stop = StopAt(state)) == StopReason.None)
            {
                state = plan.Optimizer.Step(problem, state, cancellation);
                if (state.Stop != StopReason.None)
                    continue;
                Record(state);
                stepped(Progress(state, behaviour));
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            stop = StopReason.Cancelled;
        }

        WarnIfUndersampled();
        if (_bounds?.CellsAtHiddenLimit(Model) is int held and > 0)
            _warnings.Add(
                $"In stage {plan.Index + 1} vp was held down in {held} cells. "
                    + "Give it an upper bound, or raise the engine's fastest velocity."
            );
        if (state is null || _penalized is null)
            return Summary(state, stop) with { Penalties = [] };
        double[] values = PenaltyValues(state);
        return Summary(state, stop) with { Penalties = [.. _penalized.Terms.Select(term => term.Factor).Zip(values)] };
    }

    /// <summary>Returns a function that computes the misfit without penalties, at some point of the stage.</summary>
    public Func<double> MisfitAt(StageProgress progress) => () => DataMisfit(progress.State);

    public void Dispose() => _misfit?.Dispose();

    /// <summary>The problem that the optimiser is given, and its state at the start.</summary>
    public (OptimizationProblem Problem, OptimizerState State) Start(CancellationToken cancellation)
    {
        (Engine engine, _bounds) = plan.Fix(_start);
        StageProblem misfit = _misfit = plan.Method?.Open(plan, engine, _start, cancellation)
            ?? new WaveformProblem(plan, engine, _start, cancellation);
        _silence = misfit.MisfitOfSilence;
        _fitted = plan.Engine.RoundingMisfit * _silence ?? 0;

        ModelMap? map = plan.Parameterization?.Bind(_bounds);
        double[] fields = map is null ? _bounds.Point : MappedObjective.StartingFields(map, _bounds);
        double[] gradient = new double[fields.Length],
            pseudoHessian = new double[fields.Length];
        double value = misfit.EvaluateLit(fields, gradient, pseudoHessian, cancellation);
        RequireProgressPossible(misfit, value, gradient);

        // Later stages start from a model that has been bent to the data, so only the first can tell.
        if (plan.Index == 0)
            _warnings.AddRange(misfit.DataWarnings());

        EarthModel model = ModelAt(fields);
        _penalized = new PenalizedObjective(
            misfit,
            [
                .. plan.Penalties.Select(penalty =>
                {
                    IObjective function = penalty.FunctionFor(model);
                    double factor = penalty.Factor(
                        function,
                        model[penalty.Parameter],
                        value,
                        _silence ?? value,
                        cancellation
                    );
                    return new PenaltyTerm(function, factor, _bounds.RangeOf(penalty.Parameter).Start.Value);
                }),
            ]
        );
        LinearOperator preconditioner = Preconditioner(fields, gradient, pseudoHessian);
        value += _penalized.WeightedSum(_penalized.AddPenalties(fields, gradient, cancellation));
        _mapped = map is null ? null : new MappedObjective(_penalized, map, _bounds);
        var problem = new OptimizationProblem(
            (IObjective?)_mapped ?? _penalized,
            map is null ? _bounds.Lower : map.Lower.Span,
            map is null ? _bounds.Upper : map.Upper.Span
        )
        {
            Misfit = misfit,
            Preconditioner = _mapped?.Precondition(preconditioner) ?? preconditioner,
            RelativeChange = _mapped is null ? null : _mapped.RelativeChange,
            HasApproximateGradient = plan.Engine.HasApproximateGradient,
        };
        ReadOnlyMemory<double> point = map?.Start ?? fields;
        return (
            problem,
            new OptimizerState(point, value, _mapped?.Derivative(point.Span).AdjointTimes(gradient) ?? gradient)
        );
    }

    private void RequireProgressPossible(StageProblem misfit, double value, double[] gradient)
    {
        if (!double.IsFinite(value))
        {
            throw new ArgumentException(
                Invariant($"The misfit is {value} at the start of stage {plan.Index + 1}. ")
                    + "Check the scale of the data and the source."
            );
        }

        bool hasSlope = gradient.Where((_, i) => !plan.FrozenMask[i % plan.FrozenMask.Length]).Any(g => g != 0);
        if (misfit.HasGradient && value > _fitted && !hasSlope)
        {
            throw new ArgumentException(
                Invariant($"The gradient is zero in stage {plan.Index + 1}, though the misfit is {value:G4}. ")
                    + "Likely causes: a source spectrum of zero at these frequencies, "
                    + "damping so strong that no wave reaches the free cells, "
                    + "or a misfit whose adjoint source is zero."
            );
        }
    }

    // The unknown fields at one of the optimiser's points.
    private ReadOnlyMemory<double> Fields(ReadOnlyMemory<double> point) => _mapped?.Fields(point.Span) ?? point;

    private EarthModel ModelAt(ReadOnlySpan<double> fields) => _start.WithVector(fields, plan.Parameters);

    private StageProgress Progress(OptimizerState state, IReadOnlyList<Fact> behaviour) =>
        new(plan.Parameters, state, Summary(state, StopReason.None), behaviour)
        {
            MappedFields = _mapped?.Fields(state.Point.Span),
        };

    // D S D for each parameter, where D = size x scale x sqrt(illumination weight), and zero in frozen cells.
    private LinearOperator Preconditioner(double[] point, double[] gradient, double[] pseudoHessian)
    {
        int cells = plan.Frozen.Count;
        EarthModel model = ModelAt(point);
        double[] diagonal = new double[point.Length];
        for (int p = 0; p < plan.Parameters.Count; p++)
        {
            double[] weights = plan.Illumination.RootWeights(
                pseudoHessian.AsSpan(p * cells, cells),
                [.. plan.Unknowns[p].FrozenAmong(plan.Frozen)],
                model.Grid
            );
            TensorPrimitives.Multiply(
                weights,
                plan.Parameters[p].Size(model[plan.Parameters[p]]) * plan.Unknowns[p].Scale,
                diagonal.AsSpan(p * cells, cells)
            );
        }

        ILinearOperator? shaping = plan.Preconditioner?.ForStage(
            model,
            Field.Own(model.Grid, [.. Enumerable.Range(0, cells).Select(i => gradient[i] * diagonal[i] * diagonal[i])])
        );
        return LinearOperator.Symmetric(point.Length, (input, output) =>
        {
            TensorPrimitives.Multiply(input, diagonal, output);
            for (int first = 0; shaping is not null && first < output.Length; first += cells)
                shaping.Apply(output.Slice(first, cells).ToArray(), output.Slice(first, cells));
            TensorPrimitives.Multiply(output, diagonal, output);
        });
    }

    // The update may have lowered the velocities until the grid is too coarse for them.
    private void WarnIfUndersampled()
    {
        try
        {
            if (plan.Engine.Validate(Model) is [var warning, ..] && !plan.IsUndersampled)
                _warnings.Add($"After stage {plan.Index + 1}: {warning}");
        }
        catch (ArgumentException error)
        {
            _warnings.Add(
                $"After stage {plan.Index + 1} the model cannot be trusted; set bounds, and check the data. "
                    + $"{error.Message}"
            );
        }
    }

    private void Record(OptimizerState state)
    {
        Model = ModelAt(Fields(state.Point).Span);
        _misfits.Add(state.Value);
        Parameter velocity = plan.Engine.Physics.MainVelocity(_start);
        _changes.Add(Model[velocity].RmsDifference(_start[velocity]));
        if (plan.Fit.SourceEstimation != SourceEstimation.None && _misfit is not null)
            _sources = _misfit.EstimatedSources;
    }

    private StageResult Summary(OptimizerState? state, StopReason stop) =>
        new()
        {
            Frequencies = plan.Frequencies,
            Band = plan.Band,
            Damping = plan.Damping,
            Reason = plan.Step?.Reason ?? "",
            Memo = plan.Step?.Memo ?? "",
            PartsLeft = plan.PartsLeft,
            MisfitOfSilence = _silence,
            Misfits = [.. _misfits],
            Changes = _changes.Count == _misfits.Count ? [.. _changes] : [],
            Evaluations = state?.Evaluations ?? 0,
            HessianProducts = state?.HessianProducts ?? 0,
            Stop = stop,
            Elapsed = (_resumed?.SoFar.Elapsed ?? TimeSpan.Zero) + _clock.Elapsed,
            EstimatedSources = _sources,
            EstimatedWavelets = _misfit?.EstimatedWavelets ?? [],
        };

    // Misfits, penalties and preconditioners may be the user's own code, so they are known by what they do.
    private Fact[] Behaviour(OptimizationProblem problem, OptimizerState first)
    {
        double[] shaped = new double[first.Point.Length];
        problem.Preconditioner?.Apply([.. Enumerable.Range(0, shaped.Length).Select(i => Fact.Probe(i))], shaped);

        // The penalties are tried on fields that are a percent rougher than the starting model.
        double[] fields = Fields(first.Point).ToArray(),
            rough = new double[fields.Length];
        _penalized?.AddPenalties(
            [.. fields.Select((value, i) => (0.01 * Fact.Probe(i) * value) + value)],
            rough,
            CancellationToken.None
        );
        string stage = $"stage {plan.Index + 1}'s";
        return
        [
            // A listed stage's settings are among the run's inputs, but a workflow's were not known at the start.
            .. plan.Step is null ? [] : plan.Facts(),
            Fact.OfValues($"{stage} objective", [first.Value]),
            Fact.OfValues($"{stage} preconditioner", shaped),
            Fact.OfValues($"{stage} penalties", rough),
        ];
    }

    private double[] PenaltyValues(OptimizerState state) => _penalized?.PenaltyValues(Fields(state.Point).Span) ?? [];

    private double DataMisfit(OptimizerState state) =>
        state.Value - (_penalized?.WeightedSum(PenaltyValues(state)) ?? 0);

    private StopReason StopAt(OptimizerState state) =>
        state.Stop != StopReason.None ? state.Stop
        : state.Value <= _fitted ? StopReason.DataFitted
        : plan.NoiseShare > 0 && DataMisfit(state) <= plan.NoiseShare * _silence ? StopReason.NoiseReached
        : state.Value <= plan.Tolerance * _misfits[0] ? StopReason.ToleranceReached
        : HasLevelledOff() ? StopReason.Converged
        : state.Iteration >= plan.Iterations ? StopReason.IterationLimit
        : StopReason.None;

    // One short step is common in L-BFGS, so the decrease is taken over three.
    private bool HasLevelledOff() =>
        plan.LeastDecrease > 0
        && _misfits is [var first, ..] and [.., var earlier, _, _, var last]
        && (earlier - last) / 3 < plan.LeastDecrease * first;
}
