using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi tomography: a velocity model from a job's first breaks.</summary>
internal static class TomographyCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command("tomography", "Invert the job's first breaks for vp, and write it with a report.")
        {
            shared.Job,
            shared.Resume,
            shared.Threads,
            shared.Memory,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            JobOptions options = shared.ResourcesOf(parsed) with { Monitor = terminal };
            TomographyJob job = TomographyJob.Open(parsed.GetRequiredValue(shared.Job), options);
            new JobTomography { Resume = parsed.GetValue(shared.Resume) }.Run(job, cancellation);
        });
        return command;
    }
}
