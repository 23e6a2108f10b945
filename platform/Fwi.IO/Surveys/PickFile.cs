namespace Fwi.IO;

/// <summary>
/// Reads horizons and well logs: tables like a survey's, whose rows a column of names or numbers puts into groups.
/// </summary>
/// <remarks>Given a 3D grid, they refuse a table that has no y.</remarks>
public static class PickFile
{
    /// <summary>The picks of each horizon, from columns x, z (and y) and, if there are several, horizon.</summary>
    public static IReadOnlyList<IReadOnlyList<Position>> ReadHorizons(
        string path,
        string? units = null,
        Grid? grid = null
    )
    {
        var table = new PointTable(path, "horizon", units).For(grid);
        return [.. Groups(table).Select(rows => (IReadOnlyList<Position>)[.. rows.Select(row => table.Points[row])])];
    }

    /// <summary>
    /// The samples of each well, from columns x, z (and y), the parameter's short name in SI units, and, if there are
    /// several, well.
    /// </summary>
    public static IReadOnlyList<IReadOnlyList<(Position Position, double Value)>> ReadWells(
        string path,
        Parameter parameter,
        string? units = null,
        Grid? grid = null
    )
    {
        var table = new PointTable(path, "well", units, parameter.Key()).For(grid);
        double[] values = table.Values(parameter);
        return
        [
            .. Groups(table)
                .Select(rows =>
                    (IReadOnlyList<(Position, double)>)[.. rows.Select(row => (table.Points[row], values[row]))]
                ),
        ];
    }

    private static IEnumerable<IEnumerable<int>> Groups(PointTable table) =>
        Enumerable.Range(0, table.Points.Length).GroupBy(row => table.Groups?[row] ?? "");
}
