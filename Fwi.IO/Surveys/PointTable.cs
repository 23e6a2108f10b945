using static Fwi.Text;

namespace Fwi.IO;

/// <summary>A table of source or receiver positions, in metres.</summary>
internal sealed class PointTable
{
    private readonly NamedTable _table;

    public PointTable(string path, bool sources, string? units)
    {
        _table = NamedTable.Read(
            path,
            heading => Column(heading, sources),
            columns => columns.Contains("z") && (columns.Contains("x") || columns.Contains("offset")),
            "x and z");
        string along = _table.Has("x") ? "x" : "offset";
        HasUnits = units is not null || _table.UnitOf(along) is not null;
        var (x, y, z) = (Factor(along, units), Factor("y", units), Factor("z", units));
        Points = [.. Enumerable.Range(0, _table.Count).Select(row =>
            new Position(x * _table.Number(row, along), z * _table.Number(row, "z"), _table.Has("y") ? y * _table.Number(row, "y") : 0))];
        Shots = _table.Has("shot") ? [.. Enumerable.Range(0, _table.Count).Select(row => _table.Number(row, "shot"))] : null;
    }

    public string Path => _table.Path;

    public Position[] Points { get; }

    /// <summary>Each row's shot number, if there is such a column.</summary>
    public double[]? Shots { get; }

    /// <summary>Whether x is measured from the source.</summary>
    public bool HoldsOffsets => !_table.Has("x");

    public bool HasUnits { get; }

    public string Place(int row) => Invariant($"{Path}, line {_table.LineOf(row)}");

    private static string? Column(string heading, bool sources)
    {
        string[] prefixes = sources ? ["", "s", "src", "source", "shot"] : ["", "r", "g", "rec", "rcv", "receiver"];
        foreach (var (word, column) in (ReadOnlySpan<(string, string)>)[("x", "x"), ("y", "y"), ("z", "z"), ("depth", "z")])
        {
            if (prefixes.Any(prefix => heading == prefix + word || heading == word + prefix))
                return column;
        }

        return heading switch
        {
            "shot" or "shotid" or "shotno" or "shotnumber" or "source" or "sourceid" or "ffid" => "shot",
            "offset" when !sources => "offset",
            _ => null,
        };
    }

    private double Factor(string column, string? units)
    {
        double given = units is null ? 1 : Units.Length(units);
        if (_table.UnitOf(column) is not { } stated)
            return given;
        try
        {
            return units is null || Units.Length(stated) == given
                ? Units.Length(stated)
                : throw new FormatException($"{Path}: the heading says that {column} is in {stated}, but units is \"{units}\". Remove one of them.");
        }
        catch (ArgumentException error)
        {
            throw new FormatException($"{Path}, heading of {column}: {error.Message}", error);
        }
    }
}
