using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>What fwi invert does: runs and judges a job, and writes checkpoints, models, summary and report.</summary>
public sealed record JobInversion
{
    private const string CheckpointName = JobCheckpoint.FileName,
        WaveletName = "wavelet.csv";

    /// <summary>Whether to go on from the output directory's checkpoint, if it has one.</summary>
    public bool Resume { get; init; }

    /// <inheritdoc cref="Inversion.Observer"/>
    public Action<Iteration>? Observer { get; init; }

    /// <summary>Runs a job. The result has its verdict, unless it is that of a run that had finished already.</summary>
    /// <exception cref="InversionCancelledException">
    /// It was cancelled. The best model so far has been written.
    /// </exception>
    public InversionResult Run(Job job, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        JobMonitor monitor = job.Monitor;
        Cluster cluster = job.Engine.Cluster;
        cluster.OnRoot(() => JobTomography.MakeRoom(job));
        bool continues = cluster.Any(Resume && File.Exists(Path.Combine(job.OutputDirectory, CheckpointName)));
        Parameter[] built = job.BuildsShear ? [Parameter.Vp, Parameter.Vs] : [];
        IEnumerable<string> startPaths = job is { IsAutomatic: true, Site.HasPicks: true }
            ? built.Select(job.BuiltPath).Append(job.TomographyPath)
            : built.Select(job.BuiltPath);
        string[] starts = [.. startPaths.Select(path => Path.GetFileName(path))],
            models =

            [
                .. job.Parameters.SelectMany(each => FileNames(job, each.Parameter)),
                .. EstimatesWavelet(job) ? [WaveletName] : (string[])[],
                .. starts,
            ];

        // Starting models are written before the first checkpoint, so a run that was killed between them may go on.
        ResultDirectory directory = job.Results(
            "",
            [CheckpointName, .. models.Where(name => !Resume || !starts.Contains(name))],
            continues
        );
        foreach (string name in models)
            job.RequireNotAnInput(directory[name], job.Data.Names);
        using IDisposable claim = directory.Claim();

        CheckpointFile checkpoints = job.Checkpoints(continues);
        job = continues ? job.Resuming(checkpoints) : job;
        JobRun run = job.Load(cancellation);
        job = run.Job;
        var paced = new PacedCheckpoints(checkpoints, TimeProvider.System);
        Inversion inversion = run.Inversion with { Checkpoints = paced, Observer = Observer };

        // A user who leaves everything to the plan has hardly run fwi check. Its warnings begin by checking the stages,
        // though of streamed traces only on a sample.
        bool forewarns = job.IsAutomatic && !continues;
        if (!forewarns || inversion.Observed is StreamedTraces)
            job.Blame(() => run.Listed.Validate(job.Start));
        if (forewarns)
            monitor.Warn(run.Forewarnings(cancellation));
        if (Resume)
        {
            monitor.Note(
                continues
                    ? $"Resuming from {directory[CheckpointName]}."
                    : "There is no checkpoint yet, so the inversion starts from the beginning."
            );
        }

        if (!continues && cluster.IsRoot)
            Clear(directory, [.. models, .. IsAsRun(job, directory) ? [] : (string[])[JobAsRun.FileName]], monitor);
        if (job.HasTomography && !File.Exists(job.TomographyPath))
            directory.Write(Path.GetFileName(job.TomographyPath), job.Start.Vp);
        foreach (Parameter velocity in built.Where(_ => !continues))
            directory.Write(Path.GetFileName(job.BuiltPath(velocity)), job.Start[velocity]);
        bool reported = cluster.Any(
            cluster.IsRoot
                && continues
                && !job.Options.Overwrite
                && File.GetLastWriteTimeUtc(directory[ResultDirectory.Report])
                    >= File.GetLastWriteTimeUtc(directory[CheckpointName])
                && inversion.Checkpoints.Load()?.IsComplete == true
        );
        try
        {
            InversionResult result = Invert();
            if (!reported)
                return Write(run, result, directory, monitor, cancellation);
            monitor.Print($"The inversion had finished, and its results in {directory.Path} are left as they are.");
            return result;
        }
        catch (InversionCancelledException cancelled) when (cancelled.Result.Stages.Any(stage => stage.Iterations > 0))
        {
            Write(run, cancelled.Result, directory, monitor, CancellationToken.None);
            monitor.Note("That is the best model so far. Go on with --resume.");
            throw;
        }

        // Even a finished run is resumed, which checks that its inputs are the same.
        InversionResult Invert()
        {
            try
            {
                return monitor.Invert("inverting", inversion, job.Start, continues, cancellation);
            }
            finally
            {
                paced.Flush();
            }
        }
    }

    // Earlier results must not pass for those of a run that is then killed. Files that this job would not write are the
    // user's.
    private static void Clear(ResultDirectory directory, string[] models, JobMonitor monitor)
    {
        foreach (string name in (string[])[ResultDirectory.Report, ResultDirectory.Summary, .. models, CheckpointName])
            File.Delete(directory[name]);
        IEnumerable<string> names = Enum.GetValues<Parameter>()
            .SelectMany(parameter => JobFile.Formats.Select(format => parameter.Key() + format.Extension));
        foreach (string name in names.Distinct().Where(name => File.Exists(directory[name])))
            monitor.Warn($"{directory[name]} is not a result of this run, and is left as it is.");
    }

    // The models go first, so that a fault in drawing loses nothing.
    private static InversionResult Write(
        JobRun run,
        InversionResult result,
        ResultDirectory directory,
        JobMonitor monitor,
        CancellationToken cancellation
    )
    {
        Job job = run.Job;
        Physics physics = job.Engine.Physics;
        foreach (
            Parameter parameter in result
                .Model.Parameters.Intersect(physics.Parameters)
                .Concat(FindsImpedance(job) ? [Parameter.Impedance] : [])
        )
        {
            Field field = result.Model[parameter];
            if (job.GivenModel.Parameters.Contains(parameter) || parameter == Parameter.Impedance)
                field = job.Engine.Surface?.WithAirOf(field, job.GivenModel[parameter]) ?? field;
            foreach (string name in FileNames(job, parameter))
                directory.Write(name, path => FieldFile.Write(path, field, job.ResultOptions(parameter)));
        }

        if (result.Stages.LastOrDefault(stage => stage.EstimatedWavelets.Count > 0) is { } last)
            directory.Write(WaveletName, path => WaveletFile.Write(path, last.EstimatedWavelets));

        string asRun = JobAsRun.Of(run, result);
        if (!IsAsRun(job, directory))
            directory.Write(JobAsRun.FileName, path => AtomicFile.Write(path, asRun));

        Inversion judged = result.WasCancelled ? run.Inversion : run.OnTraces(cancellation);
        result = monitor.Judge(judged, job.Start, result, cancellation) with
        {
            Warnings = [.. job.Notes.Distinct(), .. result.Warnings],
        };
        JsonObject summary = ResultDirectory.Summarize(result);
        summary.Insert(0, "title", job.Title);
        if (job.TrueModel is { } truth)
        {
            // A starting vs may be the plan's, and in no file.
            EarthModel start = job is { GivenModel.Vs: null, Start.Vs: { } built }
                ? job.GivenModel.With(Parameter.Vs, built)
                : job.GivenModel;
            JobScore.Add(summary, job.Engine, JobEarth.Velocities(physics), (start, result.Model, truth), monitor);
        }

        directory.WriteSummary(summary);
        Report page = InversionReport.CreateFor(job.Title, job.Engine, job.Start, result, job.TrueModel, job.Profiles);

        // Cancelled ranks may have stopped at different places, and can model no shot together.
        bool canModel = !result.WasCancelled || job.Engine.Cluster.Size == 1;
        if (canModel && run.Engine is ITraceEngine && !run.Engine.Survey.IsZeroOffset)
            page.AddShot(run.Inversion, run.PreparedModel, result.Model);
        page.Heading("Settings")
            .Paragraph($"The job as it was run, which is also in {JobAsRun.FileName}:")
            .Listing(asRun);
        JobScore.ShowOutcome(result, directory.WriteReport(page.ToHtml()), monitor);
        return result;
    }

    // A job that is itself the one that an earlier run wrote here stays as the user has edited it.
    private static bool IsAsRun(Job job, ResultDirectory directory) =>
        Path.GetFullPath(directory[JobAsRun.FileName]) == Path.GetFullPath(job.Root.Place.File);

    private static bool FindsImpedance(Job job) =>
        job.Stages.Any(stage =>
            JointFwi.IsJoint(stage) || stage.Unknowns?.Any(unknown => unknown.Parameter == Parameter.Impedance) == true
        );

    private static bool EstimatesWavelet(Job job) =>
        job.Engine is ITraceEngine && (job.IsAutomatic || job.Stages.Any(JobStages.EstimatesSource));

    private static IEnumerable<string> FileNames(Job job, Parameter parameter) =>
        job.Extensions.Select(extension => parameter.Key() + extension);
}
