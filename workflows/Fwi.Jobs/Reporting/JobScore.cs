using System.Text.Json.Nodes;

namespace Fwi.Jobs;

/// <summary>Tells how a run has done.</summary>
internal static class JobScore
{
    /// <summary>Prints the RMS errors in the ground against a true model, and adds them to the summary.</summary>
    public static void Add(
        JsonObject summary,
        Engine engine,
        IEnumerable<Parameter> velocities,
        (EarthModel Start, EarthModel Result, EarthModel Truth) models,
        JobMonitor monitor
    )
    {
        int place = 1;
        foreach (Parameter velocity in velocities.Intersect(models.Truth.Parameters).Intersect(models.Start.Parameters))
        {
            Field truth = models.Truth[velocity];
            double Error(Field field) => engine.Surface?.RmsDifference(field, truth) ?? field.RmsDifference(truth);
            var (before, after) = (Error(models.Start[velocity]), Error(models.Result[velocity]));
            string suffix = velocity == engine.Physics.Velocity ? "" : $"_{velocity.Key()}";
            summary.Insert(place++, $"start_rms_error{suffix}", before);
            summary.Insert(place++, $"rms_error{suffix}", after);
            monitor.Print(Invariant($"The RMS error of {velocity.Key()} went from {before:0.0} to {after:0.0} m/s."));
        }
    }

    /// <summary>Prints the verdict with its findings, the time taken, and the report's path.</summary>
    public static void ShowOutcome(InversionResult result, string report, JobMonitor monitor)
    {
        monitor.Print($"Verdict: {result.Trust?.Verdict.Word()}.");
        foreach (Finding finding in result.Trust?.Findings ?? [])
            monitor.Print($"  {finding.Reason} {finding.Advice}".TrimEnd());
        int iterations = result.Stages.Sum(stage => stage.Iterations);
        monitor.Print($"{iterations} iterations took {Text.Duration(result.Elapsed)}. Report: {report}");
    }
}
