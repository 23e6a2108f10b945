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
    private WorkflowStep? _step;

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

    // The parts of the current step that have ended.
    private int PartsDone => _finished.Count - 1 - _finished.FindLastIndex(stage => stage.PartsLeft == 0);

    private TimeSpan Elapsed => _origin.Elapsed + _clock.Elapsed;

    public InversionResult Run(IProgress<InversionProgress>? progress, CancellationToken cancellation)
    {
        if (_origin.IsComplete)
            return Result(_origin.Model);
        var reporter = new ProgressReporter(_listed, progress);
        EarthModel model = _origin.StageStart,
            chosenFrom = _origin.Unprepared ?? model;
        StageProgress? resumed = _origin.Current;
        while (NextPlan(chosenFrom, model, resumed is null ? model : _origin.Model, cancellation) is { } plan)
        {
            model = RunStage(plan, chosenFrom, model, resumed, reporter, cancellation);
            resumed = null;
            chosenFrom = plan.PartsLeft > 0 ? chosenFrom : model;
            Save(Snapshot(model, null, _finished.Count == _listed.Length, chosenFrom));
        }

        if (_inversion.Workflow is not null)
            Save(Snapshot(model, null, isComplete: true, model));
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
    private StagePlan? NextPlan(
        EarthModel chosenFrom,
        EarthModel model,
        EarthModel best,
        CancellationToken cancellation
    )
    {
        if (_inversion.Workflow is not { } workflow)
            return _listed.ElementAtOrDefault(_finished.Count);
        try
        {
            if (PartsDone == 0 || _step is null)
                _step = workflow.Next(
                    new(chosenFrom, [.. _finished.Where(stage => stage.PartsLeft == 0)]),
                    cancellation
                );
            if (_step is null)
                return _finished.Count > 0 ? null : throw new ArgumentException("The workflow gave no stage.");
            Stage part = _inversion.Chosen(_step.Parts[PartsDone]);
            var plan = new StagePlan(_inversion, part, _finished.Count, PartsDone == 0 ? chosenFrom : model)
            {
                Step = _step,
                PartsLeft = _step.Parts.Count - 1 - PartsDone,
            };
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
        EarthModel chosenFrom,
        EarthModel model,
        StageProgress? resumed,
        ProgressReporter reporter,
        CancellationToken cancellation
    )
    {
        EarthModel stageStart = resumed is null ? plan.Prepare(model) : _origin.StageStart;

        int first = _finished.Count - PartsDone;
        using var run = new StageRun(plan, stageStart, resumed);
        _finished.Add(run.Run(Stepped, cancellation));
        _warnings.Add(run.Warnings);
        if (_finished[^1].Stop == StopReason.Cancelled)
            throw Cancelled(run.Model, cancellation);
        if (plan.PartsLeft > 0 || Objection(plan, run.Model, cancellation) is not { } objection)
            return run.Model;
        for (int i = first; i < _finished.Count; i++)
            _finished[i] = _finished[i] with
            {
                Stop = StopReason.Undone,
                Reason = $"{_finished[i].Reason} {objection}",
            };
        return chosenFrom;

        void Stepped(StageProgress now)
        {
            plan.Engine.Cluster.RequireSame(now.State.Point.Span, "model");
            _warnings.Add(run.Warnings);
            Save(Snapshot(stageStart, now, isComplete: false, chosenFrom));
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

    // A resumed workflow is asked for its step again, so it needs the model from which it chose that.
    private Checkpoint Snapshot(
        EarthModel stageStart,
        StageProgress? current,
        bool isComplete,
        EarthModel chosenFrom
    ) =>
        new(_origin.Inputs, [.. _finished], stageStart, current)
        {
            Warnings = _warnings.All,
            Elapsed = Elapsed,
            IsComplete = isComplete,
            Unprepared = _inversion.Workflow is null || chosenFrom == stageStart ? null : chosenFrom,
        };

    private void Save(Checkpoint checkpoint)
    {
        if (_inversion.Engine.Cluster.IsRoot)
            _inversion.Checkpoints?.Save(checkpoint);
    }
}
