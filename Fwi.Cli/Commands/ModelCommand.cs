using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi model: synthetic data for a job.</summary>
internal static class ModelCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command(
            "model",
            "Write synthetic data to the job's data.file, from [true_model] if there is one and otherwise from [model]."
        )
        {
            shared.Job,
            shared.Threads,
            shared.Memory,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
            JobModelling.Run(
                parsed.GetRequiredValue(shared.Job),
                shared.ResourcesOf(parsed) with
                {
                    Monitor = terminal,
                },
                cancellation
            )
        );
        return command;
    }
}
