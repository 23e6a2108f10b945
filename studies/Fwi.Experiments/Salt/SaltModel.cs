namespace Fwi.Experiments;

/// <summary>
/// A generated pillow of salt with a lumpy top, in sediments that speed up with depth. A 2D grid gets its middle
/// section.
/// </summary>
internal static class SaltModel
{
    public const double Salt = 4500,
        Water = 1500,
        SeaFloor = 150;

    /// <summary>
    /// The model on any grid, whose extent it fills. Cells are averaged in slowness over their depth.
    /// </summary>
    public static Field Create(Grid grid) =>
        Field.FromFunction(grid, p =>
            p.Z < SeaFloor
                ? Water
                : 3
                    / ((double[])[-1, 0, 1]).Sum(third =>
                        1 / Velocity(grid, p with { Z = p.Z + (third * grid.Z.Spacing / 3) })
                    )
        );

    private static double Velocity(Grid grid, Position p)
    {
        double x = (p.X / grid.X.End) - 0.5,
            y = grid.Rank == 3 ? (p.Y / grid.Y.End) - 0.5 : 0,
            z = p.Z / grid.Z.End;
        double radius = Math.Pow(x / 0.3, 2) + Math.Pow(y / 0.33, 2),
            body = Math.Sqrt(Math.Max(0, 1 - radius));
        double middle = 0.46 + (0.12 * x),
            top = middle - (0.22 * body * (1 + (0.2 * Math.Sin((14 * x) + (8 * y) + 1)))),
            bottom = middle + (0.14 * body);
        return z > top && z < bottom
            ? Salt
            : 1700 + (0.5 * (p.Z - SeaFloor) * (1 + (0.15 * Math.Exp(-radius)) + (0.1 * x)));
    }
}
