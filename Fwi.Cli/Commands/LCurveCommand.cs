using System.CommandLine;

namespace Fwi.Cli;

/// <summary>fwi l-curve: runs a job with its penalties scaled by several factors.</summary>
internal static class LCurveCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var shared = new SharedOptions();
        var list = new Option<string>("--factors")
        {
            Description = "The factors on every penalty's weight.",
            HelpName = "A,B,C",
            DefaultValueFactory = _ => "0.01,0.1,1,10,100",
        };
        var command = new Command(
            "l-curve",
            "Invert the job once for each factor on its penalties, into l-curve in its output directory."
        )
        {
            shared.Job,
            list,
            shared.Threads,
            shared.Memory,
            shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            double[] factors = FieldArguments.Numbers(parsed.GetRequiredValue(list), "--factors");
            JobLCurve.Run(shared.OpenJob(parsed, terminal), factors, cancellation);
        });
        return command;
    }
}
