using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Jobs;

/// <summary>Reads the keys that make several stages of one: cycles, encoding, joint, migration, cascade.</summary>
/// <param name="engine">The engine.</param>
/// <param name="model">The starting model.</param>
/// <param name="plain">Reads a table's plain stage, or one for each draw of its shots, given an index for the
/// seeds.</param>
internal sealed class JobStageMakers(Engine engine, EarthModel model, Func<Func<string, JobValue?>, int, Stage[]> plain)
{
    private const int MostDraws = JobStages.MostDraws;

    /// <summary>Returns a table's stages, in the groups that a cascade takes as one cycle each.</summary>
    public Stage[][] Cycles(Func<string, JobValue?> setting, int index)
    {
        if (setting("migration") is { Content: not false } migration)
            return [Migration(migration, setting, index)];
        if (setting("joint") is { Content: not false } joint)
            return [Joint(joint, setting, index)];
        int repeats =
            setting("cycles") is not { } count ? 1
            : count.Integer is >= 1 and <= MostDraws ? count.Integer
            : throw count.Error($"there must be 1 to {MostDraws} cycles.");

        // Each cycle draws its own random shots.
        Stage[] stages =
        [
            .. Enumerable.Range(0, repeats).SelectMany(cycle => plain(setting, index + (MostDraws * cycle))),
        ];
        if (setting("encoding") is not { Content: not false } value)
            return [.. stages.Chunk(1)];
        SourceEncoding encoding = value.Make(_ => JobWorkflows.Encoding(value, index));
        var draws = new Queue<Stage>(value.Make(_ => encoding.Stages(stages)));
        return [.. stages.Select(stage => encoding.Stages([stage]).Select(_ => draws.Dequeue()).ToArray())];
    }

    /// <summary>Returns the stages of some cycles, with the flooding and the penalty of any cascade.</summary>
    /// <param name="cycles">One table's cycles.</param>
    /// <param name="value">The key of the cascade.</param>
    /// <param name="before">The cycles of the tables before it.</param>
    /// <param name="total">The cycles of all the tables, or null if the plan has yet to choose them.</param>
    public IEnumerable<Stage> Cascaded(Stage[][] cycles, JobValue? value, int before, int? total)
    {
        if (value is null || value.Content is false)
            return cycles.SelectMany(parts => parts);
        if (
            cycles[0][0].Unknowns?.Any(unknown => unknown.Parameter == Parameter.Vp) == false
            || JointFwi.IsJoint(cycles[0][0])
        )
            throw value.Error("every stage of a cascade must be a plain inversion for vp.");
        SaltCascade cascade = value.Make(JobWorkflows.Cascade),
            later = cascade with { Flooding = cascade.Flooding with { Length = 0 } };
        if ((value.Content as JobTable)?["cycle"] is { } place)
        {
            (before, total) =
                place.Items is [var own, var all]
                && own.Integer >= 1
                && own.Integer <= all.Integer
                && all.Integer <= MostDraws
                    ? ((own.Integer - 1) * cycles.Length, all.Integer * cycles.Length)
                    : throw place.Error($"give [k, n] for the k-th of n stages, with n up to {MostDraws}.");
        }

        // Only the first draw of an encoded cycle floods.
        return value.Make(_ =>
            cycles
                .SelectMany(
                    (parts, cycle) =>
                        parts.Select(
                            (stage, draw) =>
                                (draw == 0 ? cascade : later).Cycle(engine, stage, before + cycle, total ?? MostDraws)
                        )
                )
                .ToArray()
        );
    }

    private Stage[] Migration(JobValue value, Func<string, JobValue?> setting, int index)
    {
        string[] others = ["joint", "cycles", "band", "optimizer", "encoding", "cascade"];
        if (others.Select(setting).FirstOrDefault(other => other is { Content: not false }) is { } clash)
            throw clash.Error("an inversion by migration has its own bands and steps, so leave this out of its stage.");
        return plain(setting, index) is [var settings]
            ? value.Make(_ => JobWorkflows.Migration(value, model).Stages(settings).ToArray())
            : throw value.Error("its shots are drawn once, so leave out redraw.");
    }

    private Stage[] Joint(JobValue value, Func<string, JobValue?> setting, int index)
    {
        if (setting("encoding") is { Content: not false } mixed)
            throw mixed.Error("a joint inversion parts each shot's traces by offset, so its shots cannot be encoded.");
        if (setting("cycles") is { } outside)
            throw outside.Error("the cycles of a joint inversion go inside its table.");
        if (setting("gardner") is { Content: not false } gardner)
            throw gardner.Error("a joint inversion finds the impedance itself. Set gardner = false in its stage.");
        var (joint, cycles) = value.Make(_ => JobWorkflows.Joint(value, model));
        return
        [
            .. Enumerable
                .Range(0, cycles)
                .SelectMany(cycle => plain(setting, index + (MostDraws * cycle)))
                .SelectMany(settings => joint.Stages(1, settings)),
        ];
    }
}
