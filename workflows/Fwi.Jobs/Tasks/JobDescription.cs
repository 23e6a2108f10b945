using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>What fwi info and fwi plan say about a job.</summary>
public static class JobDescription
{
    private const int NameWidth = 14;

    /// <summary>Its grid, models, survey and stages, without reading its traces.</summary>
    public static IReadOnlyList<(string Name, string Value)> Of(Job job)
    {
        ArgumentNullException.ThrowIfNull(job);
        Engine engine = job.Engine;
        Grid grid = engine.Grid;
        return
        [
            ("job", job.Title),
            ("grid", $"{grid}; {grid.Extents}"),
            .. job.Start.Parameters.Select(p =>
                (p.Key(), Invariant($"{job.Start[p].Min:G6} to {job.Start[p].Max:G6} {p.Unit()}"))
            ),
            ("survey", $"{engine.Survey.Shots.Length} shots, {engine.Survey.TraceCount} traces"),
            engine is ITraceEngine traces
                ? ("traces", $"{traces.Time}")
                : ("frequencies", job.IsAutomatic ? "left to the plan" : Band(engine, new Stage())),
            (
                "top",
                engine.Surface is not null ? "free surface, with relief"
                : engine.FreeSurface ? "free surface"
                : "absorbing"
            ),
            ("data", string.Join(", ", job.Data.Names) + (job.Data.Exists ? "" : " (not there yet)")),
            .. job.IsAutomatic ? [("stages", "automatic; fwi plan shows them")] : Stages(job),
            ("output", job.OutputDirectory),
        ];
    }

    /// <summary>Tells the job's monitor what the automatic plan makes of it, with the reason for each choice.</summary>
    public static void ShowPlan(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        JobMonitor monitor = job.Monitor;
        if (!job.IsAutomatic)
        {
            monitor.Print("This job has its own stages. For the automatic plan, set plan = \"auto\" in [inversion].");
            foreach (var (name, value) in Stages(job))
                Show(name, value);
            return;
        }

        JobRun run = job.Load(cancellation);
        job = run.Job;
        monitor.Warn(job.Blame(() => run.Listed.Validate(job.Start)));
        if (run.Plan is not { } plan)
            return;
        monitor.Warn(run.Forewarnings(cancellation));
        foreach (Choice choice in plan.Choices)
            Show(choice.Setting, $"{choice.Value}\n{choice.Reason}");
        monitor.Print("");
        foreach (PlannedStage stage in plan.Forecast)
        {
            Show(stage.Index == 0 ? "first" : "then", $"{MainKeys(plan.KeysOf(stage))}\n{stage.Reason}");
            if (stage.Weights.Max is not null)
                Show("then", "the same with longer distances, in as many stages as the fit needs");
        }

        void Show(string name, string lines) =>
            monitor.Print($"{name, -NameWidth}{lines.ReplaceLineEndings($"\n{"", -NameWidth}")}");
    }

    private static IEnumerable<(string, string)> Stages(Job job) =>
        job.Stages.Select(
            (stage, i) =>
            {
                string method = stage.Method is { } own ? $"{own.Name}, " : "",
                    shots = stage.Shots is { } some ? $", {some.Count} shots" : "";
                return ($"stage {i + 1}", $"{method}{Band(job.Engine, stage)}, {stage.Iterations} iterations{shots}");
            }
        );

    private static string Band(Engine engine, Stage stage) =>
        engine is ISpectralEngine spectra
            ? $"{Text.List(stage.Frequencies ?? spectra.Frequencies)} Hz"
            : stage.Band?.ToString() ?? "no filter";

    private static string MainKeys(JobTable keys)
    {
        string[] shown = ["frequencies", "band", "iterations", "damping", "distance_weights", "smoothing"];
        return new JobWriter(".").Keys(keys.New(shown.Select(key => (key, (object?)keys[key])))).ToString().TrimEnd();
    }
}
