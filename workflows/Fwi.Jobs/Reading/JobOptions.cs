using System.Globalization;
using System.Text.RegularExpressions;

namespace Fwi.Jobs;

/// <summary>How a job is run, apart from what its file says.</summary>
public sealed record JobOptions
{
    /// <summary>The threads to use, in place of the job's.</summary>
    public int? Threads { get; init; }

    /// <summary>The bytes for factors and wavefields, in place of the job's.</summary>
    public long? Memory { get; init; }

    /// <summary>What computes the wavefields, in place of the job's device.</summary>
    public Device? Device { get; init; }

    /// <summary>The ranks that share the work. Each must open the job and run the same task.</summary>
    public Cluster Cluster { get; init; } = Cluster.Alone;

    /// <summary>Where results, warnings and progress are told; by default nowhere.</summary>
    public JobMonitor Monitor { get; init; } = new();

    /// <summary>Whether earlier results may be replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>
    /// A change to every stage, the automatic plan's too, for what a file cannot say: your own misfit, penalty,
    /// parameterisation or optimiser. The stage comes with its fit and all its other settings filled in.
    /// </summary>
    public Func<Stage, Stage>? Adjust { get; init; }

    /// <summary>Your own kinds of wave. A job chooses one by giving its name as physics.waves.</summary>
    public IReadOnlyList<Physics> Waves { get; init; } = [];

    /// <summary>
    /// Your own engines, by the name that a job gives as physics.engine. Each function is given the built-in engine
    /// that the job's keys describe, and makes yours from its grid, survey, settings, and frequencies or times.
    /// </summary>
    public IReadOnlyDictionary<string, Func<Engine, Engine>> Engines { get; init; } =
        new Dictionary<string, Func<Engine, Engine>>();

    /// <summary>Reads a size such as "4 GB" or "512MiB".</summary>
    public static long ParseMemory(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        Match match = Regex.Match(text.Trim().ToUpperInvariant(), @"^([0-9]{1,6}(?:\.[0-9]+)?)\s*([KMGT])(I?)B?$");
        if (match.Success)
        {
            int power = 1 + "KMGT".IndexOf(match.Groups[2].Value, StringComparison.Ordinal);
            double unit = Math.Pow(match.Groups[3].Length > 0 ? 1024 : 1000, power);
            if (double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * unit is >= 1 and var bytes)
                return (long)bytes;
        }

        throw new FormatException(
            $"'{text}' is not an amount of memory. Give a number and a unit, such as 4GB or 500MB."
        );
    }
}
