using System.CommandLine;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>fwi init: writes a commented job for a trace file.</summary>
internal sealed class InitCommand
{
    private readonly FieldArguments _layout = new();
    private readonly Argument<string[]> _traces = new("TRACES")
    {
        Description = "SEG-Y, Seismic Unix or SEG-2 files; or a job, whose [data] and [survey] are kept.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> _model = new("--model")
    {
        Description = "The starting velocity, which also gives the grid.",
        HelpName = "FILE",
    };
    private readonly Option<double?> _velocity = new("--velocity")
    {
        Description = "Without --model: the velocity near the sources in m/s; measured by default.",
        HelpName = "V",
    };
    private readonly Option<bool> _elastic = new("--elastic")
    {
        Description = "Write a job for elastic waves, which uses all the components.",
    };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The job to write.",
        HelpName = "FILE",
        DefaultValueFactory = _ => "job.toml",
    };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new InitCommand();
        var command = new Command(
            "init",
            "Write a commented job for a trace file. The options on a file's layout are for --model."
        )
        {
            self._traces,
            self._model,
            self._velocity,
            self._elastic,
            self._out,
            self._layout.Traces.Interval,
        };
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return self._layout.Complete(command, self._layout.Traces.Geometry);
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_out);
        string[] traces = parsed.GetRequiredValue(_traces);
        if (!InputFile.HasExtension(path, ".toml"))
            throw new ArgumentException($"--out names the job, which must end in .toml, not {path}.");
        _layout.RequireWritable(parsed, path);
        _layout.Traces.OpenJob(parsed, traces).Dispose();
        var draft = new JobDraft(traces)
        {
            Settings = _layout.Traces.SettingsOf(parsed),
            IsElastic = parsed.GetValue(_elastic),
            Velocity = parsed.GetValue(_velocity),
            Spacing = _layout.Spacing(parsed)?[0],
            Model = parsed.GetValue(_model) is { } model
                ? new DraftModel(
                    model,
                    _layout.Layout(parsed),
                    _layout.Read(parsed, model, terminal, needsSpacing: true, takesSampleFormat: false).Field
                )
                : null,
        };
        terminal.Print($"Wrote {path}. {string.Join(' ', draft.Write(path, cancellation))} Then run fwi invert on it.");
    }
}
