using Fwi.IO;

namespace Fwi.Jobs;

/// <summary>Reads survey.sources and survey.receivers, each the name of a table or the positions themselves.</summary>
internal static class JobPoints
{
    private const int MostPoints = 1_000_000;

    public static bool AreGiven(JobTable survey) => (survey["sources"] ?? survey["receivers"]) is not null;

    /// <summary>Whether the job itself lists any positions.</summary>
    public static bool AreListed(JobTable? survey) =>
        survey?["sources"]?.Content is JobTable || survey?["receivers"]?.Content is JobTable;

    /// <summary>The table of sources, and that of receivers.</summary>
    public static PointTable[] Tables(JobTable survey, bool readsComponents) =>
        [Table(survey, "source", readsComponents: false), Table(survey, "receiver", readsComponents)];

    private static PointTable Table(JobTable survey, string subject, bool readsComponents)
    {
        JobValue value = survey.Required($"{subject}s");
        string? units = survey["units"]?.Text;
        if (value.Content is List<JobValue>)
            throw value.Error("give the name of a table, or the positions as { x = [0, 10, 20], z = 0 }.");
        if (value.Content is not JobTable)
            return new PointTable(value.Path, subject, units, readsComponents: readsComponents);

        JobTable keys = value.Table(["x", "y", "z", "elevation", .. subject == "receiver" ? ["offset"] : (string[])[]]);
        if (keys["x"] is not null)
            keys.Refuse(["offset"], "give either x or offset, not both.");
        if (keys["z"] is not null)
            keys.Refuse(["elevation"], "give either z or elevation, not both.");
        JobValue?[] given = [keys["offset"] ?? keys.Required("x"), keys["z"] ?? keys["elevation"], keys["y"]];
        double[][] columns = [.. given.Select(column => column is null ? [0] : Numbers(column))];
        int count = columns.Max(column => column.Length);
        foreach (
            var (key, column) in given
                .Zip(columns)
                .Where(pair => pair.Second.Length != 1 && pair.Second.Length != count)
        )
            throw (key ?? value).Error($"give one number or {count}, not {column.Length}.");

        double metres = units is null ? 1 : Units.Length(units);
        double At(int column, int row) => metres * columns[column][Math.Min(row, columns[column].Length - 1)];
        bool isUpward = keys["elevation"] is not null;
        return new PointTable(
            $"{value.File}, line {value.Line}, {value.Key}",
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(row => new Position(At(0, row), isUpward ? 0 - At(1, row) : At(1, row), At(2, row))),
            ],
            hasY: keys["y"] is not null
        )
        {
            HoldsElevations = isUpward,
            HoldsOffsets = keys["offset"] is not null,
            HasUnits = units is not null,
            LacksHeights = given[1] is null,
        };
    }

    private static double[] Numbers(JobValue value)
    {
        if (value.Content is not JobTable)
            return value.Items.Count > 0
                ? [.. value.Items.Select(item => item.Number)]
                : throw value.Error("the list is empty.");
        JobTable row = value.Table("first", "step", "count");
        var (first, step, count) = (row.Required("first").Number, row.Required("step").Number, row.Required("count"));
        return count.Integer is >= 1 and <= MostPoints
            ? [.. Enumerable.Range(0, count.Integer).Select(i => first + (i * step))]
            : throw count.Error(Invariant($"the count must be from 1 to {MostPoints:N0}."));
    }
}
