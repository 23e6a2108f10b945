using System.CommandLine;

namespace Fwi.Cli;

/// <summary>Parses the command line, runs the command, and turns what goes wrong into a message and an exit status.</summary>
internal static class Tool
{
    public const int Done = 0, Failed = 1, BadInput = 2;

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var root = new Command("fwi", "Seismic full-waveform inversion. Exit status: 0 done, 2 bad input, 1 any other failure.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            ModelCommand.Create(terminal, cancellation),
            InvertCommand.Create(terminal, cancellation),
            CheckCommand.Create(terminal, cancellation),
            LCurveCommand.Create(terminal, cancellation),
            ProcessCommand.Create(terminal, cancellation),
            StartCommand.Create(terminal),
            ImageCommand.Create(terminal, cancellation),
            MigrateCommand.Create(terminal, cancellation),
            SmoothCommand.Create(terminal, cancellation),
            DipCommand.Create(terminal, cancellation),
            ConvertCommand.Create(terminal, cancellation),
            PlotCommand.Create(terminal),
            ImportToy2dacCommand.Create(terminal),
            ReproduceCommand.Create(terminal, cancellation),
            InfoCommand.Create(terminal, cancellation),
        };
        ParseResult parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            int status = parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = terminal.Output,
                    Error = terminal.Errors,
                    EnableDefaultExceptionHandler = false,
                });
            return parsed.Errors.Count > 0 && status != Done ? BadInput : status;
        }
        catch (OperationCanceledException)
        {
            terminal.Note("Cancelled.");
            return Failed;
        }
        catch (Exception error)
            when (error is ArgumentException or FormatException or FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException)
        {
            terminal.Note($"error: {error.Message}");
            return BadInput;
        }
        catch (Exception error)
        {
            // A full disk or too little memory is the machine's fault, and needs no stack trace. Anything else is ours.
            terminal.Note($"error: {(error is IOException or OutOfMemoryException ? error.Message : error)}");
            return Failed;
        }
    }
}
