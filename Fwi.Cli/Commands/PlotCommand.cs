using System.CommandLine;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Cli;

/// <summary>fwi plot: a picture of a model, of traces, or of a survey's geometry.</summary>
internal sealed class PlotCommand
{
    private const int MostTraces = 2000;

    private readonly FieldArguments _files = new();
    private readonly Argument<string[]> _more = new("MORE")
    {
        Description = "Further trace files.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string?> _out = new("--out")
    {
        Description = "The picture; the file's name with .png, in this directory, by default.",
        HelpName = "PNG",
    };
    private readonly Option<string?> _range = new("--range")
    {
        Description = "The ends of the colour scale.",
        HelpName = "MIN,MAX",
    };
    private readonly Option<string> _label = new("--label")
    {
        Description = "The colour scale's label.",
        HelpName = "TEXT",
        DefaultValueFactory = _ => "value",
    };
    private readonly Option<long?> _shot = new("--shot")
    {
        Description = "Only the traces of this field record. A job is then drawn as its traces.",
        HelpName = "N",
    };
    private readonly Option<double> _gain = new("--gain")
    {
        Description = "Multiply traces by this power of time; 2 suits raw shots.",
        HelpName = "POWER",
    };
    private readonly Option<bool> _normalize = new("--normalize")
    {
        Description = "Scale each trace to its own peak, as land records need.",
    };
    private readonly Option<double?> _until = new("--until")
    {
        Description = "The last time to draw, in seconds.",
        HelpName = "T",
    };
    private readonly Option<bool> _geometry = new("--geometry")
    {
        Description = "Draw the sources and receivers of trace files, or of a job.",
    };

    public static Command Create(Terminal terminal)
    {
        var self = new PlotCommand();
        var command = new Command(
            "plot",
            "Draw a model, traces against time, or a survey. A SEG-Y file is drawn as a model if --spacing is given."
        )
        {
            self._files.Input,
            self._more,
        };
        command.SetAction(parsed => self.Run(parsed, terminal));
        return self._files.Complete(
            command,
            [
                self._out,
                self._range,
                self._label,
                self._shot,
                self._gain,
                self._normalize,
                self._until,
                self._geometry,
                self._files.Traces.Interval,
                .. self._files.Traces.Geometry,
            ]
        );
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        string[] inputs = [parsed.GetRequiredValue(_files.Input), .. parsed.GetValue(_more) ?? []];
        string title = Path.GetFileName(inputs[0]),
            path = parsed.GetValue(_out) ?? title.Replace('*', '_').Replace('?', '_') + ".png";
        if (!InputFile.HasExtension(path, ".png"))
            throw new ArgumentException($"{path}: the picture is a PNG file, so give it that extension.");
        _files.RequireWritable(parsed, path);
        title += inputs.Length > 1 ? $" and {inputs.Length - 1} more" : "";
        Picture picture =
            parsed.GetValue(_geometry) || (JobTraces.IsJob(inputs[0]) && parsed.GetValue(_shot) is null)
                ? Geometry(parsed, inputs, terminal)
            : inputs.Length > 1 || _files.HoldsTraces(parsed) ? Traces(parsed, inputs, title, terminal)
            : Model(parsed, title, terminal);
        AtomicFile.Write(path, stream => stream.Write(picture.Png.Span));
        terminal.Output.WriteLine($"Wrote {path}");
    }

    private Picture Geometry(ParseResult parsed, string[] inputs, Terminal terminal)
    {
        if (inputs is [var path] && JobTraces.IsJob(path) && JobTraces.IsWhole(path))
        {
            Engine engine = Job.Open(path, new JobOptions { Monitor = terminal, Device = Device.Cpu }).Engine;
            return Picture.Geometry(engine.Survey, engine.Grid);
        }

        using JobTraces job = _files.Traces.OpenJob(parsed, inputs);
        TraceFile file = job.File;
        var extent = new SurveyExtent(file);
        return Picture.Geometry(
            new RecordedSurvey(file, extent.Box, extent.Placement with { Note = note => terminal.Warn(note) }).Survey
        );
    }

    private Picture Model(ParseResult parsed, string title, Terminal terminal)
    {
        var (field, hasSpacing) = _files.Read(parsed, terminal, needsSpacing: false);
        Grid grid = field.Grid;
        if (grid.Rank == 3)
            (field, title) = (
                field.Slice(2, grid.Y.Count / 2),
                Invariant($"{title}, at y = {grid.Y[grid.Y.Count / 2]}")
            );
        return hasSpacing
            ? Picture.Section(field, title, Scale(parsed, field))
            : Picture.Image(field, title, Scale(parsed, field), "column", "row");
    }

    // A long file is thinned to about as many traces as there are pixels. Each trace is shifted by its own delay.
    private Picture Traces(ParseResult parsed, string[] inputs, string title, Terminal terminal)
    {
        using JobTraces job = _files.Traces.OpenJob(parsed, inputs);
        TraceFile file = job.File;
        double? stated = job.Interval ?? file.Interval;
        long? shot = parsed.GetValue(_shot);
        int[] chosen =
        [
            .. Enumerable
                .Range(0, file.Count)
                .Where(trace =>
                    file.ReadHeader(trace) is var header
                    && header.Shot == (shot ?? header.Shot)
                    && header.Kind == (file.Options.TraceCode ?? header.Kind)
                ),
        ];
        if (chosen.Length == 0)
            throw new ArgumentException(
                shot is null
                    ? $"{file.Path} has headers, but no traces."
                    : $"{file.Path} has no field record {shot}. fwi info gives the range."
            );
        if (stated is null && file.Review.IntervalConflict is { } conflict)
            terminal.Warn($"{file.Path} states more than one sample interval: {conflict}. The picture counts samples.");

        // Components have their own units, so each has its own panel and scale.
        bool hasSeveral =
            file.TraceCodes.Keys.Where(TraceCodes.IsSeismic).DistinctBy(TraceCodes.ComponentOf).Count() > 1;
        if (!hasSeveral || file.Options.TraceCode is not null)
            return Panel(parsed, file, chosen, stated, title);
        IEnumerable<Picture> panels = chosen
            .GroupBy(trace => file.ReadHeader(trace).Kind)
            .Where(traces => TraceCodes.IsSeismic(traces.Key))
            .Select(traces =>
                Panel(parsed, file, [.. traces], stated, $"{title}: code {TraceCodes.Describe(traces.Key)}")
            );
        return Picture.Tile(title, 1, panels);
    }

    private Picture Panel(ParseResult parsed, TraceFile file, int[] chosen, double? stated, string title)
    {
        int step = 1 + ((chosen.Length - 1) / MostTraces);
        chosen = [.. chosen.Where((_, i) => i % step == 0)];
        double interval = stated ?? 1;
        double[] delays = [.. chosen.Select(trace => stated is null ? 1 : file.ReadHeader(trace).Delay)];
        double first = delays.Min(),
            rows = file.Samples + Math.Min(Math.Round((delays.Max() - first) / interval), 4.0 * file.Samples);
        rows = Math.Min(rows, Math.Floor((parsed.GetValue(_until) - first) / interval ?? rows) + 1);
        var grid = new Grid(
            new Axis(
                rows >= 1
                    ? (int)rows
                    : throw new ArgumentException(Invariant($"--until comes before the traces start, at {first} s.")),
                interval,
                first
            ),
            new Axis(chosen.Length, step, 1)
        );

        double[] values = new double[grid.Size],
            samples = new double[file.Samples];
        foreach (var (column, trace) in chosen.Index())
        {
            file.ReadTrace(trace, samples);
            int top = (int)Math.Min(Math.Round((delays[column] - first) / interval), rows);
            double power = parsed.GetValue(_gain);
            IEnumerable<double> gained = samples
                .Take(grid.Z.Count - top)
                .Select((value, i) => value * Math.Pow(Math.Abs(grid.Z[top + i]), power));
            double[] shown = [.. gained.Select(value => double.IsFinite(value) ? value : 0)];
            double peak = parsed.GetValue(_normalize) ? shown.Select(Math.Abs).DefaultIfEmpty().Max() : 0;
            shown
                .Select(value => peak > 0 ? value / peak : value)
                .ToArray()
                .CopyTo(values, (column * grid.Z.Count) + top);
        }

        var traces = Field.Own(grid, values);
        return Picture.Image(traces, title, Scale(parsed, traces), "trace", stated is null ? "sample" : "time (s)");
    }

    private ColorScale Scale(ParseResult parsed, Field values)
    {
        string label = parsed.GetRequiredValue(_label);
        ColorScale scale =
            values.Min < 0 ? ColorScale.AboutZero(label, values) : new ColorScale(values.Min, values.Max, label);
        return parsed.GetValue(_range) is not { } text ? scale
            : FieldArguments.Numbers(text, "--range") is [double min, double max] && min < max
                ? scale with
                {
                    Min = min,
                    Max = max,
                }
            : throw new ArgumentException("--range needs MIN,MAX, the lower first.");
    }
}
