using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Reads the relief of the ground's surface.</summary>
public static class ReliefFile
{
    /// <summary>
    /// Reads a table of x and z or elevation, two bare columns of them, or the points of a .sgt file.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="grid">The grid. Bare columns are elevations if the surface lies in it only as those.</param>
    /// <param name="datum">The elevation of z = 0, in metres.</param>
    /// <param name="note">Receives what the user should know about it.</param>
    /// <exception cref="FormatException">The file is not such a table, or its surface is not on the grid.</exception>
    public static Relief Read(string path, Grid grid, double datum = 0, Action<string>? note = null)
    {
        ArgumentNullException.ThrowIfNull(grid);
        try
        {
            Relief relief = SgtFormat.Names(path)
                ? Relief.Through(SgtFormat.Read(path).Points.Select(point => point with { Z = point.Z + datum }))
                : new Relief(Headed(path, datum) ?? Bare(path, grid, datum, note));
            if (relief.Points.Length > 1 && relief.Points.Count(point => grid.X.Contains(point.X)) is var inside)
                CheckSpan(path, relief, grid.X, inside, note);
            relief.FirstRows(grid);
            return relief;
        }
        catch (ArgumentException error)
        {
            throw new FormatException($"{path}: {error.Message}", error);
        }
    }

    private static void CheckSpan(string path, Relief relief, Axis x, int inside, Action<string>? note)
    {
        var (first, last) = (relief.Points[0].X, relief.Points[^1].X);
        double covered = (Math.Min(last, x.End) - Math.Max(first, x.Origin)) / (x.End - x.Origin);
        string spans = Invariant($"the surface spans x = {first:G9} to {last:G9} m, and the grid {x}.");
        if (covered < 0.01)
            throw new FormatException($"{path}: {spans} Check the coordinates, and give any unit as in \"x (km)\".");
        if (covered < 0.8 && inside > 0)
            note?.Invoke($"{path}: {spans} Beyond its ends it is level.");
    }

    private static IEnumerable<Position>? Headed(string path, double datum)
    {
        static string? ColumnOf(Heading heading) =>
            heading.Name switch
            {
                "x" or "distance" => "x",
                "z" or "depth" => "z",
                "elevation" or "elev" or "height" or "altitude" or "topography" => "elevation",
                "y" => "y",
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
        if (table.Has("y") && table.Numbers("y").Distinct().Count() > 1)
            throw new FormatException($"{path} has a y that varies, and a surface can change only along x.");
        string height = table.Has("z") ? "z" : "elevation";
        double[] Column(string name, string other) =>
            table.Numbers(name, table.Factor(table.UnitOf(name) is null ? other : name, Units.Length));
        return Column("x", height).Zip(Column(height, "x"), (x, h) => new Position(x, height == "z" ? h : datum - h));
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
