using MathNet.Numerics.Statistics;

namespace Fwi.Tomography;

/// <summary>Builds a starting model from picks alone. Its velocity never decreases with depth.</summary>
/// <remarks>
/// All the picks are merged into one time-distance curve. Its slopes, forced to decrease with distance, are the
/// slownesses of flat layers, whose intercept times give the thicknesses. A low-velocity layer cannot be detected.
/// </remarks>
public static class LayeredStart
{
    private const int MostBins = 24,
        FewestInBin = 6,
        Samples = 16;

    // Below the deepest ray, at depth d, the velocity rises by about this fraction every d, so rays can turn there.
    private const double RiseBelow = 0.1;

    // Limits on a layer's velocity, since a nearly flat end of the curve would give an impossibly high one.
    private const double MostOverAverage = 4,
        FastestRock = 8000;

    /// <summary>Returns the layered velocity model that fits the picks, sampled on a grid.</summary>
    /// <param name="picks">The picks.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="surface">The topography that the layers follow. Without it they are flat.</param>
    public static Field Fit(FirstBreaks picks, Grid grid, Relief? surface = null)
    {
        ArgumentNullException.ThrowIfNull(picks);
        Func<double, double> velocity = Profile(Layers(Curve(picks)));
        // At depth d the layers follow the topography averaged over 2d on each side, so they flatten with depth.
        double Depth(Position point)
        {
            if (surface is null)
                return point.Z;
            double depth = surface.DepthOf(point),
                own = surface.ZAt(point.X, point.Y);
            IEnumerable<double> steps = Enumerable
                .Range(-Samples, (2 * Samples) + 1)
                .Select(i => 2 * depth * i / Samples);
            double alongY = grid.Rank == 3 ? steps.Average(step => surface.ZAt(point.X, point.Y + step) - own) : 0;
            return point.Z - steps.Average(step => surface.ZAt(point.X + step, point.Y)) - alongY;
        }

        double top = picks.Picks.Average(pick => Depth(pick.Source) + Depth(pick.Receiver)) / 2;
        return Field.FromFunction(grid, point => velocity(Depth(point) - top));
    }

    // The median distance and time in each bin. The bins are narrow near the source, where the curve bends most.
    private static List<(double X, double T)> Curve(FirstBreaks picks)
    {
        (double X, double T)[] all =
        [
            .. picks.Picks.Select(p => (X: p.Source.DistanceTo(p.Receiver), p.Time)).Where(p => p.X > 0).Order(),
        ];
        if (all.Length == 0)
            throw new ArgumentException("Every pick is at its source, so they say nothing of the velocity.");
        List<(double X, double T)> curve = [(0, 0)];
        for (int first = 0, end, bin = 1; first < all.Length; first = end, bin++)
        {
            end = Math.Max(first + FewestInBin, (int)(all.Length * Math.Pow((double)bin / MostBins, 1.5)));
            end = end + FewestInBin > all.Length ? all.Length : end;
            double x = all[first..end].Select(p => p.X).Median();
            if (x > curve[^1].X)
                curve.Add((x, all[first..end].Where(p => p.X > 0).Select(p => p.T * x / p.X).Median()));
        }

        return curve;
    }

    // Merges neighbouring segments of the curve until each slope is smaller than the one before.
    private static List<(double Slowness, double Intercept)> Layers(List<(double X, double T)> curve)
    {
        List<(double X, double T)> corners = [curve[0]];
        static double Slope((double X, double T) a, (double X, double T) b) => (b.T - a.T) / (b.X - a.X);
        foreach (var point in curve.Skip(1))
        {
            while (corners.Count > 1 && Slope(corners[^1], point) >= 0.99 * Slope(corners[^2], corners[^1]))
                corners.RemoveAt(corners.Count - 1);
            corners.Add(point);
        }

        double least = Math.Max(1 / FastestRock, corners[^1].T / corners[^1].X / MostOverAverage);
        return
        [
            .. corners
                .Zip(corners.Skip(1), (a, b) => (Slowness: Slope(a, b), Intercept: a.T - (Slope(a, b) * a.X)))
                .Where((layer, index) => index == 0 || layer.Slowness >= least),
        ];
    }

    // A layer's intercept time is the sum, over the layers above it, of 2 * thickness * vertical slowness.
    private static Func<double, double> Profile(List<(double Slowness, double Intercept)> layers)
    {
        List<double> thicknesses = [];
        for (int k = 1; k < layers.Count; k++)
        {
            double Delay(int above) =>
                2 * Math.Sqrt(Math.Pow(layers[above].Slowness, 2) - Math.Pow(layers[k].Slowness, 2));
            double left = layers[k].Intercept - thicknesses.Select((thickness, i) => thickness * Delay(i)).Sum();
            thicknesses.Add(Math.Max(0, left / Delay(k - 1)));
        }

        // Each layer's velocity is placed at its mid-depth, and interpolated linearly in between.
        double bottom = thicknesses.Sum(),
            fastest = 1 / layers[^1].Slowness;
        if (bottom == 0)
            return _ => fastest;
        return PiecewiseLinear.Through([
            .. thicknesses
                .Select((thickness, i) => (thicknesses.Take(i).Sum() + (thickness / 2), 1 / layers[i].Slowness))
                .Where((_, i) => thicknesses[i] > 0),
            (bottom + (thicknesses[^1] / 2), fastest),
            (4 * bottom, fastest * (1 + (3 * RiseBelow))),
        ]);
    }
}
