using System.CommandLine;
using Fwi.IO;

namespace Fwi.Cli;

/// <summary>
/// fwi convert: changes a field's format, unit, layout or grid, or copies traces to SEG-Y or Seismic Unix.
/// </summary>
internal static class ConvertCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var files = new FieldArguments();
        var units = new Option<string?>("--to-units")
        {
            Description = "The result's unit; SI by default.",
            HelpName = "UNIT",
        };
        var transpose = new Option<bool>("--to-transposed")
        {
            Description = "Write with x fastest, or with the shape [nx, nz].",
        };
        var crop = new Option<string?>("--crop")
        {
            Description = "The part to keep, in metres, ends included. An empty range keeps an axis whole.",
            HelpName = "Z0:Z1,X0:X1",
        };
        var resample = new Option<string?>("--resample")
        {
            Description = "The new cell size, or one for each axis.",
            HelpName = "H",
        };
        var slowness = new Option<bool>("--slowness")
        {
            Description = "Resample the reciprocal, which keeps a velocity model's travel times.",
        };
        Option[] changes = [units, transpose, crop, resample, slowness];
        Command command = files.NewCommand(
            "convert",
            "Convert a model between formats, units, layouts and grids, "
                + "or traces or a job's data to SEG-Y or Seismic Unix.",
            [.. changes, files.Traces.Interval, .. files.Traces.Geometry]
        );
        command.SetAction(parsed =>
        {
            var (input, output) = (parsed.GetRequiredValue(files.Input), parsed.GetRequiredValue(files.Output));
            files.RequireWritable(parsed);
            ArrayFormat? format = ArrayFile.ByExtension(output);
            if (
                format == ArrayFormat.Traces
                && changes.All(option => parsed.GetResult(option) is not { Implicit: false })
                && files.HoldsTraces(parsed)
            )
            {
                using JobTraces job = files.Traces.OpenJob(parsed, input);
                TraceFile traces = job.File;
                var copy = new TraceCopy(
                    traces,
                    output,
                    job.Interval,
                    new TraceWriter { Note = note => terminal.Warn(note) }
                );
                terminal.Warn(traces.Warnings);
                terminal.Track("converting", progress =>
                {
                    copy.Write(null, progress, cancellation);
                    return true;
                });
                terminal.Output.WriteLine($"Wrote {traces.Count} traces to {output}");
                return;
            }

            if (
                files
                    .Traces.Geometry.Append(files.Traces.Interval)
                    .FirstOrDefault(option => parsed.GetResult(option) is not null) is
                { } unused
            )
                throw new ArgumentException(
                    $"{unused.Name} has no effect unless traces are copied to SEG-Y or Seismic Unix."
                );
            if (JobTraces.IsJob(input))
                throw new ArgumentException(
                    "A job's traces are converted to .sgy or .su, and to no other format or grid."
                );
            bool regrids = parsed.GetValue(crop) is not null || parsed.GetValue(resample) is not null;
            Field field = files
                .Read(parsed, terminal, needsSpacing: regrids || format is ArrayFormat.Traces or ArrayFormat.Rsf)
                .Field;
            if (regrids)
            {
                Grid grid = Target(field.Grid, parsed.GetValue(crop), parsed.GetValue(resample));
                files.RequireFits(parsed, grid);
                field =
                    !parsed.GetValue(slowness) ? field.Resample(grid)
                    : field.Min > 0 ? field.Map(v => 1 / v).Resample(grid).Map(s => 1 / s)
                    : throw new ArgumentException("--slowness needs positive values.");
                terminal.Output.WriteLine($"The grid now spans {grid.Extents}.");
            }

            files.Write(
                parsed,
                field,
                terminal,
                options: new FieldFileOptions
                {
                    Units = parsed.GetValue(units),
                    Transposed = parsed.GetValue(transpose),
                }
            );
        });
        return command;
    }

    private static Grid Target(Grid grid, string? crop, string? resample)
    {
        string[] ranges = crop?.Split(',') ?? [];
        double[]? spacing = resample is null ? null : FieldArguments.Numbers(resample, "--resample");
        if (ranges.Length > grid.Rank || (spacing is { Length: > 1 } && spacing.Length != grid.Rank))
            throw new ArgumentException($"The field has {grid.Rank} axes, which --crop and --resample must match.");
        return new Grid([
            .. grid.Axes.Select(
                (axis, i) =>
                {
                    var (first, last) =
                        ranges.ElementAtOrDefault(i) is null or "" or ":" ? (axis.Origin, axis.End)
                        : FieldArguments.Numbers(ranges[i], "--crop", ':') is [double from, double to]
                        && from <= to
                        && axis.Contains(from)
                        && axis.Contains(to)
                            ? (axis[axis.Nearest(from)], to)
                        : throw new ArgumentException(
                            $"--crop's range '{ranges[i]}' must be FIRST:LAST within {axis}."
                        );
                    double step = spacing?[i % spacing.Length] ?? axis.Spacing,
                        count = step > 0 ? Math.Floor((Math.Max(0, last - first) / step) + 1e-6) + 1 : 1;
                    return new Axis((int)Math.Min(count, int.MaxValue), step, first);
                }
            ),
        ]);
    }
}
