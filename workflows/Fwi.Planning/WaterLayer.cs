namespace Fwi.Planning;

/// <summary>Finds the sea in a velocity model.</summary>
public static class WaterLayer
{
    private const double Slowest = 1400,
        Fastest = 1560;

    // The speed of sound in the sea changes by at most about 0.06 m/s a metre, and files round it to 1 m/s.
    private const double SteepestGradient = 0.06,
        Rounding = 1;

    // A cell that the sea floor cuts is water if it has gone less than this share of the way to the rock under it.
    private const double MostlyWater = 0.4;

    /// <summary>
    /// A field that is 1 in the water and 0 elsewhere, or null if the model has no sea. Water has 1400 to 1560 m/s,
    /// starts at the top, and hardly changes with depth. A model that is water down to its bottom, like a tank, has no
    /// sea.
    /// </summary>
    public static Field? Find(Field vp)
    {
        ArgumentNullException.ThrowIfNull(vp);
        int rows = vp.Grid.Z.Count;
        int[] depths =
        [
            .. Enumerable
                .Range(0, vp.Grid.Size / rows)
                .Select(column => WaterCells(vp.Values.Slice(column * rows, rows), vp.Grid.Z.Spacing)),
        ];
        bool hasFloor = depths.Count(cells => cells == rows) < 0.1 * depths.Length;
        bool hasWater = depths.Count(cells => cells > 0) > 0.1 * depths.Length;
        return hasFloor && hasWater
            ? new Field(
                vp.Grid,
                [.. Enumerable.Range(0, vp.Grid.Size).Select(i => i % rows < depths[i / rows] ? 1 : 0)]
            )
            : null;
    }

    /// <summary>Like <see cref="Find"/>, but null unless at least half the sources are in or on the water.</summary>
    public static Field? Around(Survey survey, Field vp)
    {
        ArgumentNullException.ThrowIfNull(survey);
        Field? water = Find(vp);
        Grid grid = vp.Grid;
        int wet = survey
            .Shots.Select(shot => shot.Source)
            .Count(source =>
                water?[Math.Max(0, grid.Z.Nearest(source.Z) - 1), grid.X.Nearest(source.X), grid.Y.Nearest(source.Y)]
                > 0
            );
        return 2 * wet >= survey.Shots.Length ? water : null;
    }

    /// <summary>The water of an elastic model: a field that is 1 where vs is zero, or null if it is nowhere.</summary>
    public static Field? WithoutShear(Field vs)
    {
        ArgumentNullException.ThrowIfNull(vs);
        return vs.Min > 0 ? null : vs.Map(speed => speed == 0 ? 1 : 0);
    }

    /// <summary>Whether a velocity, in m/s, is near enough to water's to be that of soft tissue or a gel.</summary>
    internal static bool IsWatery(double vp) => vp is > 1300 and < 1700;

    private static int WaterCells(ReadOnlySpan<double> column, double spacing)
    {
        int cells = 0;
        while (cells < column.Length && column[cells] is >= Slowest and <= Fastest)
        {
            double step = Math.Abs(column[cells] - column[Math.Max(0, cells - 1)]);
            double drift = Math.Abs(column[cells] - column[0]);
            if (
                step > Rounding + (SteepestGradient * spacing)
                || drift > Rounding + (SteepestGradient * spacing * cells)
            )
                break;
            cells++;
        }

        // One cell alone is more likely the top of a gradient that starts at water's speed.
        if (cells < 2)
            return 0;
        double water = column[cells - 1];
        bool isCut =
            cells + 1 < column.Length && Math.Abs(column[cells] - water) < MostlyWater * (column[cells + 1] - water);
        return isCut ? cells + 1 : cells;
    }
}
