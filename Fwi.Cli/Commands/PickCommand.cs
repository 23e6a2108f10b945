using System.CommandLine;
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
            Description =
                "A job, or SEG-Y, Seismic Unix or SEG-2 files; and last the picks, such as picks.csv or picks.sgt.",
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
        var supplied = new Option<string?>("--compare")
        {
            Description = "Other picks to draw beside the new ones; by default the job's.",
            HelpName = "FILE",
        };
        var command = new Command("pick", "Pick first breaks, check them, and draw them on the gathers.")
        {
            files,
            period,
            lag,
            supplied,
            traces.Interval,
            traces.SampleFormat,
            shared.Threads,
            shared.Overwrite,
        };
        Array.ForEach(traces.Geometry, command.Add);
        command.SetAction(parsed =>
        {
            if (parsed.GetRequiredValue(files) is not [_, .., var output] names)
                throw new ArgumentException("Name the traces and then the picks, as in: fwi pick line.sgy picks.csv");
            using JobTraces job = traces.OpenJob(parsed, names[..^1]);
            new TracePicking
            {
                Picker = new FirstBreakPicker { Period = parsed.GetValue(period), Lag = parsed.GetValue(lag) },
                Supplied = parsed.GetValue(supplied),
                Options = shared.OptionsOf(parsed, terminal),
            }.RunJob(job, output, cancellation);
        });
        return command;
    }
}
