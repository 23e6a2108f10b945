using System.CommandLine;
using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Cli;

/// <summary>fwi invert: runs a job's inversion, and writes its models, summary and report.</summary>
internal static class InvertCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command("invert", "Invert the job's data, and write the models, summary.json and report.html.")
        {
            shared.Job, shared.Threads, shared.Memory, shared.Overwrite,
        };
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal), parsed.GetValue(shared.Overwrite), terminal, cancellation));
        return command;
    }

    private static void Run(Job job, bool overwrite, Terminal terminal, CancellationToken cancellation)
    {
        Inversion inversion = job.Inversion(job.ReadData());
        job.Blame(() => inversion.Validate(job.Model));
        string[] models = [.. Enum.GetValues<Parameter>().Select(FileName)];
        var directory = new ResultDirectory(job.OutputDirectory, models, overwrite);
        foreach (string name in models)
            job.RequireNotAModel(directory[name]);

        try
        {
            Write(job, terminal.Invert("inverting", inversion, job.Model, cancellation), directory, terminal);
        }
        catch (InversionCancelledException cancelled) when (cancelled.Result.Stages.Any(stage => stage.Iterations > 0))
        {
            Write(job, cancelled.Result, directory, terminal);
            throw;
        }
    }

    // The models go first, so that a fault in drawing loses nothing.
    private static void Write(Job job, InversionResult result, ResultDirectory directory, Terminal terminal)
    {
        foreach (Parameter parameter in result.Model.Parameters)
            FieldFile.Write(directory[FileName(parameter)], result.Model[parameter]);
        foreach (Parameter stale in Enum.GetValues<Parameter>().Except(result.Model.Parameters))
            File.Delete(directory[FileName(stale)]);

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

    private static string FileName(Parameter parameter) => parameter.Key() + ".npy";
}
