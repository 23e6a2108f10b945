namespace Fwi.Experiments;

/// <summary>
/// A generated Valhall-like section: 70 m of water over flat sediments, a stack of thin slow gas lenses, and beneath
/// them a fast cap rock draped over an anticline near 2.5 km, with a slower reservoir in its crest.
/// </summary>
internal sealed class GasCloudModel(double centre)
{
    public const double SeaFloor = 70;

    // Each lens's depth, thickness, half-width and shift from the centre in metres, and its velocity as a share of the
    // rock's.
    private static readonly (double Depth, double Thickness, double HalfWidth, double Shift, double Share)[] Lenses =
    [
        (620, 60, 700, -250, 0.88),
        (1010, 80, 1250, 200, 0.84),
        (1230, 90, 1750, -100, 0.80),
        (1440, 80, 2050, 150, 0.77),
        (1660, 100, 1700, -200, 0.76),
        (1880, 80, 1300, 100, 0.78),
        (2080, 70, 850, -50, 0.80),
    ];

    private static readonly Stratigraphy Beds = new(seed: 11, top: -500, bottom: 7000, thinnest: 70, thickest: 260);

    public Field Create(Grid grid) => Resampling.Sample(grid, Velocity);

    /// <summary>
    /// What an interpreter would pick: the top and base of each lens, of the cap rock, and of the chalk.
    /// </summary>
    public IEnumerable<Position[]> Horizons(Grid grid) =>
        [
            .. from lens in Lenses
            from side in (int[])[-1, 1]
            select Pick(
                centre + lens.Shift - lens.HalfWidth,
                centre + lens.Shift + lens.HalfWidth,
                lens.Depth + (side * lens.Thickness / 2)
            ),
            .. from level in (double[])[2950, 3130, 3520] select Pick(0, grid.X.End, level),
        ];

    // How far the anticline lifts a level, given as its depth far from the crest. The fold dies out upward.
    private double Uplift(double x, double level) =>
        (520 * Math.Exp(-Math.Pow((x - centre) / 2500, 2)) * Math.Pow(Math.Clamp(level / 2950, 0, 1), 4))
        + (1e-5 * (x - centre) * level / 3);

    private Position[] Pick(double first, double last, double level) =>
        [
            .. Enumerable
                .Range(0, 41)
                .Select(i => double.Lerp(first, last, i / 40.0))
                .Select(x => new Position(x, level - Uplift(x, level))),
        ];

    private double Velocity(double x, double z)
    {
        if (z < SeaFloor)
            return 1500;
        double level = z;
        for (int i = 0; i < 12; i++)
            level = z + Uplift(x, level);

        double bedding = Beds.Contrast(level);
        if (level > 3520)
            return (3650 + (0.25 * (z - 3500))) * (1 + (0.03 * bedding));
        if (level > 3130)
            return (3250 - (550 * Math.Exp(-Math.Pow((x - centre) / 1700, 4)))) * (1 + (0.015 * bedding));
        if (level > 2950)
            return 3500;

        double velocity = (1680 + (0.29 * z)) * (1 + (0.022 * bedding));
        foreach (var lens in Lenses)
        {
            double reach = Math.Abs(x - centre - lens.Shift) / lens.HalfWidth;
            if (reach < 1 && Math.Abs(level - lens.Depth) < lens.Thickness / 2 * Math.Sqrt(1 - Math.Pow(reach, 4)))
                return lens.Share * velocity;
        }

        return velocity;
    }
}
