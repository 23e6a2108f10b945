using System.CommandLine;
using Fwi.Gpu;

namespace Fwi.Cli;

/// <summary>The arguments and options that several commands take.</summary>
internal sealed class SharedOptions
{
    public Argument<string> Job { get; } = new("JOB") { Description = "The job file (TOML)." };

    public Option<int?> Threads { get; } =
        new("--threads")
        {
            Description = "The threads to use; all by default. Results do not depend on it.",
            HelpName = "N",
        };

    public Option<string?> Memory { get; } =
        new("--memory")
        {
            Description = "The budget for factors and wavefields, such as 4GB; half the machine's, or 90 % of a GPU's.",
            HelpName = "SIZE",
        };

    public Option<string> Device { get; } =
        new Option<string>("--device")
        {
            Description = "What computes the wavefields; the CPU by default.",
        }.AcceptOnlyFromAmong("cpu", "gpu");

    public Option<bool> Resume { get; } =
        new("--resume") { Description = "Go on from the output directory's checkpoint, or start if it has none." };

    public Option<bool> Overwrite { get; } = new("--overwrite") { Description = "Replace earlier results." };

    /// <summary>A command on a job that writes no results.</summary>
    public Command Reading(string name, string description) => new(name, description) { Job, Device, Threads, Memory };

    /// <summary>A command on a job that writes results. Its own options come before the shared ones.</summary>
    public Command Writing(string name, string description, params Option[] own)
    {
        var command = new Command(name, description) { Job };
        Array.ForEach([.. own, Threads, Memory, Overwrite], command.Add);
        return command;
    }

    /// <summary>Such a command that computes many wavefields, and so takes a device.</summary>
    public Command Propagating(string name, string description, params Option[] own) =>
        Writing(name, description, [.. own, Device]);

    public JobOptions ResourcesOf(ParseResult parsed) =>
        new()
        {
            Threads = parsed.GetValue(Threads) is < 1
                ? throw new ArgumentException("--threads must be at least 1.")
                : parsed.GetValue(Threads),
            Memory = parsed.GetValue(Memory) is { } memory ? JobOptions.ParseMemory(memory) : null,
            Device = parsed.GetValue(Device) switch
            {
                "gpu" => GpuDevice.Open(Ranks.Of(parsed)),
                "cpu" => Fwi.Device.Cpu,
                _ => null,
            },
            Cluster = Ranks.Of(parsed),
            Overwrite = parsed.GetValue(Overwrite),
        };

    public JobOptions OptionsOf(ParseResult parsed, Terminal terminal) =>
        ResourcesOf(parsed) with
        {
            Monitor = terminal,
        };

    public Job OpenJob(ParseResult parsed, Terminal terminal) =>
        Jobs.Job.Open(parsed.GetRequiredValue(Job), OptionsOf(parsed, terminal));
}
