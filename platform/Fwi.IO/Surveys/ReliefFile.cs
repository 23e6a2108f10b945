using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Reads the topography of the ground surface.</summary>
public static class ReliefFile
{
    /// <summary>
    /// Reads a table of x, an optional y, and z or elevation; two columns without a header; or a .sgt file's points.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="grid">The grid. Heights without a header are read as elevations if only those fit it.</param>
    /// <param name="datum">The elevation of z = 0, in metres.</param>
    /// <param name="note">Receives what the user should know about it.</param>
    /// <exception cref="FormatException">The file is not such a table, or its surface is not on the grid.</exception>
    public static Relief Read(string path, Grid grid, double datum = 0, Action<string>? note = null) =>
        ReadPlaced(path, new Placement(grid ?? throw new ArgumentNullException(nameof(grid)), null), datum, note);

    /// <summary>Reads topography whose points may be in map coordinates.</summary>
    internal static Relief ReadPlaced(string path, Placement placement, double datum, Action<string>? note)
    {
        Grid grid = placement.Grid;
        return InputFile.Blaming(path, () =>
        {
            Position[] points = SgtFormat.Names(path)
                ? [.. SgtFormat.Read(path, placement).Points.Select(point => point with { Z = point.Z + datum })]
                : [.. Headed(path, datum) ?? Bare(path, grid, datum, note)];
            bool isProfile = !SgtFormat.Names(path) && points.All(point => point.Y == points[0].Y);
            IEnumerable<Position> placed = points.Select(placement.For(points));
            Relief relief = isProfile ? new Relief(placed) : Topography.Through(placed, grid);
            if (points.DistinctBy(point => point.X).Count() > 1)
                CheckSpan(path, [.. placed.Select(point => point.X).Order()], grid.X, placement.Advice(points), note);
            relief.FirstRows(grid);
            return relief;
        });
    }

    private static void CheckSpan(string path, double[] places, Axis x, string advice, Action<string>? note)
    {
        var (first, last) = (places[0], places[^1]);
        double covered = (Math.Min(last, x.End) - Math.Max(first, x.Origin)) / (x.End - x.Origin);
        string spans = Invariant($"the surface spans x = {first:G9} to {last:G9} m, and the grid {x}.");
        if (covered < 0.01)
            throw new FormatException(
                $"{path}: {spans} Check the coordinates, and give any unit as in \"x (km)\".{advice}"
            );
        if (covered < 0.8 && places.Any(x.Contains))
            note?.Invoke($"{path}: {spans} Beyond its ends it is level.");
    }

    private static IEnumerable<Position>? Headed(string path, double datum)
    {
        static string? ColumnOf(Heading heading) =>
            heading.Name switch
            {
                "x" or "distance" or "easting" => "x",
                "z" or "depth" => "z",
                "elevation" or "elev" or "height" or "altitude" or "topography" => "elevation",
                "y" or "northing" => "y",
                _ => null,
            };
        NamedTable? table = NamedTable.Find(
            path,
            TextFile.Read(path).Split('\n'),
            headings => [.. headings.Select(ColumnOf)],
            found => found.Contains("x") && (found.Contains("z") || found.Contains("elevation"))
        );
        if (table is null)
            return null;
        if (table.Has("z") && table.Has("elevation"))
            throw new FormatException($"{path} has both z and an elevation. Keep one.");
        string height = table.Has("z") ? "z" : "elevation";
        double[] Column(string name, string other) =>
            table.Numbers(name, table.Factor(table.UnitOf(name) is null ? other : name, Units.Length));
        double[] y = table.Has("y") ? Column("y", "x") : new double[table.Count];
        return Column("x", height)
            .Zip(Column(height, "x"), y)
            .Select(row => new Position(row.First, height == "z" ? row.Second : datum - row.Second, row.Third));
    }

    private static Position[] Bare(string path, Grid grid, double datum, Action<string>? note)
    {
        NumericArray array = TextMatrix.Read(path);
        if (array.Shape is not [var rows, 2])
            throw new FormatException($"{path} needs two columns, or a header that names x and z or elevation.");
        Position[] depths =
            [.. Enumerable.Range(0, rows).Select(i => new Position(array.Values[2 * i], array.Values[(2 * i) + 1]))],
            elevations = Array.ConvertAll(depths, point => point with { Z = datum - point.Z });
        bool Fits(Position[] points) => points.All(point => !grid.X.Contains(point.X) || grid.Z.Contains(point.Z));
        if (Fits(depths) && Fits(elevations) && datum != 0)
            throw new FormatException($"{path} could hold depths or elevations. Head it \"x z\" or \"x elevation\".");
        if (Fits(depths) || !Fits(elevations))
            return depths;
        note?.Invoke(
            $"{path} names no z or elevation. Its second column fits the grid only as elevations, so it is read so."
        );
        return elevations;
    }
}
