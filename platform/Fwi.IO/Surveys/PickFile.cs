namespace Fwi.IO;

/// <summary>
/// Reads horizons and well logs from tables of points. A column of names or numbers groups the rows.
/// </summary>
/// <remarks>If a 3D grid is given, a table without a y column is refused.</remarks>
public static class PickFile
{
    /// <summary>Reads horizons from the columns x, z, y (in 3D) and horizon (if there are several).</summary>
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
    /// Reads well logs from the columns x, z, y (in 3D), well (if there are several), and one that is headed by the
    /// parameter's short name. The values are returned in SI units.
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
