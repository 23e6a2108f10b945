using System.CommandLine;
using Fwi.IO;
using Fwi.Tomography;

namespace Fwi.Cli;

/// <summary>fwi pick: first breaks from trace files.</summary>
internal static class PickCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var (shared, traces) = (new SharedOptions(), new TraceArguments());
        var files = new Argument<string[]>("TRACES... OUT")
        {
            Description = "SEG-Y, Seismic Unix or SEG-2 files, and last the picks: a table such as picks.csv, or .sgt.",
            Arity = ArgumentArity.OneOrMore,
        };
        var period = new Option<double?>("--period")
        {
            Description = "The first arrivals' dominant period in seconds; measured by default.",
            HelpName = "S",
        };
        var lag = new Option<double>("--lag")
        {
            Description = "The seconds from time zero to the start of the wavelet, which are taken off the picks.",
            HelpName = "S",
        };
        var command = new Command("pick", "Pick first breaks, and draw them on the gathers.")
        {
            files,
            period,
            lag,
            traces.Interval,
            traces.SampleFormat,
            shared.Threads,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            if (parsed.GetRequiredValue(files) is not [_, .., var output] names)
                throw new ArgumentException("Name the traces and then the picks, as in: fwi pick line.sgy picks.csv");
            using TraceFile file = traces.Open(parsed, names[..^1]);
            new TracePicking
            {
                Picker = new FirstBreakPicker { Period = parsed.GetValue(period), Lag = parsed.GetValue(lag) },
                Interval = file.RequireInterval(traces.Seconds(parsed, file), "--dt"),
                Options = shared.ResourcesOf(parsed) with { Monitor = terminal },
            }.Run(file, output, cancellation);
        });
        return command;
    }
}
