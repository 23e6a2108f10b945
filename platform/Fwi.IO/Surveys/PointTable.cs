using static Fwi.Text;

namespace Fwi.IO;

/// <summary>A table of positions in metres: of sources, receivers, a horizon's picks or a well's samples.</summary>
internal sealed class PointTable
{
    // Null if the points were listed in a job.
    private readonly NamedTable? _table;
    private readonly bool _hasY;

    /// <summary>Takes points that are in no file.</summary>
    /// <param name="place">Where they were given, for messages.</param>
    /// <param name="points">The points, in metres.</param>
    /// <param name="hasY">Whether their y was given.</param>
    public PointTable(string place, Position[] points, bool hasY) =>
        (Path, Points, _hasY, Weights) = (place, points, hasY, [.. points.Select(_ => 1.0)]);

    /// <summary>Reads the table.</summary>
    /// <param name="path">The file.</param>
    /// <param name="subject">source, receiver, horizon or well.</param>
    /// <param name="units">The unit of the positions, if the user gave one.</param>
    /// <param name="value">The heading of a further column that is needed.</param>
    /// <param name="readsComponents">Whether a column of components is read. Otherwise it is ignored.</param>
    public PointTable(string path, string subject, string? units, string? value = null, bool readsComponents = false)
    {
        _table = NamedTable.Read(
            path,
            heading =>
                heading == value ? "value"
                : readsComponents && heading is ("component" or "comp") ? "component"
                : Column(heading, subject),
            columns =>
                (columns.Contains("z") || columns.Contains("elevation"))
                && (columns.Contains("x") || columns.Contains("offset"))
                && (value is null || columns.Contains("value")),
            value is null ? "x and z" : $"x, z and {value}"
        );
        (Path, _hasY, HoldsElevations, HoldsOffsets) = (path, _table.Has("y"), !_table.Has("z"), !_table.Has("x"));
        string along = _table.Has("x") ? "x" : "offset";
        HasUnits = units is not null || _table.UnitOf(along) is not null;
        string height = HoldsElevations ? "elevation" : "z";
        var (x, y, z) = (Factor(along, units), Factor("y", units), Factor(height, units));
        if (units is null && _table.Has("y") && x != y && (_table.UnitOf(along) is null || _table.UnitOf("y") is null))
            throw new FormatException(
                $"{path}: only one of {along} and y has a unit in its heading. Give both, as in \"x (km), y (km)\"."
            );
        if (units is null && x != z && (_table.UnitOf(along) is null || _table.UnitOf(height) is null))
            throw new FormatException(
                $"{path}: only one of {along} and z has a unit in its heading. Give both, as in \"x (km), z (m)\"."
            );
        Points =
        [
            .. Rows.Select(row => new Position(
                x * _table.Number(row, along),
                HoldsElevations ? 0 - (z * _table.Number(row, height)) : z * _table.Number(row, height),
                _table.Has("y") ? y * _table.Number(row, "y") : 0
            )),
        ];
        Shots = _table.Has("shot") ? [.. Rows.Select(row => _table.Number(row, "shot"))] : null;
        Groups = _table.Has("group") ? [.. Rows.Select(row => _table.Text(row, "group"))] : null;
        Weights = _table.Has("weight") ? _table.Numbers("weight") : [.. Rows.Select(_ => 1.0)];
        Kinds = _table.Has("component") ? [.. Rows.Select(KindOf)] : null;
    }

    public string Path { get; }

    /// <summary>The points. An elevation is converted to z = -elevation.</summary>
    public Position[] Points { get; private set; }

    public bool HoldsElevations { get; init; }

    /// <summary>Whether the points were given no z, and so belong on the ground.</summary>
    public bool LacksHeights { get; init; }

    /// <summary>The factor on each source's wavelet.</summary>
    public double[] Weights { get; }

    /// <summary>Each row's component, if such a column was read.</summary>
    public PointKind[]? Kinds { get; }

    /// <summary>Each row's shot number, if there is such a column.</summary>
    public double[]? Shots { get; }

    /// <summary>The name of each row's horizon or well, if there is such a column.</summary>
    public string[]? Groups { get; }

    /// <summary>Whether x is measured from the source.</summary>
    public bool HoldsOffsets { get; init; }

    public bool HasUnits { get; init; }

    private NamedTable Table => _table ?? throw new InvalidOperationException("The points are in no table.");

    private IEnumerable<int> Rows => Enumerable.Range(0, Table.Count);

    /// <summary>
    /// Throws if the grid is 3D and the table has no y, which would put every point at y = 0. Offsets need no y.
    /// </summary>
    public PointTable For(Grid? grid) =>
        grid?.Rank == 3 && !_hasY && !HoldsOffsets
            ? throw new FormatException($"{Path} has no column y, and the grid is 3D.")
            : this;

    public void Move(Func<Position, Position> place) => Points = [.. Points.Select(place)];

    public string Place(int row) => _table is null ? Path : Invariant($"{Path}, line {_table.LineOf(row)}");

    /// <summary>Returns the value column that the constructor named, in SI units.</summary>
    public double[] Values(Parameter parameter)
    {
        double factor = Table.Factor("value", unit => Units.Of(parameter, unit));
        double[] values = Table.Numbers("value", factor);
        if (Array.FindIndex(values, value => value <= 0) is int bad and >= 0)
            throw new FormatException(
                Invariant($"{Place(bad)}: {parameter.Key()} is {values[bad] / factor}. ")
                    + "Remove the rows that mark gaps in the log."
            );
        return Units.Likely(parameter, values.Min(), values.Max()) is { } likely && Table.UnitOf("value") is null
            ? throw new FormatException(
                $"{Path}: {parameter.Key()} looks like {likely}. "
                    + $"Give its unit in the heading, as in \"{parameter.Key()} ({likely})\"."
            )
            : values;
    }

    private static string? Column(string heading, string subject)
    {
        string[] prefixes = subject switch
        {
            "source" => ["", "s", "src", "source", "shot"],
            "receiver" => ["", "r", "g", "rec", "rcv", "receiver"],
            _ => [""],
        };
        foreach (
            var (word, column) in (ReadOnlySpan<(string, string)>)[("x", "x"), ("y", "y"), ("z", "z"), ("depth", "z")]
        )
        {
            if (prefixes.Any(prefix => heading == prefix + word || heading == word + prefix))
                return column;
        }

        return (heading, subject) switch
        {
            (
                "shot"
                    or "shotid"
                    or "shotno"
                    or "shotnumber"
                    or "source"
                    or "sourceid"
                    or "ffid",
                "source"
                    or "receiver"
            ) => "shot",
            ("offset", "receiver") => "offset",
            ("easting", "source" or "receiver") => "x",
            ("northing", "source" or "receiver") => "y",
            ("elevation" or "elev" or "altitude", "source" or "receiver") => "elevation",
            ("weight", "source") => "weight",
            (_, "horizon" or "well") when heading == subject || heading == "name" => "group",
            _ => null,
        };
    }

    private PointKind KindOf(int row) =>
        ComponentWords.Parse(Table.Text(row, "component"))
        ?? throw new FormatException(
            $"{Place(row)}: the component is '{Table.Text(row, "component")}'. Give {ComponentWords.Examples}."
        );

    private double Factor(string column, string? units)
    {
        double given = units is null ? 1 : Units.Length(units);
        if (Table.UnitOf(column) is not { } stated)
            return given;
        double factor = Table.Factor(column, Units.Length);
        return units is null || factor == given
            ? factor
            : throw new FormatException(
                $"{Path}: the heading says that {column} is in {stated}, but units is \"{units}\". Remove one of them."
            );
    }
}
