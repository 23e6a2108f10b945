using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi invert: runs a job's inversion, and writes its models, summary and report.</summary>
internal static class InvertCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var resume = new Option<bool>("--resume")
        {
            Description = "Go on from the output directory's checkpoint, or start if it has none.",
        };
        var command = new Command(
            "invert",
            "Invert the job's data, judge the result, and write the models and a report."
        )
        {
            shared.Job,
            resume,
            shared.Threads,
            shared.Memory,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            new JobInversion { Resume = parsed.GetValue(resume) }.Run(shared.OpenJob(parsed, terminal), cancellation);
        });
        return command;
    }
}
