using System.CommandLine;
using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Time;

namespace Fwi.Cli;

/// <summary>fwi invert: runs a job's inversion, and writes its models, summary and report.</summary>
internal static class InvertCommand
{
    private const string CheckpointName = "checkpoint.fwi", WaveletName = "wavelet.csv";

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var resume = new Option<bool>("--resume") { Description = "Go on from the output directory's checkpoint, or start if it has none." };
        var command = new Command("invert", "Invert the job's data, judge the result, and write the models and a report.")
        {
            shared.Job, resume, shared.Threads, shared.Memory, shared.Overwrite,
        };
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal), parsed.GetValue(resume), parsed.GetValue(shared.Overwrite), terminal, cancellation));
        return command;
    }

    private static void Run(Job job, bool resume, bool overwrite, Terminal terminal, CancellationToken cancellation)
    {
        Cluster cluster = job.Engine.Cluster;
        bool continues = cluster.Any(resume && File.Exists(Path.Combine(job.OutputDirectory, CheckpointName)));
        string[] models =
        [
            .. Enum.GetValues<Parameter>().SelectMany(parameter => FileNames(job, parameter)),
            .. EstimatesWavelet(job) ? [WaveletName] : (string[])[],
        ];
        ResultDirectory directory = job.Results("", [CheckpointName, .. models], overwrite || continues);
        foreach (string name in models)
            job.RequireNotAnInput(directory[name], job.Data.Names);
        using IDisposable? claim = cluster.IsRoot ? directory.Claim() : null;

        JobRun run = job.Load(terminal, cancellation);
        Inversion inversion = run.Inversion with
        {
            Checkpoints = new CheckpointFile(directory[CheckpointName]) { Inputs = job.Settings() },
        };
        job.Blame(() => run.Listed.Validate(job.Model));

        // A user who leaves everything to the plan has hardly run fwi check.
        if (job.IsAutomatic && !continues)
            terminal.Warn(run.Forewarnings(terminal, cancellation));
        if (resume)
        {
            terminal.Note(
                continues ? $"Resuming from {directory[CheckpointName]}." : "There is no checkpoint yet, so the inversion starts from the beginning.");
        }

        if (!continues && cluster.IsRoot)
            Clear(directory, [.. models, .. IsAsRun(job, directory) ? [] : (string[])[JobAsRun.FileName]], terminal);
        bool reported = cluster.Any(cluster.IsRoot && continues && !overwrite
            && File.GetLastWriteTimeUtc(directory[ResultDirectory.Report]) >= File.GetLastWriteTimeUtc(directory[CheckpointName])
            && inversion.Checkpoints.Load()?.IsComplete == true);
        try
        {
            // Even a finished run is resumed, which checks that its inputs are the same.
            InversionResult result = terminal.Invert("inverting", inversion, job.Model, continues, cancellation);
            if (reported)
                terminal.Output.WriteLine($"The inversion had finished, and its results in {directory.Path} are left as they are.");
            else
                Write(run, result, directory, terminal, cancellation);
        }
        catch (InversionCancelledException cancelled) when (cancelled.Result.Stages.Any(stage => stage.Iterations > 0))
        {
            Write(run, cancelled.Result, directory, terminal, CancellationToken.None);
            terminal.Note("That is the best model so far. Go on with --resume.");
            throw;
        }
    }

    // Earlier results must not pass for those of a run that is then killed. Files that this job would not write are the user's.
    private static void Clear(ResultDirectory directory, string[] models, Terminal terminal)
    {
        foreach (string name in (string[])[ResultDirectory.Report, ResultDirectory.Summary, CheckpointName, .. models])
            File.Delete(directory[name]);
        IEnumerable<string> names = Enum.GetValues<Parameter>().SelectMany(parameter => Job.Formats.Select(format => parameter.Key() + format.Extension));
        foreach (string name in names.Distinct().Where(name => File.Exists(directory[name])))
            terminal.Warn($"{directory[name]} is not a result of this run, and is left as it is.");
    }

    // The models go first, so that a fault in drawing loses nothing.
    private static void Write(
        JobRun run, InversionResult result, ResultDirectory directory, Terminal terminal, CancellationToken cancellation)
    {
        Job job = run.Job;
        foreach (Parameter parameter in result.Model.Parameters.Concat(FindsImpedance(job) ? [Parameter.Impedance] : []))
        {
            foreach (string name in FileNames(job, parameter))
                directory.Write(name, path => FieldFile.Write(path, result.Model[parameter], job.ResultOptions(parameter)));
        }

        if (result.Stages.LastOrDefault(stage => stage.EstimatedWavelets.Count > 0) is { } last)
            directory.Write(WaveletName, path => WaveletFile.Write(path, last.EstimatedWavelets));

        string asRun = JobAsRun.Of(run, result);
        if (!IsAsRun(job, directory))
            directory.Write(JobAsRun.FileName, path => AtomicFile.Write(path, asRun));

        Inversion judged = result.WasCancelled ? run.Inversion : run.OnTraces(terminal, cancellation);
        result = terminal.Judge(judged, job.Model, result, cancellation) with
        {
            Warnings = [.. job.Notes.Distinct(), .. result.Warnings],
        };
        JsonObject summary = ResultDirectory.Summarize(result);
        summary.Insert(0, "title", job.Title);
        if (job.TrueModel is { } truth)
        {
            double before = job.Model.Vp.RmsDifference(truth.Vp), after = result.Model.Vp.RmsDifference(truth.Vp);
            summary.Insert(1, "start_rms_error", before);
            summary.Insert(2, "rms_error", after);
            terminal.Output.WriteLine(Invariant($"The RMS error of vp went from {before:0.0} to {after:0.0} m/s."));
        }

        directory.WriteSummary(summary);
        Report page = InversionReport.Create(job.Title, job.Engine.Survey, job.Model, result, job.TrueModel, job.Profiles);

        // Cancelled ranks may have stopped at different places, and can model no shot together.
        bool canModel = !result.WasCancelled || job.Engine.Cluster.Size == 1;
        if (canModel && run.Engine is TimeEngine { Survey.IsZeroOffset: false })
            page.AddShot(run.Inversion, run.PreparedModel, result.Model);
        page.Heading("Settings").Paragraph($"The job as it was run, which is also in {JobAsRun.FileName}:").Listing(asRun);
        string report = directory.WriteReport(page.ToHtml());
        ShowVerdict(result.Trust, terminal.Output);
        terminal.Output.WriteLine($"{result.Stages.Sum(stage => stage.Iterations)} iterations took {Terminal.Duration(result.Elapsed)}. Report: {report}");
    }

    // A job that is itself the one that an earlier run wrote here stays as the user has edited it.
    private static bool IsAsRun(Job job, ResultDirectory directory) =>
        Path.GetFullPath(directory[JobAsRun.FileName]) == Path.GetFullPath(job.Root.Place.File);

    private static void ShowVerdict(Trust? trust, TextWriter output)
    {
        output.WriteLine($"Verdict: {trust?.Verdict.Word()}.");
        foreach (Finding finding in trust?.Findings ?? [])
            output.WriteLine($"  {finding.Reason} {finding.Advice}".TrimEnd());
    }

    private static bool FindsImpedance(Job job) =>
        job.Stages.Any(stage => stage.Method is { IsJoint: true } || stage.Unknowns?.Any(unknown => unknown.Parameter == Parameter.Impedance) == true);

    private static bool EstimatesWavelet(Job job) =>
        job.Engine is TimeEngine && (job.IsAutomatic || job.Stages.Any(JobStages.EstimatesSource));

    private static IEnumerable<string> FileNames(Job job, Parameter parameter) => job.Extensions.Select(extension => parameter.Key() + extension);
}
