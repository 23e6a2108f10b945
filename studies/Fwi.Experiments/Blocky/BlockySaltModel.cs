namespace Fwi.Experiments;

/// <summary>
/// A generated section of uniform blocks: water, faulted and folded layers, and a salt body with an overhang.
/// </summary>
internal static class BlockySaltModel
{
    public const double SeaFloor = 0.06,
        Salt = 4000;

    private static readonly (double Base, double Velocity)[] Layers =
    [
        (0.2, 1800),
        (0.36, 2100),
        (0.5, 2450),
        (0.68, 2250),
        (0.84, 2900),
        (9, 3300),
    ];

    /// <summary>The model on any grid, whose extent it fills.</summary>
    public static Field Create(Grid grid) =>
        Resampling.Sample(grid, (x, z) => Velocity(x / grid.X.End, z / grid.Z.End));

    private static double Velocity(double x, double z)
    {
        if (z < SeaFloor)
            return 1500;
        double top = 0.3 + (9 * Math.Pow(x - 0.6, 2)) + (x > 0.64 ? 0.06 : 0),
            bottom = 0.56 + (Math.Abs(x - 0.62) < 0.035 ? 0.2 : 0);
        if (z > top && z < bottom && x < 0.74)
            return Salt;
        double level =
            z
            + (
                z
                * (
                    (x > 0.22 + (0.08 * z) ? 0 : -0.2)
                    + (0.12 * Math.Exp(-Math.Pow((x - 0.6) / 0.2, 2)))
                    + (x > 0.86 ? -0.15 : 0)
                )
            );
        return Layers.First(layer => level < layer.Base).Velocity;
    }
}
