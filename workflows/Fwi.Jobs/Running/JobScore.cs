using System.Text.Json.Nodes;

namespace Fwi.Jobs;

/// <summary>Tells how a run has done.</summary>
internal static class JobScore
{
    /// <summary>
    /// Tells the errors against a true model, in the ground, and adds them to a summary after its title.
    /// </summary>
    public static void Add(
        JsonObject summary,
        (Field Start, Field Result, Field Truth) vp,
        Relief? surface,
        JobMonitor monitor
    )
    {
        double Error(Field field) => surface?.RmsDifference(field, vp.Truth) ?? field.RmsDifference(vp.Truth);
        var (before, after) = (Error(vp.Start), Error(vp.Result));
        summary.Insert(1, "start_rms_error", before);
        summary.Insert(2, "rms_error", after);
        monitor.Print(Invariant($"The RMS error of vp went from {before:0.0} to {after:0.0} m/s."));
    }

    public static void ShowVerdict(Trust? trust, JobMonitor monitor)
    {
        monitor.Print($"Verdict: {trust?.Verdict.Word()}.");
        foreach (Finding finding in trust?.Findings ?? [])
            monitor.Print($"  {finding.Reason} {finding.Advice}".TrimEnd());
    }
}
