using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>Writes the job as it was run, with every stage spelt out, for an expert to edit and rerun.</summary>
internal static class JobAsRun
{
    public const string FileName = "as-run.toml";

    private static readonly string[] Tables =
    [
        "grid",
        "model",
        "true_model",
        "survey",
        "physics",
        "data",
        "resources",
        "output",
    ];

    /// <summary>The text of that job, for the output directory.</summary>
    public static string Of(JobRun run, InversionResult result)
    {
        Job job = run.Job;
        JobTable root = job.Root.With(
            (
                "physics",
                JobEngine.WithScheme(
                    run.Plan is null ? job.Root.Required("physics").Content : Physics(run, result),
                    run.Engine
                )
            ),
            ("output", ((JobTable)job.Root.OrEmpty("output").Content).With(("directory", "rerun")))
        );
        if (run.Plan is not null)
            root = root.With(
                (
                    "model",
                    ((JobTable)root.OrEmpty("model").Content).With([
                        (run.Engine.Physics.Velocity.Key(), job.StartKey),
                        .. job.BuildsShear ? [(Parameter.Vs.Key(), job.ShearKey)] : ((string, object?)[])[],
                    ])
                ),
                ("data", job.Data.Table.With(("resample", job.Resampling))),
                ("survey", JobEngine.WithKinds((JobTable)root.OrEmpty("survey").Content, run.Engine))
            );
        JobWriter writer = new JobWriter(job.OutputDirectory)
            .Comment(result.WasCancelled ? "The job as it was run until it was cancelled." : "The job as it was run.")
            .Comment("Edit it, and run it with fwi invert. Its results then go to rerun.")
            .Keys(root.New(("version", 1), ("title", job.Title)));
        if (job.Options.Adjust is not null)
            writer.Comment("A program adjusted every stage. Its changes are not in this file.");
        foreach (string name in Tables.Where(name => root[name] is not null))
            writer.Heading($"[{name}]").Keys((JobTable)root.Required(name).Content);
        if (run.Plan is { } plan)
            AddPlanned(writer, plan, result);
        else
            AddListed(writer, job);
        return writer.ToString();
    }

    private static JobTable Physics(JobRun run, InversionResult result)
    {
        var physics = (JobTable)run.Job.Root.OrEmpty("physics").Content;
        if (run.Engine is ISpectralEngine)
        {
            double[] used = [.. result.Stages.SelectMany(stage => stage.Frequencies).Distinct().Order()];
            return physics.With(
                ("frequencies", physics["frequencies"] ?? (object)used),
                ("spreading", physics["spreading"] ?? (object?)JobEngine.SpreadingOf(run.Engine)),
                ("pml", physics["pml"] ?? (object?)(physics["engine"] is null ? run.Engine.Settings.PmlCells : null)),
                ("sea_floor_shift", JobEngine.SeaFloorShiftOf(run.Engine)),
                ("nodes_per_wavelength", JobEngine.NodesPerWavelengthOf(run.Engine)),
                ("precision", physics["precision"] ?? (object)(JobEngine.NamesPivoting(physics) ? "double" : "single"))
            );
        }

        RickerWavelet? guess = run.Plan?.Plan.Analysis.Wavelet;
        return physics.With(
            (
                "wavelet",
                physics["wavelet"] ?? (object)physics.New(("ricker", guess?.PeakFrequency), ("delay", guess?.Delay))
            )
        );
    }

    // The keys that all the stages share stand once, in [inversion].
    private static void AddPlanned(JobWriter writer, JobPlan plan, InversionResult result)
    {
        // The parts of a step are written as the one stage whose keys make them.
        StageResult[] steps = [.. result.Stages.Where((ran, i) => ran.PartsLeft == 0 || i == result.Stages.Count - 1)];
        JobTable[] stages = [.. steps.Select(KeysOf)];
        string[] shared =
        [
            .. stages[0]
                .Entries.Keys.Where(key =>
                    key is not ("frequencies" or "band") && stages.All(stage => Same(stage, key))
                ),
        ];
        writer.Heading("[inversion]");
        foreach (Choice choice in plan.Choices)
            writer.Comment($"{choice.Setting}: {choice.Value}. {choice.Reason}");
        writer.Keys(stages[0].New([("plan", "manual"), .. shared.Select(key => (key, (object?)stages[0][key]))]));
        foreach (var (stage, ran) in stages.Zip(steps))
            writer
                .Heading("[[stage]]")
                .Comment(ran.Reason)
                .Keys(stage.With(shared.Select(key => (key, (object?)null))));

        // A stage that was undone is written so that it changes nothing.
        JobTable KeysOf(StageResult ran)
        {
            JobTable keys = plan.KeysOf(PlannedStage.Of(ran));
            return ran.Stop == StopReason.Undone
                ? keys.With(
                    ("iterations", 0),
                    ("flood", null),
                    ("gardner", null),
                    ("attenuation", null),
                    ("cascade", null),
                    ("joint", null)
                )
                : keys;
        }

        bool Same(JobTable stage, string key) =>
            stage[key]?.Flatten(key).SequenceEqual(stages[0].Required(key).Flatten(key)) ?? false;
    }

    private static void AddListed(JobWriter writer, Job job)
    {
        JobTable shared = job.Shared;
        (string Key, object? Usual)[] defaults =
        [
            ("iterations", Inversion.DefaultIterations),
            ("parameters", JobEarth.Velocities(job.Engine.Physics).Select(velocity => velocity.Key())),
            ("misfit", "l2"),
            ("source_estimation", "none"),
        ];
        writer.Heading("[inversion]").Keys(shared.With(defaults.Where(setting => shared[setting.Key] is null)));
        IEnumerable<JobTable> stages =
            job.StageTables.Length > 0 || !JobStages.HasDefaultStages(shared)
                ? job.StageTables
                : job.Engine.DefaultStages.Select(stage =>
                    shared.New(("frequencies", stage.Frequencies), ("band", Corners(stage.Band)))
                );
        foreach (JobTable stage in stages)
            writer.Heading("[[stage]]").Keys(stage);

        static double[]? Corners(Butterworth? band) =>
            band is null ? null : [band.StopLow, band.PassLow, band.PassHigh, band.StopHigh];
    }
}
