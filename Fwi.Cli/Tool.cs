using System.CommandLine;
using System.CommandLine.Parsing;

namespace Fwi.Cli;

/// <summary>
/// Parses the command line, runs the command, and turns what goes wrong into a message and an exit status.
/// </summary>
internal static class Tool
{
    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var jobs = new JobCommands(terminal, cancellation);
        var root = new Command(
            "fwi",
            "Seismic full-waveform inversion. Exit status: 0 done, 2 bad input, 1 any other failure."
        )
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            Ranks.NewOption(),
            InitCommand.Create(terminal, cancellation),
            jobs.Plan(),
            jobs.Model(),
            jobs.Invert(),
            jobs.Check(),
            jobs.LCurve(),
            ProcessCommand.Create(terminal, cancellation),
            PickCommand.Create(terminal, cancellation),
            jobs.Tomography(),
            jobs.Dispersion(),
            StartCommand.Create(terminal),
            ImageCommand.Create(terminal, cancellation),
            MigrateCommand.Create(terminal, cancellation),
            WavefieldCommand.Create(terminal, cancellation),
            SmoothCommand.Create(terminal, cancellation),
            DipCommand.Create(terminal, cancellation),
            ConvertCommand.Create(terminal, cancellation),
            PlotCommand.Create(terminal),
            ImportToy2dacCommand.Create(terminal),
            ReproduceCommand.Create(terminal, cancellation),
            InfoCommand.Create(terminal, cancellation),
        };
        ParseResult parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        Outcome outcome = Attempt(() => Ranks.Run(parsed, terminal, () => Attempt(() => Invoke(parsed, terminal))));
        if (outcome.Message.Length > 0)
            terminal.Note(outcome.Message);
        return outcome.Status;
    }

    private static Outcome Invoke(ParseResult parsed, Terminal terminal)
    {
        // A command that takes any number of files would mistake an unknown option for a file name.
        IEnumerable<Token> names = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens);
        if (names.FirstOrDefault(name => name.Value is ['-', '-', _, ..] && !File.Exists(name.Value)) is { } unknown)
            throw new ArgumentException(
                $"fwi {parsed.CommandResult.Command.Name} has no option {unknown.Value}. --help lists its options."
            );
        int status = parsed.Invoke(
            new InvocationConfiguration
            {
                Output = terminal.Output,
                Error = terminal.Errors,
                EnableDefaultExceptionHandler = false,
            }
        );
        return new Outcome(parsed.Errors.Count > 0 && status != Outcome.Done ? Outcome.BadInput : status);
    }

    private static Outcome Attempt(Func<Outcome> work)
    {
        try
        {
            return work();
        }
        catch (OperationCanceledException stop)
        {
            return new Outcome(Outcome.Failed, stop is RankStoppedException ? "" : "Cancelled.");
        }
        catch (Exception error)
            when (error
                    is ArgumentException
                        or FormatException
                        or FileNotFoundException
                        or DirectoryNotFoundException
                        or UnauthorizedAccessException
                        or PlatformNotSupportedException
            )
        {
            return new Outcome(Outcome.BadInput, $"error: {error.Message}");
        }
        catch (Exception error)
        {
            // A full disk or too little memory needs no stack trace. Anything else is a bug, and gets one.
            return new Outcome(
                Outcome.Failed,
                $"error: {(error is IOException or OutOfMemoryException ? error.Message : error)}"
            );
        }
    }
}
