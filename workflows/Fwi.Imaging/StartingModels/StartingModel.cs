using MathNet.Numerics.Interpolation;
using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>
/// Builds a starting model from time processing (Wellington 2016, section 4.2.1.1): a water column down to the sea
/// floor, and below it the interval velocities that Dix's formula gives for the stacking velocities. Times are two-way,
/// from z = 0.
/// </summary>
/// <remarks>
/// Each interval's velocity is placed at its mid-depth. Monotone cubics interpolate these in depth, and then laterally
/// along surfaces that follow the sea floor and flatten toward the grid's bottom. Dix's formula assumes flat, isotropic
/// layers.
/// </remarks>
public sealed record StartingModel
{
    private const int WaterSteps = 200;

    private readonly (double X, (double Time, double Velocity)[] Picks)[] _locations;

    /// <summary>Takes stacking velocities in m/s, at positions in metres and times in seconds, in any order.</summary>
    public StartingModel(IEnumerable<(double X, double Time, double Velocity)> picks)
    {
        _locations =
        [
            .. picks
                .GroupBy(pick => pick.X, pick => (pick.Time, pick.Velocity))
                .OrderBy(at => at.Key)
                .Select(at => (at.Key, at.Distinct().Order().ToArray())),
        ];
        if (_locations.Length == 0)
            throw new ArgumentException("A starting model needs at least one stacking velocity.");
        foreach (
            var (x, time, velocity) in _locations.SelectMany(at =>
                at.Picks.Select(pick => (at.X, pick.Time, pick.Velocity))
            )
        )
        {
            if (!(double.IsFinite(x + time + velocity) && time >= 0 && velocity > 0))
                throw new ArgumentException(
                    Invariant($"The pick at x = {x} m has a time of {time} s and ")
                        + Invariant($"a velocity of {velocity} m/s, which cannot be.")
                );
        }
    }

    /// <summary>The two-way time of the sea floor as a function of x, or null on land.</summary>
    public Func<double, double>? SeaFloor { get; init; }

    /// <summary>The water's own velocity as a function of time: 1500 m/s by default.</summary>
    public Func<double, double> WaterVelocity { get; init; } = _ => 1500;

    /// <summary>
    /// A smoother on the model's grid. It is applied to the slowness below the sea floor, which stays sharp.
    /// </summary>
    public ILinearOperator? Smoother { get; init; }

    /// <summary>
    /// Returns the water velocity off north-west Australia (Wellington 2016, equation 4.8), constant beyond 1.4 s.
    /// </summary>
    public static double NorthWestShelfWater(double time) =>
        MathNet.Numerics.Polynomial.Evaluate(Math.Min(time, 1.4), 1546, -165.54, 155.27, -48.492);

    /// <summary>Returns the fraction of each cell that is water. It can be used as a mask of frozen cells.</summary>
    public Field Water(Grid grid)
    {
        RequirePlane(grid);
        double[] floors = [.. Enumerable.Range(0, grid.X.Count).Select(ix => WaterColumn(grid.X[ix]).Depths[^1])];
        return Field.FromFunction(grid, p =>
            floors[grid.X.Nearest(p.X)] is double floor and > 0
                ? Math.Clamp(((floor - p.Z) / grid.Z.Spacing) + 0.5, 0, 1)
                : 0
        );
    }

    /// <summary>
    /// Returns the velocity on a 2D grid. A cell that the sea floor cuts has the mean slowness of its two parts.
    /// </summary>
    /// <exception cref="ArgumentException">Two picks give no real interval velocity.</exception>
    public Field Build(Grid grid)
    {
        Field water = Water(grid);
        var profiles = _locations
            .Select(at => (at.X, Floor: WaterColumn(at.X).Depths[^1], Velocity: Dix(at.X, at.Picks)))
            .ToArray();
        double[] slowness = new double[grid.Size],
            sea = new double[grid.Size];
        for (int ix = 0; ix < grid.X.Count; ix++)
        {
            var (depths, velocities, _) = WaterColumn(grid.X[ix]);
            Func<double, double> inWater = Cubic(depths, velocities);
            double floor = depths[^1],
                bottom = Math.Max(grid.Z.End, 1.5 * Math.Max(floor, profiles.Max(at => at.Floor))) + grid.Z.Spacing;

            // The monotone cubic depends only on the two nearest locations on each side.
            int next = profiles.Count(at => at.X < grid.X[ix]);
            var near = profiles[Math.Max(0, next - 2)..Math.Min(profiles.Length, next + 2)];
            for (int iz = 0; iz < grid.Z.Count; iz++)
            {
                double level = Math.Max(0, (grid.Z[iz] - floor) / (bottom - floor));
                slowness[grid.IndexOf(iz, ix)] =
                    1
                    / Cubic(
                        [.. near.Select(at => at.X)],
                        [.. near.Select(at => at.Velocity(double.Lerp(at.Floor, bottom, level)))]
                    )(grid.X[ix]);
                sea[grid.IndexOf(iz, ix)] = 1 / inWater(grid.Z[iz]);
            }
        }

        double[] rock = Smoothed(slowness, water);
        return Field.Own(grid, [.. rock.Select((value, i) => 1 / double.Lerp(value, sea[i], water.Values[i]))]);
    }

    private static void RequirePlane(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (grid.Rank == 3)
            throw new ArgumentException($"A starting model is built along a line, not on a grid of {grid}.");
    }

    // Interpolates points of increasing x without overshoot, and is constant beyond the ends.
    private static Func<double, double> Cubic(double[] xs, double[] ys)
    {
        if (xs.Length < 3 || xs[0] == xs[^1])
            return PiecewiseLinear.Through(xs.Zip(ys).DistinctBy(point => point.First));
        CubicSpline spline = CubicSpline.InterpolatePchipSorted(xs, ys);
        return x => spline.Interpolate(Math.Clamp(x, xs[0], xs[^1]));
    }

    // Depths and velocities down to the sea floor, and the integral of v^2 dt there.
    private (double[] Depths, double[] Velocities, double Moment) WaterColumn(double x)
    {
        double floor = Sign.NotNegative(
                SeaFloor?.Invoke(x) ?? 0,
                Invariant($"The sea floor's time at x = {x} m must be zero or more")
            ),
            dt = floor / WaterSteps,
            moment = 0;
        double[] velocities = [.. Enumerable.Range(0, WaterSteps + 1).Select(i => WaterVelocity(i * dt))];
        if (Array.FindIndex(velocities, velocity => velocity is not (> 300 and < 5000)) is int bad and >= 0)
            throw new ArgumentException(
                Invariant($"The water's velocity is {velocities[bad]:G5} at {bad * dt:G4} s. It must be in m/s.")
            );
        double[] depths = new double[velocities.Length];
        for (int i = 0; i < WaterSteps; i++)
        {
            double mean = (velocities[i] + velocities[i + 1]) / 2;
            (depths[i + 1], moment) = (depths[i] + (mean * dt / 2), moment + (mean * mean * dt));
        }

        return (depths, velocities, moment);
    }

    // v^2 = (V2^2 t2 - V1^2 t1) / (t2 - t1), from the sea floor down. Picks on or above it are the water's.
    private Func<double, double> Dix(double x, (double Time, double Velocity)[] picks)
    {
        var (water, _, moment) = WaterColumn(x);
        double floor = SeaFloor?.Invoke(x) ?? 0,
            time = floor,
            depth = water[^1];
        List<double> depths = [],
            velocities = [];
        foreach (var (next, stacking) in picks.Where(pick => pick.Time > 1.02 * floor))
        {
            double velocity = Math.Sqrt(((stacking * stacking * next) - moment) / (next - time));
            if (!(velocity > 0 && double.IsFinite(velocity)))
            {
                throw new ArgumentException(
                    Invariant($"At x = {x} m the stacking velocity goes from ")
                        + Invariant($"{Math.Sqrt(moment / time):G5} m/s at {time:G4} s to ")
                        + Invariant($"{stacking:G5} m/s at {next:G4} s, which gives no real interval velocity. ")
                        + "Correct or drop one of them."
                );
            }

            depths.Add(depth + (velocity * (next - time) / 4));
            velocities.Add(velocity);
            (depth, time, moment) = (depth + (velocity * (next - time) / 2), next, stacking * stacking * next);
        }

        return depths.Count > 0
            ? Cubic([.. depths], [.. velocities])
            : throw new ArgumentException(
                Invariant($"At x = {x} m no stacking velocity lies under the sea floor, at {floor:G4} s.")
            );
    }

    // Returns S(r s) / S(r), where S is the smoother, s the slowness and r each cell's fraction below the sea floor.
    private double[] Smoothed(double[] slowness, Field water)
    {
        if (Smoother is null)
            return slowness;
        double[] rock = water.Map(share => 1 - share).Values.ToArray(),
            weights = new double[rock.Length],
            sums = new double[rock.Length];
        Smoother.Apply(rock, weights);
        Smoother.Apply([.. rock.Zip(slowness, (r, s) => r * s)], sums);
        return [.. sums.Select((sum, i) => rock[i] > 0 && weights[i] > 0 ? sum / weights[i] : slowness[i])];
    }
}
