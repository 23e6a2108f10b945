using System.CommandLine;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Cli;

/// <summary>fwi plot: a picture of a model, or of traces.</summary>
internal static class PlotCommand
{
    private const int MostTraces = 2000;

    public static Command Create(Terminal terminal)
    {
        var files = new FieldArguments();
        var output = new Option<string?>("--out") { Description = "The picture; the file's name with .png, in this directory, by default.", HelpName = "PNG" };
        var range = new Option<string?>("--range") { Description = "The ends of the colour scale.", HelpName = "MIN,MAX" };
        var label = new Option<string>("--label") { Description = "The colour scale's label.", HelpName = "TEXT", DefaultValueFactory = _ => "value" };
        var shot = new Option<long?>("--shot") { Description = "Only the traces of this field record.", HelpName = "N" };
        var gain = new Option<double>("--gain") { Description = "Multiply traces by this power of time; 2 suits raw shots.", HelpName = "POWER" };
        Command command = files.Complete(
            new Command("plot", "Draw a model, or traces against time. A SEG-Y file is drawn as a model if --spacing is given.") { files.Input },
            output,
            range,
            label,
            shot,
            gain);
        command.SetAction(parsed =>
        {
            string input = parsed.GetRequiredValue(files.Input), title = Path.GetFileName(input), path = parsed.GetValue(output) ?? title + ".png";
            if (!InputFile.HasExtension(path, ".png"))
                throw new ArgumentException($"{path}: the picture is a PNG file, so give it that extension.");
            files.RequireWritable(parsed, path);
            Picture picture;
            if (files.HoldsTraces(parsed))
            {
                var (traces, hasTime) = Traces(input, parsed.GetValue(shot), parsed.GetValue(gain));
                picture = Picture.Image(traces, title, Scale(traces), "trace", hasTime ? "time (s)" : "sample");
            }
            else
            {
                var (field, hasSpacing) = files.Read(parsed, terminal, needsSpacing: false);
                Grid grid = field.Grid;
                if (grid.Rank == 3)
                    (field, title) = (field.Slice(2, grid.Y.Count / 2), Invariant($"{title}, at y = {grid.Y[grid.Y.Count / 2]}"));
                picture = hasSpacing ? Picture.Section(field, title, Scale(field)) : Picture.Image(field, title, Scale(field), "column", "row");
            }

            AtomicFile.Write(path, stream => stream.Write(picture.Png.Span));
            terminal.Output.WriteLine($"Wrote {path}");

            ColorScale Scale(Field values)
            {
                ColorScale scale =
                    values.Min < 0
                        ? ColorScale.AboutZero(parsed.GetRequiredValue(label), values)
                        : new ColorScale(values.Min, values.Max, parsed.GetRequiredValue(label));
                return parsed.GetValue(range) is not { } text ? scale
                    : FieldArguments.Numbers(text, "--range") is [double min, double max] && min < max ? scale with { Min = min, Max = max }
                    : throw new ArgumentException("--range needs MIN,MAX, the lower first.");
            }
        });
        return command;
    }

    // A long file is thinned to about as many traces as there are pixels.
    private static (Field Traces, bool HasTime) Traces(string path, long? shot, double gain)
    {
        using var file = new TraceFile(path);
        int[] chosen = [.. Enumerable.Range(0, file.Count).Where(trace => shot is null || file.ReadHeader(trace).Shot == shot)];
        if (chosen.Length == 0)
            throw new ArgumentException(shot is null ? $"{path} has headers, but no traces." : $"{path} has no field record {shot}. fwi info gives the range.");
        int step = 1 + ((chosen.Length - 1) / MostTraces);
        var grid = new Grid(
            new Axis(file.Samples, file.Interval ?? 1, file.Interval is null ? 1 : file.ReadHeader(chosen[0]).Delay),
            new Axis(1 + ((chosen.Length - 1) / step), step, 1));
        double[] values = new double[grid.Size];
        for (int column = 0; column < grid.X.Count; column++)
            file.ReadTrace(chosen[column * step], values.AsSpan(column * file.Samples, file.Samples));
        IEnumerable<double> gained = values.Select((value, i) => value * Math.Pow(Math.Abs(grid.Z[i % file.Samples]), gain));
        return (new Field(grid, [.. gained.Select(value => double.IsFinite(value) ? value : 0)]), file.Interval is not null);
    }
}
