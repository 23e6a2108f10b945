using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>Reads the keys of a stage that condition its data, or hold it to the picks.</summary>
/// <param name="engine">The engine.</param>
/// <param name="model">The starting model.</param>
/// <param name="picks">Gives the job's picks, or null if it has none.</param>
internal sealed class JobConditioning(Engine engine, EarthModel model, Func<PickConstraint?> picks)
{
    public static string[] Keys { get; } = ["conditioning", "front_mute", "held_out", "early_arrivals", "picks_weight"];

    /// <summary>The words of the key conditioning, in the order in which their operators act.</summary>
    private static string[] Steps { get; } = ["repair", "noise", "calibration"];

    private double[] Arrivals => field ??= FirstArrivalTimes.Of(engine, model, picks()?.Picks);

    /// <summary>Whether a stage's keys work on traces, so that spectra will not do.</summary>
    public static bool NeedsTraces(JobTable table) =>
        ((string[])["conditioning", "front_mute", "early_arrivals"]).Any(key => table[key] is { Content: not false });

    public DataOperator[] Operators(Func<string, JobValue?> setting)
    {
        string[] steps = setting("conditioning") switch
        {
            null or { Content: false } => [],
            { Content: true } => Steps,
            var list => [.. list.Items.Select(item => item.OneOf(Steps))],
        };
        EarlyArrivals? early =
            // A bare true asks the automatic plan for a window, and a job's own stages are checked to have one.
            setting("early_arrivals") is { Content: not bool } window
                ? window.Make(ReadEarlyArrivals)
                : null;
        DataOperator?[] all =
        [
            steps.Contains("repair") ? new TraceRepair() : null,
            steps.Contains("noise") ? new NoiseWeights() : null,
            setting("front_mute") is { Content: not false } period
                ? period.Make(_ => new FrontMute(Arrivals, period.Number))
                : null,
            early,
            setting("held_out") is { Number: not 0 } share
                ? share.Make(_ => new HeldOutTraces(engine.Survey, share.Number))
                : null,
            steps.Contains("calibration") ? new Calibration() : null,
        ];
        return [.. all.OfType<DataOperator>()];
    }

    public Penalty[] Penalties(JobValue? weight) =>
        weight is null or { Number: 0 }
            ? []
            : [weight.Make(_ => (picks() ?? throw weight.Error("the job has no data.picks.")).Penalty(weight.Number))];

    private EarlyArrivals ReadEarlyArrivals(JobValue value)
    {
        JobTable table = value.Table("delay", "lead", "length");
        double length = table.Required("length").Number,
            delay = table["delay"]?.Number ?? 0;
        return new EarlyArrivals(Arrivals.Select(time => time + delay), table["lead"]?.Number ?? length / 4, length);
    }
}
