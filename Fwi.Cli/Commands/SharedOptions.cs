using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Fwi.Cli;

/// <summary>What the command line allows a computation to use.</summary>
internal sealed record Resources(int? Threads, long? Memory)
{
    public Cluster Cluster { get; init; } = Cluster.Alone;

    /// <summary>Reads a size such as "4 GB" or "512MiB".</summary>
    public static long ParseMemory(string text)
    {
        Match match = Regex.Match(text.Trim().ToUpperInvariant(), @"^([0-9]{1,6}(?:\.[0-9]+)?)\s*([KMGT])(I?)B?$");
        double bytes = match.Success
            ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
                * Math.Pow(match.Groups[3].Length > 0 ? 1024 : 1000, 1 + "KMGT".IndexOf(match.Groups[2].Value, StringComparison.Ordinal))
            : 0;
        return bytes >= 1 ? (long)bytes : throw new FormatException($"'{text}' is not an amount of memory. Give a number and a unit, such as 4GB or 500MB.");
    }
}

/// <summary>The arguments and options that several commands take.</summary>
internal sealed class SharedOptions
{
    public Argument<string> Job { get; } = new("JOB") { Description = "The job file (TOML)." };

    public Option<int?> Threads { get; } =
        new("--threads") { Description = "The threads to use; all by default. Results do not depend on it.", HelpName = "N" };

    public Option<string?> Memory { get; } =
        new("--memory") { Description = "The budget for factors and wavefields, such as 4GB; half the machine's by default.", HelpName = "SIZE" };

    public Option<bool> Overwrite { get; } = new("--overwrite") { Description = "Replace earlier results." };

    public Resources ResourcesOf(ParseResult parsed) => new(
        parsed.GetValue(Threads) is < 1 ? throw new ArgumentException("--threads must be at least 1.") : parsed.GetValue(Threads),
        parsed.GetValue(Memory) is { } memory ? Resources.ParseMemory(memory) : null)
    {
        Cluster = Ranks.Of(parsed),
    };

    public Job LoadJob(ParseResult parsed, Terminal terminal, bool willWriteData = false) =>
        new(parsed.GetRequiredValue(Job), ResourcesOf(parsed), note => terminal.Warn(note), willWriteData);
}
