using System.CommandLine;
using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Cli;

/// <summary>fwi invert: runs a job's inversion, and writes its models, summary and report.</summary>
internal static class InvertCommand
{
    private const string CheckpointName = "checkpoint.fwi";

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var resume = new Option<bool>("--resume") { Description = "Go on from the output directory's checkpoint, or start if it has none." };
        var command = new Command("invert", "Invert the job's data, and write the models, summary.json and report.html.")
        {
            shared.Job, resume, shared.Threads, shared.Memory, shared.Overwrite,
        };
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal), parsed.GetValue(resume), parsed.GetValue(shared.Overwrite), terminal, cancellation));
        return command;
    }

    private static void Run(Job job, bool resume, bool overwrite, Terminal terminal, CancellationToken cancellation)
    {
        bool continues = resume && File.Exists(Path.Combine(job.OutputDirectory, CheckpointName));
        string[] models = [.. Enum.GetValues<Parameter>().SelectMany(parameter => FileNames(job, parameter))];
        var directory = new ResultDirectory(job.OutputDirectory, [CheckpointName, .. models], overwrite || continues);
        foreach (string name in models)
            job.RequireNotAModel(directory[name]);
        using FileStream claim = Claim(directory);

        Inversion inversion = job.Inversion(job.Data.Read(job.Engine, terminal, cancellation)) with
        {
            Checkpoints = new CheckpointFile(directory[CheckpointName]) { Inputs = job.Settings() },
        };
        job.Blame(() => inversion.Validate(job.Model));
        if (resume)
        {
            terminal.Note(
                continues ? $"Resuming from {directory[CheckpointName]}." : "There is no checkpoint yet, so the inversion starts from the beginning.");
        }

        try
        {
            Write(job, terminal.Invert("inverting", inversion, job.Model, continues, cancellation), directory, terminal);
        }
        catch (InversionCancelledException cancelled) when (cancelled.Result.Stages.Any(stage => stage.Iterations > 0))
        {
            Write(job, cancelled.Result, directory, terminal);
            terminal.Note("That is the best model so far. Go on with --resume.");
            throw;
        }
    }

    // The system lets go of the lock when the process dies, so a killed run does not block its own resumption.
    private static FileStream Claim(ResultDirectory directory)
    {
        try
        {
            return new FileStream(directory[".lock"], FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException error)
        {
            throw new ArgumentException($"Another inversion is writing to {directory.Path}. Wait for it, or choose another output.directory.", error);
        }
    }

    // The models go first, so that a fault in drawing loses nothing.
    private static void Write(Job job, InversionResult result, ResultDirectory directory, Terminal terminal)
    {
        foreach (Parameter parameter in Enum.GetValues<Parameter>())
        {
            foreach (string name in FileNames(job, parameter))
            {
                if (result.Model.Parameters.Contains(parameter))
                    FieldFile.Write(directory[name], result.Model[parameter], new FieldFileOptions { Parameter = parameter, Line = job.Line });
                else
                    File.Delete(directory[name]);
            }
        }

        result = result with { Warnings = [.. job.Notes.Distinct(), .. result.Warnings] };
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
        string report = directory.WriteReport(InversionReport.Create(job.Title, job.Engine.Survey, job.Model, result, job.TrueModel, job.Profiles).ToHtml());
        terminal.Output.WriteLine($"{result.Stages.Sum(stage => stage.Iterations)} iterations took {Terminal.Duration(result.Elapsed)}. Report: {report}");
    }

    private static IEnumerable<string> FileNames(Job job, Parameter parameter) => job.Extensions.Select(extension => parameter.Key() + extension);
}
