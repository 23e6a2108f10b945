using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Jobs;

/// <summary>
/// What fwi tomography does: inverts a job's picks with checkpoints, and writes the model, the rays' coverage, the
/// modelled times, a summary and a report.
/// </summary>
public sealed record JobTomography
{
    private const string CheckpointName = JobCheckpoint.FileName,
        Folder = "tomography",
        CoverageName = "coverage.npy",
        TimesName = "modelled.csv";

    /// <summary>Whether to go on from the output directory's checkpoint, if it has one.</summary>
    public bool Resume { get; init; }

    /// <summary>Runs a job. The result has its verdict.</summary>
    /// <exception cref="InversionCancelledException">It was cancelled, and can be resumed.</exception>
    public InversionResult Run(TomographyJob job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        var (monitor, cluster) = (job.Options.Monitor, job.Options.Cluster);
        bool continues = cluster.Any(Resume && File.Exists(Path.Combine(job.OutputDirectory, CheckpointName)));
        string[] models = [.. job.Extensions.Select(extension => "vp" + extension)],
            outputs = [CheckpointName, CoverageName, TimesName, .. models];
        var directory = new ResultDirectory(job.OutputDirectory, outputs, job.Options.Overwrite || continues, cluster);
        JobOutputs.RequireNotInputs(job.Root.Place, outputs.Select(name => directory[name]), job.Inputs);
        foreach (string name in models)
            job.Root.Place.Make(_ => Fits(name, job));
        using IDisposable claim = directory.Claim();

        // Earlier results must not pass for those of a run that is then killed.
        foreach (
            string name in continues
                ? []
                : (string[])[ResultDirectory.Report, ResultDirectory.Summary, .. Enumerable.Reverse(outputs)]
        )
            directory.Write(name, File.Delete);
        if (File.Exists(directory[JobAsRun.FileName]))
            monitor.Warn($"{directory.Path} held a waveform inversion. What is left of that is not of this model.");
        Inversion inversion = job.Plan.Inversion with
        {
            Checkpoints = JobCheckpoint.For(
                job.OutputDirectory,
                job.Root,
                [],
                ["grid", "model", "survey", "data", JobTomographyKeys.TableOf(job.Root)?.Place.Key ?? "tomography"],
                continues
            ),
        };
        InversionResult result = monitor.Invert("tomography", inversion, job.Model, continues, cancellation);
        foreach (string name in models)
            directory.Write(name, path => FieldFile.Write(path, result.Model.Vp, job.ResultOptions));
        result = result with
        {
            Trust = Trust.Assess(inversion, job.Model, result, null, cancellation),
            Warnings = [.. job.Notes.Distinct(), .. result.Warnings],
        };
        Describe(job, result, directory, cancellation);
        return result;
    }

    /// <summary>Where a tomography goes in an output directory that a waveform inversion may use too.</summary>
    internal static string DirectoryIn(string output) =>
        Directory.Exists(Path.Combine(output, Folder))
        || (File.Exists(Path.Combine(output, CheckpointName)) && !JobCheckpoint.IsOfTomography(output))
            ? Path.Combine(output, Folder)
            : output;

    /// <summary>Moves a tomography's results out of the way of a waveform inversion.</summary>
    internal static void MakeRoom(Job job)
    {
        string output = job.OutputDirectory,
            folder = Path.Combine(output, Folder);
        if (!JobCheckpoint.IsOfTomography(output))
            return;

        // The checkpoint goes last, so that a move that is cut short is finished the next time.
        string[] names =
        [
            .. job.Extensions.Select(extension => "vp" + extension),
            CoverageName,
            TimesName,
            ResultDirectory.Report,
            ResultDirectory.Summary,
            CheckpointName,
        ];
        Array.ForEach(names, name => job.RequireNotAnInput(Path.Combine(output, name), job.Site.PicksPath));
        using var claim = new DirectoryClaim(output);
        Directory.CreateDirectory(folder);
        foreach (string name in names.Where(name => File.Exists(Path.Combine(output, name))))
            File.Move(Path.Combine(output, name), Path.Combine(folder, name));
        job.Monitor.Note($"The tomography's results have been moved to {folder}.");
    }

    private static bool Fits(string name, TomographyJob job)
    {
        FieldFile.RequireFits(name, job.Model.Grid, job.ResultOptions);
        return true;
    }

    private static void Describe(
        TomographyJob job,
        InversionResult result,
        ResultDirectory directory,
        CancellationToken cancellation
    )
    {
        var (engine, picks, monitor) = (job.Plan.Engine, job.Plan.Picks, job.Options.Monitor);
        var report = new TomographyReport(picks, job.Model.Vp, result)
        {
            Before = engine.Simulate(job.Model, null, cancellation).Storage,
            After = engine.Simulate(result.Model, null, cancellation).Storage,
            Coverage = engine.Coverage(result.Model, cancellation),
            Surface = engine.Surface,
            Truth = job.TrueModel is { } known ? engine.Surface?.Fill(known.Vp) ?? known.Vp : null,
        };
        directory.Write(CoverageName, report.Coverage);
        Position AsRead(Position point) => point with { Z = point.Z - job.Datum };
        IEnumerable<FirstBreak> modelled = picks.Picks.Zip(report.After, (pick, time) => pick with { Time = time });
        directory.Write(TimesName, path =>
            FirstBreakFile.Write(path, new FirstBreaks(modelled.Where(pick => pick.Time > 0)).Moved(AsRead, AsRead))
        );

        var (before, after) = (report.RmsResidual(report.Before), report.RmsResidual(report.After));
        monitor.Print($"The RMS residual went from {Text.Seconds(before)} to {Text.Seconds(after)}.");
        JsonObject summary = ResultDirectory.Summarize(result);
        summary.Insert(0, "title", job.Title);
        summary.Insert(1, "start_rms_residual", before);
        summary.Insert(2, "rms_residual", after);
        if (job.TrueModel is { } truth)
            JobScore.Add(summary, engine, [Parameter.Vp], (job.Model, result.Model, truth), monitor);
        directory.WriteSummary(summary);
        JobScore.ShowOutcome(result, directory.WriteReport(report.Create(job.Title).ToHtml()), monitor);
    }
}
