using System.Diagnostics;

namespace Fwi;

/// <summary>The stage loop of one call to run or resume, which saves a checkpoint after every iteration.</summary>
internal sealed class InversionRun
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Inversion _inversion;
    private readonly StagePlan[] _plans;
    private readonly Checkpoint _origin;
    private readonly List<string> _warnings;
    private readonly List<StageResult> _finished;

    public InversionRun(Inversion inversion, StagePlan[] plans, EarthModel start, IReadOnlyList<string> warnings, Checkpoint? resumed)
    {
        Fact[] inputs = inversion.Checkpoints is null ? [] : [.. Inputs(inversion, plans, start)];
        if (resumed is not null)
            Fact.RequireUnchanged(resumed.Inputs, inputs, 1e-12);
        _origin = resumed ?? new Checkpoint(inputs, [], start, null) { Warnings = warnings };
        if (inversion.Engine.Cluster is { Size: > 1 } cluster)
            cluster.RequireSame([_origin.Finished.Count, _origin.Iteration, .. _origin.Model.ToVector([.. _origin.Model.Parameters])], "start");
        (_inversion, _plans, _warnings, _finished) = (inversion, plans, [.. _origin.Warnings], [.. _origin.Finished]);
    }

    private TimeSpan Elapsed => _origin.Elapsed + _clock.Elapsed;

    public InversionResult Run(IProgress<InversionProgress>? progress, CancellationToken cancellation)
    {
        var reporter = new ProgressReporter(_plans, progress);
        EarthModel model = _origin.StageStart;
        foreach (StagePlan plan in _plans[_origin.Finished.Count..])
        {
            StageProgress? resumed = plan.Index == _origin.Finished.Count ? _origin.Current : null;
            EarthModel stageStart = resumed is null ? plan.Prepare(model) : model;
            using var run = new StageRun(plan, stageStart, resumed);
            _finished.Add(run.Run(
                now =>
                {
                    plan.Engine.Cluster.RequireSame(now.State.Point.Span, "model");
                    _warnings.AddRange([.. run.Warnings.Except(_warnings)]);
                    Save(stageStart, now);
                    reporter.Report(plan, now.State, now.SoFar.Misfits[0], run.Model, [.. run.Warnings]);
                },
                cancellation));
            model = run.Model;
            _warnings.AddRange([.. run.Warnings.Except(_warnings)]);
            if (_finished[^1].Stop == StopReason.Cancelled)
                throw new InversionCancelledException(new InversionResult(model, _finished, _warnings, Elapsed), cancellation);
            Save(model, null);
        }

        return new InversionResult(model, _finished, _warnings, Elapsed);
    }

    private static IEnumerable<Fact> Inputs(Inversion inversion, StagePlan[] plans, EarthModel start) =>
    [
        .. inversion.Engine.Facts(),
        inversion.Observed.AsFact("the observed data"),
        new Fact("the model's parameters", string.Join(", ", start.Parameters.Select(parameter => parameter.Key()))),
        .. start.Parameters.Select(parameter => Fact.OfValues($"the starting {parameter.Key()}", start[parameter].Values)),
        Fact.Of("the number of stages", $"{plans.Length}"),
        .. plans.SelectMany(plan => plan.Facts().Select(fact => fact with { Name = $"stage {plan.Index + 1}'s {fact.Name}" })),
    ];

    private void Save(EarthModel stageStart, StageProgress? current)
    {
        if (_inversion.Engine.Cluster.IsRoot)
            _inversion.Checkpoints?.Save(new Checkpoint(_origin.Inputs, [.. _finished], stageStart, current) { Warnings = [.. _warnings], Elapsed = Elapsed });
    }
}
