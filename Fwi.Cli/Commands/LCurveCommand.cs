using System.CommandLine;
using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;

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
        var command = new Command("l-curve", "Invert the job once for each factor on its penalties, into l-curve in its output directory.")
        {
            shared.Job, list, shared.Threads, shared.Memory, shared.Overwrite,
        };
        command.SetAction(parsed =>
        {
            double[] factors = [.. FieldArguments.Numbers(parsed.GetRequiredValue(list), "--factors").Distinct()];
            Run(shared.LoadJob(parsed, terminal), factors, parsed.GetValue(shared.Overwrite), terminal, cancellation);
        });
        return command;
    }

    private static void Run(Job job, double[] factors, bool overwrite, Terminal terminal, CancellationToken cancellation)
    {
        JobRun loaded = job.Load(terminal, cancellation);
        Inversion inversion = loaded.Inversion;
        Inversion[] scaled = job.Blame(() => factors.Select(factor => LCurve.Scale(inversion, factor)).ToArray());
        job.Blame(() => loaded.Listed.Validate(job.Model));
        ResultDirectory directory = job.Results("l-curve", factors.Select(factor => Name(factor, Parameter.Vp)), overwrite);
        Inversion judged = loaded.OnTraces(terminal, cancellation);
        var curve = new LCurve(factors.Zip(scaled, (factor, run) =>
        {
            InversionResult result = terminal.Invert(Invariant($"weights x {factor}"), run, job.Model, cancellation);
            foreach (Parameter parameter in result.Model.Parameters)
                directory.Write(Name(factor, parameter), result.Model[parameter]);
            return new LCurvePoint(factor, terminal.Judge(judged, job.Model, result, cancellation));
        }));

        directory.WriteSummary(new JsonObject
        {
            ["title"] = job.Title,
            ["corner"] = curve.Corner?.Factor,
            ["points"] = new JsonArray([.. curve.Points.Select(point =>
                new JsonObject { ["factor"] = point.Factor, ["misfit"] = point.Misfit, ["penalty"] = point.Penalty, ["run"] = ResultDirectory.Summarize(point.Result) })]),
        });
        var scale = ColorScale.Spanning(Parameter.Vp, [.. curve.Points.Select(point => point.Result.Model.Vp)]);
        Report report = new Report($"L-curve: {job.Title}").AddLCurve(curve, job.TrueModel?.Vp)
            .Pictures(curve.Points.SelectMany(point => Picture.Slices(point.Result.Model.Vp, Invariant($"Weights x {point.Factor}"), scale)));
        terminal.Output.WriteLine(
            curve.Corner is { } corner ? Invariant($"The corner is at a factor of {corner.Factor}.") : "The curve has no corner among these factors.");
        terminal.Output.WriteLine($"Report: {directory.WriteReport(report.ToHtml())}");
    }

    private static string Name(double factor, Parameter parameter) => Path.Combine(Invariant($"x{factor}"), parameter.Key() + ".npy");
}
