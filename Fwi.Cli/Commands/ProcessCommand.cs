using System.CommandLine;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>fwi process: the preprocessing of field traces, from one file to another.</summary>
internal sealed class ProcessCommand
{
    private readonly SharedOptions _shared = new();
    private readonly Argument<string> _input = new("IN")
    {
        Description = "Trace files, or an array of [trace, sample] or [gather, trace, sample].",
    };
    private readonly Argument<string> _output = new("OUT")
    {
        Description = "SEG-Y or Seismic Unix, which keeps the input's headers, or .npy.",
    };
    private readonly Option<double?> _edit = new("--edit")
    {
        Description = "Kill traces this many times as strong as their neighbours.",
        HelpName = "FACTOR",
    };
    private readonly Option<double?> _fk = new("--fk")
    {
        Description = "Remove events slower than this, in m/s.",
        HelpName = "V",
    };
    private readonly Option<string?> _whiten = new("--whiten")
    {
        Description = "Flatten the spectrum between these Hz, with minimum phase.",
        HelpName = "LOW,HIGH",
    };
    private readonly Option<string?> _lineSource = new("--line-source") { Description = "The 3D-to-2D correction." };
    private readonly Option<double?> _velocity = new("--line-source-velocity")
    {
        Description = "The physical correction's velocity; 1500 m/s by default.",
        HelpName = "V",
    };
    private readonly Option<string?> _band = new("--band")
    {
        Description = "A streamer band from 1 to 6, or Hz as PASS,STOP or STOP,PASS,PASS,STOP.",
        HelpName = "BAND",
    };
    private readonly TraceArguments _traces = new();
    private readonly Option<string?> _axes = new("--axes")
    {
        Description = "An array's axes, if they are in another order.",
        HelpName = "shot,sample,receiver",
    };
    private readonly Option<string?> _array = new("--array")
    {
        Description = "The array to take from a file of several.",
        HelpName = "NAME",
    };
    private readonly Option<double?> _spacing = new("--spacing")
    {
        Description = "The metres between traces, if the file does not say.",
        HelpName = "H",
    };

    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var self = new ProcessCommand();
        self._lineSource.AcceptOnlyFromAmong([.. JobWords.LineSources.Select(choice => choice.Word)]);
        var command = new Command(
            "process",
            "Edit, F-K filter, whiten, correct to 2D and band-pass traces, in that order."
        )
        {
            self._input,
            self._output,
            self._edit,
            self._fk,
            self._whiten,
            self._lineSource,
            self._velocity,
            self._band,
            self._traces.Interval,
            self._spacing,
            self._traces.SampleFormat,
            self._axes,
            self._array,
            self._shared.Threads,
            self._shared.Overwrite,
        };
        command.SetAction(parsed => self.Run(parsed, terminal, cancellation));
        return command;
    }

    // Returns the action that writes the result. It checks now, before the work, that the headers can hold it.
    private static Action Writer(
        string output,
        TimeData data,
        TraceFile? file,
        int[]? shape,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var writer = new TraceWriter { Note = note => terminal.Warn(note) };
        if (ArrayFile.ByExtension(output) == ArrayFormat.Npy)
        {
            if (data.Time.Delay != 0)
                terminal.Warn(
                    Invariant($"The traces start at {data.Time.Delay:G6} s, which {output} cannot say. ")
                        + "Give a job that as data.delay."
                );
            var array = new NumericArray(
                shape ?? [data.Survey.TraceCount, data.Time.Samples],
                data.Storage,
                FirstAxisFastest: false
            );
            return () => AtomicFile.Write(output, stream => NpyFormat.Write(stream, array));
        }

        if (file is null)
        {
            writer.RequireFits(output, data.Survey, data.Time);
            return () => writer.Write(output, data.Records);
        }

        var copy = new TraceCopy(file, output, data.Time.Interval, writer);
        return () => copy.Write(data, null, cancellation);
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var (input, output, steps) = (parsed.GetRequiredValue(_input), parsed.GetRequiredValue(_output), Steps(parsed));
        DataFile.RequireWritableFormat(output, inTime: true);
        AtomicFile.RequireWritable(output, parsed.GetValue(_shared.Overwrite));
        double? spacing = parsed.GetValue(_spacing) is double h ? Sign.Positive(h, "--spacing must be positive") : null;
        using TraceFile? file = ArrayFile.Detect(input) == ArrayFormat.Traces ? _traces.Open(parsed, input) : null;
        var reader = new DataReader
        {
            Axes = parsed.GetValue(_axes)?.Split(',', StringSplitOptions.TrimEntries),
            Array = parsed.GetValue(_array),
        };
        if (file is not null && reader != new DataReader())
            throw new ArgumentException($"--axes and --array apply to arrays, and {input} is a trace file.");
        int[]? shape = null;
        bool needsOneDelay = steps.SlowestVelocity is not null || steps.LineSource != LineSourceCorrection.None;
        TimeData data = file is null
            ? LooseGathers.Read(new DataArray(input, reader), _traces.Seconds(parsed), spacing, out shape)
            : LooseGathers.Read(
                file,
                file.RequireInterval(_traces.Seconds(parsed, file), "--dt"),
                spacing,
                needsOneDelay,
                cancellation
            );
        terminal.Warn(file?.Warnings ?? []);
        Action write = Writer(output, data, file, shape, terminal, cancellation);
        if (
            steps.SlowestVelocity is not null
            && data.Survey.Shots.All(shot => shot.Receivers.All(receiver => receiver == shot.Receivers[0]))
        )
            throw new ArgumentException(
                $"{input} does not say how far apart its traces are, which the F-K filter needs. "
                    + "Give it, as in --spacing 25."
            );

        IReadOnlyList<int> killed = terminal.Track("processing", progress => steps.Apply(data, progress, cancellation));
        write();

        string numbers =
            string.Join(", ", killed.Take(20).Select(trace => trace + 1)) + (killed.Count > 20 ? ", ..." : "");
        if (steps.NoisyTraceFactor is not null)
            terminal.Output.WriteLine(
                killed.Count == 0 ? "No trace is noisy." : $"Killed {killed.Count} noisy traces: {numbers}"
            );
        terminal.Output.WriteLine(
            $"Wrote {data.Survey.TraceCount} traces in {data.Survey.Shots.Length} gathers to {output}"
        );
    }

    private Preprocessing Steps(ParseResult parsed)
    {
        var none = new Preprocessing { Threads = _shared.ResourcesOf(parsed).Threads ?? Environment.ProcessorCount };
        Preprocessing steps = none with
        {
            NoisyTraceFactor = parsed.GetValue(_edit),
            SlowestVelocity = parsed.GetValue(_fk),
            Whitening =
                parsed.GetValue(_whiten) is not { } range ? null
                : FieldArguments.Numbers(range, "--whiten") is [double low, double high] ? (low, high)
                : throw new ArgumentException($"--whiten needs two frequencies, as in 2,20, not '{range}'."),
            LineSource = JobWords
                .LineSources.FirstOrDefault(choice => choice.Word == parsed.GetValue(_lineSource))
                .Kind,
            Band = parsed.GetValue(_band) is { } band ? JobWords.Band(FieldArguments.Numbers(band, "--band")) : null,
        };
        if (parsed.GetValue(_velocity) is not null && steps.LineSource != LineSourceCorrection.Physical)
            throw new ArgumentException("--line-source-velocity has no effect without --line-source physical.");
        return steps == none
            ? throw new ArgumentException("Name at least one step: --edit, --fk, --whiten, --line-source or --band.")
            : steps with
            {
                LineSourceVelocity = parsed.GetValue(_velocity) ?? none.LineSourceVelocity,
            };
    }
}
