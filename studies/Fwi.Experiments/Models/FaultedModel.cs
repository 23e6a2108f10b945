namespace Fwi.Experiments;

/// <summary>
/// A generated Marmousi-like section, 3.9 km by 1.3 km: water over four blocks that are tilted between curved normal
/// faults, with two slow gas sands trapped against them.
/// </summary>
internal static class FaultedModel
{
    private const double SeaFloor = 55;

    // Where each fault meets the sea floor, and its throw, in metres.
    private static readonly (double X, double Throw)[] Faults = [(900, 400), (1750, 440), (2600, 400)];
    private static readonly Stratigraphy Beds = new(seed: 3, top: -1500, bottom: 3000, thinnest: 30, thickest: 110);

    /// <summary>A box around each gas sand.</summary>
    public static (Position From, Position To)[] GasSands { get; } =
    [(new(1760, 660), new(2100, 880)), (new(2720, 720), new(3060, 880))];

    public static Field Create(Grid grid) => Resampling.Sample(grid, Velocity);

    /// <summary>
    /// The rock's velocity at a depth under the sea floor, stretched to Marmousi's 9.2 km by 3 km, and up to 10 %
    /// faster toward its middle.
    /// </summary>
    public static double Stretched(double x, double depth)
    {
        depth = Math.Max(0, depth);
        return Velocity(x * 3.9 / 9.2, SeaFloor + (depth * 1.25 / 3))
            * (1 + (depth / 9000) + (0.1 * Math.Exp(-Math.Pow((x - 5000) / 1800, 2))));
    }

    private static double Velocity(double x, double z)
    {
        if (z < SeaFloor)
            return 1500;

        // Growth faulting: tilt and throw both die out toward the sea floor.
        double depth = z - SeaFloor,
            growth = 1 - Math.Exp(-depth / 450);
        double[] beyond = [.. Faults.Select(fault => x - fault.X - (0.45 * depth) - (2.2e-4 * depth * depth))];
        int block = beyond.Count(distance => distance > 0);
        double relief =
            (0.52 * (x - 1300))
            - Faults.Take(block).Sum(fault => fault.Throw)
            + (45 * Math.Sin(x / 330))
            - (1.9e-4 * Math.Pow(Math.Max(0, x - 3000), 2))
            + (1.6e-4 * Math.Pow(Math.Max(0, 1100 - x), 2));
        double level = depth + (growth * relief);

        bool gas =
            (block == 1 && level is > 590 and < 645 && beyond[1] > -330)
            || (block == 2 && level is > 690 and < 750 && beyond[2] > -330);
        double trend = 1600 + (0.55 * depth) + (0.55 * Math.Max(0, level));
        return gas ? 1800 : trend * (1 + ((0.03 + (0.13 * growth)) * Beds.Contrast(level)));
    }
}
