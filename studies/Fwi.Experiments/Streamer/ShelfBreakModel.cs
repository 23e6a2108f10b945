using Fwi.Imaging;
using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// A generated line like NWA-006: water from 1000 m to 100 m deep over a shelf break, a carbonate wedge under the
/// shelf, a thin fast marl, anisotropic shales that are slower than the rock above them, and a gas sand under an
/// unconformity.
/// </summary>
internal sealed class ShelfBreakModel(double length, double depth)
{
    public const double Epsilon = 0.16,
        Delta = 0.08,
        Fastest = 3900;

    private const double WaterDensity = 1000;
    private static readonly double[] WaterTimes = WaterColumn();

    private readonly Stratigraphy _beds = new(seed: 6, top: 0, bottom: 1.2 * depth, thinnest: 70, thickest: 260);

    public double SeaFloor(double x) => 550 - (450 * Math.Tanh(10 * ((x / length) - 0.33)));

    /// <summary>The model, averaged over each cell so that every grid sees the same interfaces.</summary>
    public EarthModel Create(Grid grid)
    {
        var gardner = new Gardner();
        return new EarthModel(
            Mean(grid, (x, z) => 1 / Velocity(x, z)).Map(slowness => 1 / slowness),
            Mean(grid, (x, z) =>
                z < SeaFloor(x) ? WaterDensity : gardner.Factor * Math.Pow(Velocity(x, z), gardner.Power)
            ),
            epsilon: Mean(grid, (x, z) => z > Shale(x) ? Epsilon : 0),
            delta: Mean(grid, (x, z) => z > Shale(x) ? Delta : 0)
        );
    }

    /// <summary>The share of each cell that is water.</summary>
    public Field Water(Grid grid) => Mean(grid, (x, z) => z < SeaFloor(x) ? 1 : 0);

    /// <summary>
    /// A stand-in for reflection tomography: the rock's slowness and anisotropy under a Gaussian, and up to 6 % too
    /// slow above the shales.
    /// </summary>
    public EarthModel Tomography(EarthModel truth)
    {
        var smoother = new GaussianSmoother(truth.Grid, 200);
        Field water = Water(truth.Grid),
            rock = water.Map(share => share > 0 ? 0 : 1);

        // The trend is taken out first, or the smoothing would speed up the rock at the sea floor.
        Field trend = Field.FromFunction(truth.Grid, p => Compaction(Math.Max(0, p.Z - SeaFloor(p.X))));
        Field slowness = smoother
            .Smooth(trend.Combine(truth.Vp, (usual, vp) => usual / vp).Combine(rock, (ratio, r) => r * ratio))
            .Combine(smoother.Smooth(rock), (sum, weight) => sum / weight)
            .Combine(
                trend.Combine(Field.FromFunction(truth.Grid, p => Bias(p.X, p.Z)), (usual, bias) => usual * bias),
                (ratio, vp) => ratio / vp
            );
        Field shale = new GaussianSmoother(truth.Grid, 100)
            .Smooth(truth[Parameter.Epsilon])
            .Combine(rock, (epsilon, r) => r * epsilon / Epsilon);
        Field vp = new(
            truth.Grid,
            [
                .. Enumerable
                    .Range(0, truth.Grid.Size)
                    .Select(i => water.Values[i] > 0 ? truth.Vp.Values[i] : 1 / slowness.Values[i]),
            ]
        );
        return new Gardner { Keep = water }.Apply(
            new EarthModel(vp, truth.Density, epsilon: shale.Map(s => Epsilon * s), delta: shale.Map(s => Delta * s))
        );
    }

    /// <summary>
    /// The isotropic model that time processing would give: stacking velocities every 2 km and 0.4 s, with the same
    /// bias and errors of 1 %.
    /// </summary>
    public EarthModel FromStackingVelocities(EarthModel truth)
    {
        var random = new Random(2);
        Grid grid = truth.Grid;
        Field vp = new StartingModel([.. InversionSetting.Steps(0, length, 2000).SelectMany(Picks)])
        {
            SeaFloor = x => WaterTimes[(int)SeaFloor(x)],
            WaterVelocity = StartingModel.NorthWestShelfWater,
            Smoother = new GaussianSmoother(grid, 300),
        }.Build(grid);
        return new Gardner { Keep = Water(grid) }.Apply(new EarthModel(vp, truth.Density));

        IEnumerable<(double, double, double)> Picks(double x)
        {
            double time = 0,
                moment = 0,
                next = WaterTimes[(int)SeaFloor(x)] + 0.3;
            for (double z = 2.5; z < 1.3 * depth; z += 5)
            {
                double v = Velocity(x, z),
                    dt = 10 / v;
                v *= Bias(x, z);
                (time, moment) = (time + dt, moment + (v * v * (z > Shale(x) ? 1 + (2 * Delta) : 1) * dt));
                if (time < next)
                    continue;
                next += 0.4;
                yield return (x, time, Math.Sqrt(moment / time) * (1 + (0.02 * (random.NextDouble() - 0.5))));
            }
        }
    }

    private static double Compaction(double burial) => 1700 + (1.1 * burial / (1 + (burial / 3500)));

    private static Field Mean(Grid grid, Func<double, double, double> value) => Field.FromFunction(grid, point =>
        {
            double sum = 0;
            for (int i = 0; i < 16; i++)
                sum += value(
                    point.X + (((i / 8) - 0.5) * grid.X.Spacing / 2),
                    point.Z + (((i % 8) - 3.5) * grid.Z.Spacing / 8)
                );
            return sum / 16;
        });

    // The two-way time at each metre of water.
    private static double[] WaterColumn()
    {
        double[] times = new double[1100];
        for (int z = 1; z < times.Length; z++)
            times[z] = times[z - 1] + (2 / StartingModel.NorthWestShelfWater(times[z - 1]));
        return times;
    }

    // A surface that has this share of the sea floor's relief.
    private double Horizon(double x, double share) =>
        double.Lerp(SeaFloor(x), depth, share) + (25 * share * Math.Sin(x / 700));

    // Multiples pull the velocities that are picked in the overburden down.
    private double Bias(double x, double z) =>
        1 - (0.06 * double.SinPi(Math.Clamp((z - SeaFloor(x)) / (Horizon(x, 0.6) - SeaFloor(x)), 0, 1)));

    private double Shale(double x) => Horizon(x, 0.45);

    private double Velocity(double x, double z)
    {
        double floor = SeaFloor(x);
        if (z < floor)
            return StartingModel.NorthWestShelfWater(WaterTimes[(int)Math.Max(0, z)]);
        double level = (z - floor - (25 * Math.Sin(x / 700) * (z - floor) / (depth - floor))) / (depth - floor),
            along = x / length;
        double shelf = (1000 - floor) / 900,
            v = Compaction(z - floor) + (130 * _beds.Contrast(level * depth));
        v += level switch
        {
            > 0.12 and < 0.38 => 150 * shelf,
            >= 0.38 and < 0.45 => 380 * (1 - (0.6 * shelf)),
            >= 0.45 and < 0.72 => -220,
            >= 0.72 => 200,
            _ => 0,
        };
        bool gas = level is >= 0.72 and < 0.78 && Math.Abs(along - 0.55) < 0.09;
        return Math.Min(gas ? v - 650 : v, Fastest - 100);
    }
}
