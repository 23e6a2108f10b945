using System.Diagnostics;

namespace Fwi;

/// <summary>The stage loop of one call to run or resume, which saves a checkpoint after every iteration.</summary>
internal sealed class InversionRun
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Inversion _inversion;

    // The stages that were listed beforehand; none if a workflow chooses them.
    private readonly StagePlan[] _listed;
    private readonly Checkpoint _origin;
    private readonly WarningLog _warnings;
    private readonly List<StageResult> _finished;

    public InversionRun(
        Inversion inversion,
        StagePlan[] listed,
        EarthModel start,
        IReadOnlyList<string> warnings,
        Checkpoint? resumed
    )
    {
        Fact[] inputs = inversion.Checkpoints is null ? [] : [.. Inputs(inversion, listed, start)];
        if (resumed is not null)
            Fact.RequireUnchanged(resumed.Inputs, inputs, 1e-12);
        _origin = resumed ?? new Checkpoint(inputs, [], start, null) { Warnings = warnings };
        if (inversion.Engine.Cluster is { Size: > 1 } cluster)
        {
            double[] model = _origin.Model.ToVector([.. _origin.Model.Parameters]);
            cluster.RequireSame([_origin.Finished.Count, _origin.Iteration, .. model], "start");
        }

        (_inversion, _listed) = (inversion, listed);
        (_warnings, _finished) = (new WarningLog(_origin.Warnings), [.. _origin.Finished]);
    }

    private TimeSpan Elapsed => _origin.Elapsed + _clock.Elapsed;

    public InversionResult Run(IProgress<InversionProgress>? progress, CancellationToken cancellation)
    {
        if (_origin.IsComplete)
            return Result(_origin.Model);
        var reporter = new ProgressReporter(_listed, progress);
        EarthModel model = _origin.Unprepared ?? _origin.StageStart;
        StageProgress? resumed = _origin.Current;
        while (NextPlan(model, resumed is null ? model : _origin.Model, cancellation) is { } plan)
        {
            model = RunStage(plan, model, resumed, reporter, cancellation);
            resumed = null;
            Save(Snapshot(model, null, isComplete: _finished.Count == _listed.Length));
        }

        if (_inversion.Workflow is not null)
            Save(Snapshot(model, null, isComplete: true));
        return Result(model);
    }

    private static IEnumerable<Fact> Inputs(Inversion inversion, StagePlan[] listed, EarthModel start) =>
        [
            .. inversion.Engine.Facts(),
            inversion.Observed.AsFact("the observed data"),
            new Fact(
                "the model's parameters",
                string.Join(", ", start.Parameters.Select(parameter => parameter.Key()))
            ),
            .. start.Parameters.Select(p => Fact.OfValues($"the starting {p.Key()}", start[p].Values)),
            new Fact("the number of stages", inversion.Workflow is null ? $"{listed.Length}" : "left to a workflow"),
            new Fact("the workflow", inversion.Workflow?.Description ?? "none"),
            .. listed.SelectMany(plan => plan.Facts()),
        ];

    // The next stage from a model. If the choice is cancelled, the best model so far is the result.
    private StagePlan? NextPlan(EarthModel model, EarthModel best, CancellationToken cancellation)
    {
        if (_inversion.Workflow is not { } workflow)
            return _listed.ElementAtOrDefault(_finished.Count);
        try
        {
            if (workflow.Next(new WorkflowState(model, [.. _finished]), cancellation) is not { } step)
                return _finished.Count > 0 ? null : throw new ArgumentException("The workflow gave no stage.");
            var plan = new StagePlan(_inversion, _inversion.Chosen(step.Stage), _finished.Count, model) { Step = step };
            _warnings.Add(plan.Warnings);
            return plan;
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            throw Cancelled(best, cancellation);
        }
    }

    private EarthModel RunStage(
        StagePlan plan,
        EarthModel model,
        StageProgress? resumed,
        ProgressReporter reporter,
        CancellationToken cancellation
    )
    {
        EarthModel stageStart = resumed is null ? plan.Prepare(model) : _origin.StageStart;

        // A resumed workflow is asked for this stage again, so it needs the model that it chose the stage from.
        EarthModel? unprepared = plan.Step is not null && stageStart != model ? model : null;
        using var run = new StageRun(plan, stageStart, resumed);
        _finished.Add(run.Run(Stepped, cancellation));
        _warnings.Add(run.Warnings);
        if (_finished[^1].Stop == StopReason.Cancelled)
            throw Cancelled(run.Model, cancellation);
        if (Objection(plan, run.Model, cancellation) is not { } objection)
            return run.Model;
        _finished[^1] = _finished[^1] with { Stop = StopReason.Undone, Reason = $"{_finished[^1].Reason} {objection}" };
        return model;

        void Stepped(StageProgress now)
        {
            plan.Engine.Cluster.RequireSame(now.State.Point.Span, "model");
            _warnings.Add(run.Warnings);
            Save(Snapshot(stageStart, now, unprepared: unprepared));
            _inversion.Observer?.Invoke(new Iteration(plan, now, run.Model, run.MisfitAt(now)));
            reporter.Report(plan, now.State, now.SoFar.Misfits[0], run.Model, _warnings.All);
        }
    }

    private string? Objection(StagePlan plan, EarthModel found, CancellationToken cancellation)
    {
        try
        {
            return plan.Step?.Review?.Invoke(found, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            throw Cancelled(found, cancellation);
        }
    }

    private InversionResult Result(EarthModel model) => new(model, _finished, _warnings.All, Elapsed);

    private InversionCancelledException Cancelled(EarthModel best, CancellationToken cancellation) =>
        new(Result(best) with { WasCancelled = true }, cancellation);

    private Checkpoint Snapshot(
        EarthModel stageStart,
        StageProgress? current,
        bool isComplete = false,
        EarthModel? unprepared = null
    ) =>
        new(_origin.Inputs, [.. _finished], stageStart, current)
        {
            Warnings = _warnings.All,
            Elapsed = Elapsed,
            IsComplete = isComplete,
            Unprepared = unprepared,
        };

    private void Save(Checkpoint checkpoint)
    {
        if (_inversion.Engine.Cluster.IsRoot)
            _inversion.Checkpoints?.Save(checkpoint);
    }
}
