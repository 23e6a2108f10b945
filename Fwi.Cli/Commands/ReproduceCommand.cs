using System.CommandLine;
using Fwi.Experiments;

namespace Fwi.Cli;

/// <summary>fwi reproduce: runs a published experiment.</summary>
internal static class ReproduceCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var name = new Argument<string>("NAME")
        {
            Description = string.Join('\n', Experiment.All.Select(e => $"{e.Name}: {e.Description}")),
        };
        name.AcceptOnlyFromAmong([.. Experiment.All.Select(experiment => experiment.Name)]);
        var size = new Option<string>("--size")
        {
            Description =
                "quick takes about a minute on two cores, standard at most 45; paper has the published parameters.",
            DefaultValueFactory = _ => "quick",
        };
        size.AcceptOnlyFromAmong("quick", "standard", "paper");
        var model = new Option<string?>("--model")
        {
            Description = "The real velocity model; a generated one by default.",
            HelpName = "FILE",
        };
        var output = new Option<string?>("--out")
        {
            Description = "The directory for the results; out/NAME by default.",
            HelpName = "DIR",
        };
        var runs = new Option<string?>("--runs")
        {
            Description = "Only these runs, separated by commas.",
            HelpName = "A,B",
        };
        var fine = new Option<bool>("--fine-data")
        {
            Description = "Model the data on a grid twice as fine as the one that inverts them.",
        };
        var command = new Command(
            "reproduce",
            "Run a published experiment, and report each claim beside its measurement."
        )
        {
            name,
            size,
            model,
            output,
            runs,
            fine,
            shared.Device,
            shared.Threads,
            shared.Memory,
            shared.Overwrite,
            shared.Resume,
        };
        command.SetAction(parsed =>
        {
            Experiment experiment = Experiment.All.Single(candidate => candidate.Name == parsed.GetValue(name));
            JobOptions resources = shared.ResourcesOf(parsed);
            var options = new ExperimentOptions(
                Enum.Parse<ExperimentSize>(parsed.GetRequiredValue(size), ignoreCase: true),
                parsed.GetValue(output) ?? Path.Combine("out", experiment.Name)
            )
            {
                ModelFile = parsed.GetValue(model),
                Runs = parsed.GetValue(runs)?.Split(',', StringSplitOptions.TrimEntries) ?? [],
                FineData = parsed.GetValue(fine),
                Overwrite = parsed.GetValue(shared.Overwrite),
                Resume = parsed.GetValue(shared.Resume),
                Resources = new EngineSettings
                {
                    Cluster = resources.Cluster,
                    Threads = resources.Threads ?? resources.Cluster.Threads,
                    MemoryBudget = resources.Memory ?? resources.Device?.MemoryBudget ?? resources.Cluster.MemoryBudget,
                    Device = resources.Device ?? Device.Cpu,
                },
            };
            terminal.Output.WriteLine($"Report: {experiment.Run(options, terminal, cancellation)}");
        });
        return command;
    }
}
