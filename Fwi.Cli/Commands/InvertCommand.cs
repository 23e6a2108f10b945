using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi invert: runs a job's inversion, and writes its models, summary and report.</summary>
internal static class InvertCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command(
            "invert",
            "Invert the job's data, judge the result, and write the models and a report."
        )
        {
            shared.Job,
            shared.Resume,
            shared.Threads,
            shared.Memory,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            new JobInversion { Resume = parsed.GetValue(shared.Resume) }.Run(
                shared.OpenJob(parsed, terminal),
                cancellation
            );
        });
        return command;
    }
}
