namespace Fwi;

/// <summary>Moves a field to another grid.</summary>
public static class FieldResampling
{
    /// <summary>
    /// The field on another grid of the same rank: linear interpolation, widened to average where the grid is coarser.
    /// Nodes that coincide on an equal spacing keep their values, so this crops too. Beyond its edges the field is
    /// held.
    /// </summary>
    public static Field Resample(this Field field, Grid grid)
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentNullException.ThrowIfNull(grid);
        return new Resampler(field.Grid, grid, (from, to, node) =>
            Weights(from, to[node], Math.Max(1, to.Spacing / from.Spacing))
        ).Apply(field);
    }

    // A tent of this half-width in cells, narrowed near the ends so that it stays centred.
    private static (int Node, double Weight)[] Weights(Axis axis, double position, double width)
    {
        double centre = Math.Clamp((position - axis.Origin) / axis.Spacing, 0, axis.Count - 1);
        if (Math.Abs(centre - Math.Round(centre)) < 1e-6)
            centre = Math.Round(centre);
        width = Math.Min(width, 1 + Math.Min(centre, axis.Count - 1 - centre));
        int first = Math.Max(0, (int)Math.Floor(centre - width) + 1),
            end = Math.Min(axis.Count, (int)Math.Ceiling(centre + width));
        double[] tent = [.. Enumerable.Range(first, end - first).Select(node => width - Math.Abs(node - centre))];
        double sum = tent.Sum();
        return [.. tent.Select((weight, k) => (first + k, weight / sum))];
    }
}
