using System.CommandLine;
using Fwi.IO;
using Fwi.Planning;

namespace Fwi.Cli;

/// <summary>fwi init: writes a commented job for a trace file.</summary>
internal sealed class InitCommand
{
    // So many shots show the band and the velocity near the sources.
    private const int ShotsToRead = 24;

    private readonly FieldArguments _layout = new();
    private readonly Argument<string[]> _traces = new("TRACES")
    {
        Description = "One or more SEG-Y, Seismic Unix or SEG-2 files, with their geometry in the headers.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> _model = new("--model") { Description = "The starting velocity, which also gives the grid.", HelpName = "FILE" };
    private readonly Option<string> _out = new("--out") { Description = "The job to write.", HelpName = "FILE", DefaultValueFactory = _ => "job.toml" };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new InitCommand();
        var command = new Command("init", "Write a commented job for a trace file. The options on a file's layout are for --model.")
        {
            self._traces, self._model, self._out, self._layout.Traces.Interval,
        };
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return self._layout.Complete(command);
    }

    // The survey of a few evenly spread shots, with their traces.
    private static TimeData Sample(TraceFile file, SurveyExtent extent, double interval, CancellationToken cancellation)
    {
        var recorded = new RecordedSurvey(file, extent.Box, extent.Placement);
        recorded = recorded.SelectShots(recorded.Survey.EveryNthShot(1 + (recorded.Survey.Shots.Length / ShotsToRead)));
        ShotRecord first = recorded.ReadShots(interval).First();
        var time = new TimeAxis(first.Samples, first.Interval, first.Delays[0]);
        InputFile.RequireRoom((double)recorded.Survey.TraceCount * time.Samples, file.Path);
        return TimeData.FromRecords(recorded.Survey, recorded.ReadShots(interval), time, null, cancellation);
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_out);
        string[] traces = parsed.GetRequiredValue(_traces);
        if (!InputFile.HasExtension(path, ".toml"))
            throw new ArgumentException($"--out names the job, which must end in .toml, not {path}.");
        _layout.RequireWritable(parsed, path);
        using TraceFile file = _layout.Traces.Open(parsed, traces);
        double? given = _layout.Traces.Seconds(parsed, file);
        double interval = file.RequireInterval(given, "--dt");
        var extent = new SurveyExtent(file);
        var template = new JobTemplate(path, file, extent)
        {
            Names = traces,
            Interval = given,
            SampleFormat = parsed.GetValue(_layout.Traces.SampleFormat),
        };
        string text;
        if (parsed.GetValue(_model) is { } model)
        {
            Field vp = _layout.Read(parsed, model, terminal, needsSpacing: true, takesSampleFormat: false).Field;
            text = template.ForModel(model, _layout.Layout(parsed), vp);
        }
        else
        {
            var advice = new GridAdvice(Sample(file, extent, interval, cancellation), cancellation);
            text = template.ForAdvice(advice, _layout.Spacing(parsed)?[0] ?? advice.Spacing);
        }

        AtomicFile.Write(path, text);
        terminal.Output.WriteLine($"Wrote {path}. {string.Join(' ', template.ToCheck)} Then run fwi invert on it.");
    }
}
