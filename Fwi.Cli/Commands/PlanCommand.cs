using System.CommandLine;
using Fwi.Planning;

namespace Fwi.Cli;

/// <summary>fwi plan: shows what the automatic plan makes of a job, with the reason for each choice.</summary>
internal static class PlanCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var command = new Command("plan", "Show the automatic plan of a job, with the reason for each choice.")
        {
            shared.Job, shared.Threads, shared.Memory,
        };
        command.SetAction(parsed => Run(shared.LoadJob(parsed, terminal), terminal, cancellation));
        return command;
    }

    private static void Run(Job job, Terminal terminal, CancellationToken cancellation)
    {
        TextWriter output = terminal.Output;
        if (!job.IsAutomatic)
        {
            output.WriteLine("This job has its own stages. For the automatic plan, set plan = \"auto\" in [inversion].");
            foreach (var (name, value) in InfoCommand.Stages(job))
                output.WriteLine($"{name,-11}{value}");
            return;
        }

        JobRun run = job.Load(terminal, cancellation);
        terminal.Warn(job.Blame(() => run.Listed.Validate(job.Model)));
        if (run.Plan is not { } plan)
            return;
        terminal.Warn(run.Forewarnings(terminal, cancellation));
        foreach (Choice choice in plan.Choices)
            output.WriteLine($"{choice.Setting,-11}{choice.Value}\n{"",-11}{choice.Reason}");
        output.WriteLine();
        foreach (PlannedStage stage in plan.Forecast)
        {
            bool widens = stage.Weights.Max is not null;
            output.WriteLine($"{(stage.Index == 0 ? "first" : "then"),-11}{Describe(plan.KeysOf(stage))}\n{"",-11}{stage.Reason}");
            if (widens)
                output.WriteLine($"{"then",-11}the same with longer distances, in as many stages as the fit needs");
        }
    }

    private static string Describe(JobTable keys)
    {
        string[] shown = ["frequencies", "band", "iterations", "damping", "distance_weights", "smoothing"];
        string text = new JobWriter(".").Keys(keys.New(shown.Select(key => (key, (object?)keys[key])))).ToString();
        return text.TrimEnd().ReplaceLineEndings($"\n{"",-11}");
    }
}
