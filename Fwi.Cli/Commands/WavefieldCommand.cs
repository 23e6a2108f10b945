using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi wavefield: one shot's pressure on the grid, as files and pictures.</summary>
internal static class WavefieldCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var shot = new Option<int?>("--shot")
        {
            Description = "The shot, counted from 1; by default the middle one.",
            HelpName = "N",
        };
        var at = new Option<string?>("--at")
        {
            Description =
                "The times in seconds, or for the frequency engine the frequencies in Hz; up to six by default.",
            HelpName = "A,B,C",
        };
        var model = new Option<string?>("--model")
        {
            Description = "The velocities, in place of the job's starting ones.",
            HelpName = "FILE",
        };
        Command command = shared.Writing(
            "wavefield",
            "Write and draw one shot's wavefield, into wavefield in the job's output directory.",
            [shot, at, model]
        );
        command.SetAction(parsed =>
        {
            var task = new JobWavefield
            {
                Shot = parsed.GetValue(shot) - 1,
                At = parsed.GetValue(at) is { } list ? FieldArguments.Numbers(list, "--at") : null,
                ModelFile = parsed.GetValue(model),
            };
            JobOptions onCpu = shared.OptionsOf(parsed, terminal) with { Device = Device.Cpu };
            task.Run(Job.Open(parsed.GetRequiredValue(shared.Job), onCpu), cancellation);
        });
        return command;
    }
}
