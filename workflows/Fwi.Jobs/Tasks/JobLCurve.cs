using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Jobs;

/// <summary>
/// What fwi l-curve does: runs a job with its penalties scaled by several factors, into l-curve in its output
/// directory.
/// </summary>
public static class JobLCurve
{
    /// <summary>Inverts a job once for each factor.</summary>
    public static LCurve Run(Job job, IEnumerable<double> weights, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(job);
        JobMonitor monitor = job.Monitor;
        double[] factors = [.. weights.Distinct()];
        JobRun loaded = job.Load(cancellation);
        job = loaded.Job;
        Inversion inversion = loaded.Inversion;
        Parameter velocity = job.Engine.Physics.Velocity;
        Inversion[] scaled = job.Blame(() => factors.Select(factor => LCurve.Scale(inversion, factor)).ToArray());
        job.Blame(() => loaded.Listed.Validate(job.Start));
        ResultDirectory directory = job.Results("l-curve", factors.Select(factor => Name(factor, velocity)));
        Inversion judged = loaded.OnTraces(cancellation);
        var curve = new LCurve(factors.Zip(scaled, (factor, run) =>
            {
                InversionResult result = monitor.Invert(
                    Invariant($"weights x {factor}"),
                    run,
                    job.Start,
                    resume: false,
                    cancellation
                );
                foreach (Parameter parameter in result.Model.Parameters.Intersect(job.Engine.Physics.Parameters))
                    directory.Write(Name(factor, parameter), result.Model[parameter]);
                return new LCurvePoint(factor, monitor.Judge(judged, job.Start, result, cancellation));
            }));

        directory.WriteSummary(
            new JsonObject
            {
                ["title"] = job.Title,
                ["corner"] = curve.Corner?.Factor,
                ["points"] = new JsonArray([
                    .. curve.Points.Select(point => new JsonObject
                    {
                        ["factor"] = point.Factor,
                        ["misfit"] = point.Misfit,
                        ["penalty"] = point.Penalty,
                        ["run"] = ResultDirectory.Summarize(point.Result),
                    }),
                ]),
            }
        );
        var scale = ColorScale.Spanning(velocity, [.. curve.Points.Select(point => point.Result.Model[velocity])]);
        Report report = new Report($"L-curve: {job.Title}")
            .AddLCurveOf(velocity, curve, job.TrueModel?[velocity])
            .Pictures(
                curve.Points.SelectMany(point =>
                    Picture.Slices(point.Result.Model[velocity], Invariant($"Weights x {point.Factor}"), scale)
                )
            );
        monitor.Print(
            curve.Corner is { } corner
                ? Invariant($"The corner is at a factor of {corner.Factor}.")
                : "The curve has no corner among these factors."
        );
        monitor.Print($"Report: {directory.WriteReport(report.ToHtml())}");
        return curve;
    }

    private static string Name(double factor, Parameter parameter) =>
        Path.Combine(Invariant($"x{factor}"), parameter.Key() + ".npy");
}
