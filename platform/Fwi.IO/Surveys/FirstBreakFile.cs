using System.Text;
using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Reads and writes first breaks: as a table, or if the name ends in .sgt in pyGIMLi's format.</summary>
/// <remarks>
/// A table has the columns source_x, receiver_x and time. Optional columns are shot, uncertainty, and the source's and
/// receiver's y and z (or elevation). A heading may give a unit, as in "time (ms)". A time that is blank, zero or
/// negative means no pick. In a job with traces, the columns shot and channel may replace the positions.
/// </remarks>
public static class FirstBreakFile
{
    // No first arrival is slower than this, in m/s.
    private const double SlowestArrival = 30;

    private static readonly (string End, string[] Words)[] Ends =
    [
        ("source", ["source", "src", "shot", "sou", "s"]),
        ("receiver", ["receiver", "rec", "geophone", "group", "r", "g"]),
    ];

    private static readonly (string Name, string[] Words)[] Coordinates =
    [
        ("x", ["x", "easting"]),
        ("y", ["y", "northing"]),
        ("z", ["z"]),
        ("depth", ["depth"]),
        ("elevation", ["elevation", "elev"]),
    ];

    /// <summary>Reads the picks. An elevation is converted to z = -elevation.</summary>
    /// <param name="path">The file.</param>
    /// <param name="note">Receives what the user should know about it.</param>
    /// <exception cref="FormatException">
    /// The file is not such a table, or its values cannot be in its units.
    /// </exception>
    public static FirstBreaks Read(string path, Action<string>? note = null) => ReadWithDepths(path, note).Picks;

    /// <summary>Reads the picks, and tells whether the sources' and receivers' z are depths below ground.</summary>
    /// <param name="path">The file.</param>
    /// <param name="note">Receives what the user should know about it.</param>
    /// <param name="placement">The model's place, if that is known.</param>
    /// <param name="traces">Looks up a trace's source and receiver by record and channel, if there are traces.</param>
    internal static (FirstBreaks Picks, bool SourceIsDepth, bool ReceiverIsDepth) ReadWithDepths(
        string path,
        Action<string>? note,
        Placement? placement = null,
        Func<ILookup<(int Record, int Channel), Shot>>? traces = null
    )
    {
        NamedTable? table = SgtFormat.Names(path) ? null : ReadTable(path);
        FirstBreak[] all = table is null ? SgtFormat.Read(path, placement, note).Picks : PicksOf(table, traces),
            picks = [.. all.Where(pick => pick.Time > 0)];
        if (picks.Length == 0)
            throw new FormatException($"{path} has no pick with a positive time.");
        if (picks.Length < all.Length)
            note?.Invoke($"{path}: {all.Length - picks.Length} rows have no positive time, and are left out.");
        double[] speeds = [.. picks.Select(pick => pick.Source.DistanceTo(pick.Receiver) / pick.Time).Order()];
        if (speeds[speeds.Length / 2] is var usual and > 0 and < SlowestArrival)
            throw new FormatException(
                Invariant($"{path}: the picks travel at about {usual:G2} m/s, so they are not in metres and seconds. ")
                    + "A table's headings can give the units, as in \"time (ms)\" or \"source_x (km)\"."
            );
        return (InputFile.Blaming(path, () => new FirstBreaks(picks)), IsDepth("source"), IsDepth("receiver"));

        bool IsDepth(string end) =>
            table?.Has($"{end}_depth") == true && !table.Has($"{end}_z") && !table.Has($"{end}_elevation");
    }

    /// <summary>Writes the picks atomically: a failed write leaves no partial file.</summary>
    public static void Write(string path, FirstBreaks picks)
    {
        ArgumentNullException.ThrowIfNull(picks);
        AtomicFile.Write(path, SgtFormat.Names(path) ? SgtFormat.Of(picks) : Table(picks));
    }

    private static NamedTable ReadTable(string path) =>
        NamedTable.Read(
            path,
            ColumnOf,
            found =>
                found.Contains("time")
                && (HasPositions(found) || (found.Contains("shot") && found.Contains("channel"))),
            "source_x, receiver_x and time, or shot, channel and time,"
        );

    private static bool HasPositions(IEnumerable<string> columns) =>
        columns.Contains("source_x") && columns.Contains("receiver_x");

    // Looks up each row's source and receiver by its record and channel.
    private static (Position[] Sources, Position[] Receivers) OfChannels(
        NamedTable table,
        Func<ILookup<(int Record, int Channel), Shot>>? traces
    )
    {
        ILookup<(int Record, int Channel), Shot> known = traces?.Invoke()
            ?? throw new FormatException(
                $"{table.Path} names channels and no positions, so it needs a job with the traces as its data.file."
            );
        Shot[] ends = [.. Enumerable.Range(0, table.Count).Select(Find)];
        return ([.. ends.Select(shot => shot.Source)], [.. ends.Select(shot => shot.Receivers[0])]);

        Shot Find(int row)
        {
            var (record, channel) = ((int)table.Number(row, "shot"), (int)table.Number(row, "channel"));
            return known[(record, channel)].ToArray() is [var only]
                ? only
                : throw new FormatException(
                    $"{table.Path}, line {table.LineOf(row)}: the traces have {known[(record, channel)].Count()} with "
                        + $"record {record} and channel {channel}. "
                        + $"Their records run from {known.Min(each => each.Key.Record)} "
                        + $"to {known.Max(each => each.Key.Record)}."
                );
        }
    }

    private static FirstBreak[] PicksOf(NamedTable table, Func<ILookup<(int Record, int Channel), Shot>>? traces)
    {
        var (sources, receivers) = HasPositions(table.Columns)
            ? (Points(table, "source"), Points(table, "receiver"))
            : OfChannels(table, traces);
        double seconds = table.Factor("time", Units.Time),
            doubt = table.UnitOf("uncertainty") is null ? seconds : table.Factor("uncertainty", Units.Time);
        double? Cell(int row, string column) =>
            !table.Has(column) || table.Text(row, column).ToUpperInvariant() is "" or "NAN"
                ? null
                : table.Number(row, column);
        Dictionary<string, int> named = [];
        int ShotOf(int row)
        {
            string name = table.Has("shot") ? table.Text(row, "shot") : $"{sources[row]}";
            named.TryAdd(name, named.Count + 1);
            return int.TryParse(name, out int number) ? number : named[name];
        }

        return [.. Enumerable.Range(0, table.Count).Select(Pick)];

        FirstBreak Pick(int row) =>
            Cell(row, "uncertainty") < 0 && Cell(row, "time") > 0
                ? throw new FormatException(
                    $"{table.Path}, line {table.LineOf(row)}: an uncertainty cannot be negative."
                )
                : new FirstBreak(
                    ShotOf(row),
                    sources[row],
                    receivers[row],
                    seconds * Cell(row, "time") ?? 0,
                    Cell(row, "uncertainty") is double own and > 0 ? doubt * own : null
                );
    }

    private static string? ColumnOf(string heading) =>
        heading switch
        {
            "shot" or "ffid" or "record" or "shotid" or "shotnumber" or "fldr" => "shot",
            "channel" or "chan" or "tracf" => "channel",
            "time" or "t" or "pick" or "picktime" or "traveltime" or "firstbreak" or "fb" => "time",
            "uncertainty" or "error" or "err" or "sigma" or "std" => "uncertainty",
            _ => (
                from end in Ends
                from coordinate in Coordinates
                where end.Words.Any(a => coordinate.Words.Any(b => heading == a + b || heading == b + a))
                select $"{end.End}_{coordinate.Name}"
            ).FirstOrDefault(),
        };

    // A length column with no unit takes that of another that has one. Given both, z = depth - elevation.
    private static Position[] Points(NamedTable table, string end)
    {
        string? stated = table.Columns.FirstOrDefault(column =>
            column.Contains('_') && table.UnitOf(column) is not null
        );
        double[] Column(string name) =>
            table.Has($"{end}_{name}")
                ? table.Numbers(
                    $"{end}_{name}",
                    table.Factor(table.UnitOf($"{end}_{name}") is null ? stated ?? "" : $"{end}_{name}", Units.Length)
                )
                : new double[table.Count];
        if (table.Has($"{end}_z") && (table.Has($"{end}_elevation") || table.Has($"{end}_depth")))
            throw new FormatException($"{table.Path} gives the {end} a z, and an elevation or a depth too. Keep one.");
        var (x, y, z, depth, elevation) = (Column("x"), Column("y"), Column("z"), Column("depth"), Column("elevation"));
        return [.. x.Select((_, row) => new Position(x[row], z[row] + depth[row] - elevation[row], y[row]))];
    }

    private static string Table(FirstBreaks picks)
    {
        bool hasY = picks.Picks.Any(pick => pick.Source.Y != 0 || pick.Receiver.Y != 0),
            hasZ = picks.HasDepths;
        string Cells(FormattableString x, FormattableString y, FormattableString z) =>
            Invariant(x) + (hasY ? $",{Invariant(y)}" : "") + (hasZ ? $",{Invariant(z)}" : "");
        string Heading(string end) => Cells($"{end}_x", $"{end}_y", $"{end}_z");
        string Point(Position point) => Cells($"{point.X}", $"{point.Y}", $"{point.Z}");
        var text = new StringBuilder($"shot,{Heading("source")},{Heading("receiver")},time,uncertainty\n");
        foreach (var (shot, source, receiver, time, uncertainty) in picks.Picks)
            text.Append(Invariant($"{shot},{Point(source)},{Point(receiver)},{time:G7},{uncertainty:G3}\n"));
        return text.ToString();
    }
}
