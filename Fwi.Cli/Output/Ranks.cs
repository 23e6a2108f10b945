using System.CommandLine;
using System.Globalization;
using Fwi.Mpi;

namespace Fwi.Cli;

/// <summary>How a command ended: its exit status, and any message still to be printed.</summary>
internal readonly record struct Outcome(int Status, string Message = "")
{
    public const int Done = 0,
        Failed = 1,
        BadInput = 2;
}

/// <summary>Runs a command on the ranks of an MPI job. Only rank 0 prints and writes files.</summary>
internal static class Ranks
{
    private const string Flag = "--mpi";

    // The commands that run on every rank. The others have no shots or frequencies to distribute.
    private static readonly string[] Spreading =
    [
        "plan",
        "model",
        "invert",
        "tomography",
        "check",
        "l-curve",
        "image",
        "migrate",
        "reproduce",
    ];

    public static Option<bool> NewOption() =>
        new(Flag) { Description = "Run as one rank of an MPI job, which mpiexec starts.", Recursive = true };

    public static Cluster Of(ParseResult parsed) => parsed.GetValue<bool>(Flag) ? MpiCluster.World : Cluster.Alone;

    public static Outcome Run(ParseResult parsed, Terminal terminal, Func<Outcome> command)
    {
        string name = parsed.CommandResult.Command.Name;
        if (!parsed.GetValue<bool>(Flag))
        {
            return Launcher.Current is { Copies: > 1 } launcher && name is not ("fwi" or "info")
                ? throw new ArgumentException(
                    $"{launcher.Copies} copies were started, and each would write the same results. "
                        + $"Add {Flag} to make them one job. "
                        + $"If each has a job of its own, unset {launcher.Variable} for it."
                )
                : command();
        }

        Cluster world = MpiCluster.World;
        if (!world.IsRoot)
            terminal.Silence();
        if (world is MpiCluster { Warning: { } warning })
            terminal.Warn(warning);
        Outcome own = world.IsRoot || Spreading.Contains(name) ? command() : new Outcome(Outcome.Done);
        Outcome[] all =
        [
            .. MpiCluster
                .Finish($"{own.Status}{own.Message}")
                .Select(words => new Outcome(int.Parse(words[..1], CultureInfo.InvariantCulture), words[1..])),
        ];

        // Report the rank that caused the failure. Ranks that only stopped because of it have no message.
        var (rank, cause) = all.Index().MaxBy(outcome => (outcome.Item.Message.Length > 0, outcome.Item.Status));
        return rank == 0 || cause.Message.Length == 0
            ? cause
            : cause with
            {
                Message = $"{cause.Message} (on rank {rank})",
            };
    }
}
