using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi plan: shows a job's automatic plan, with the reason for each choice.</summary>
internal static class PlanCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command("plan", "Show the automatic plan of a job, with the reason for each choice.")
        {
            shared.Job,
            shared.Threads,
            shared.Memory,
        };
        command.SetAction(parsed => JobDescription.ShowPlan(shared.OpenJob(parsed, terminal), cancellation));
        return command;
    }
}
