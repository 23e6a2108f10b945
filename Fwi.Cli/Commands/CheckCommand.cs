using System.CommandLine;

namespace Fwi.Cli;

/// <summary>
/// fwi check: validates a job, estimates its cost, and tests its adjoint and gradient on one frequency or shot.
/// </summary>
internal static class CheckCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command(
            "check",
            "Validate a job, estimate its time and memory, and run the dot-product and Taylor tests on it."
        )
        {
            shared.Job,
            shared.Threads,
            shared.Memory,
        };
        command.SetAction(parsed =>
            JobCheck.Run(shared.OpenJob(parsed, terminal), cancellation) ? Outcome.Done : Outcome.Failed
        );
        return command;
    }
}
