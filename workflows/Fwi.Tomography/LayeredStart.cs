using MathNet.Numerics.Statistics;

namespace Fwi.Tomography;

/// <summary>A starting model from the picks alone, whose velocity only rises with depth under the surface.</summary>
/// <remarks>
/// The picks of all the shots make one curve of time against distance. Its slopes, made to fall steadily, are the
/// slownesses of flat layers, and their intercept times give the thicknesses. It cannot see a slow layer under a fast.
/// </remarks>
public static class LayeredStart
{
    private const int MostBins = 24,
        FewestInBin = 6,
        Samples = 16;

    // Under the deepest ray the velocity rises by this share over as much depth again, so that rays can find it.
    private const double RiseBelow = 0.1;

    // A late part of the curve that is nearly level would mean rock faster than any.
    private const double MostOverAverage = 4,
        FastestRock = 8000;

    /// <summary>Fits the model, on a grid.</summary>
    /// <param name="picks">The picks.</param>
    /// <param name="grid">The grid.</param>
    /// <param name="surface">The surface that the layers follow. Without one they are flat.</param>
    public static Field Fit(FirstBreaks picks, Grid grid, Relief? surface = null)
    {
        ArgumentNullException.ThrowIfNull(picks);
        Func<double, double> velocity = Profile(Layers(Curve(picks)));
        // Layers follow the surface near it. Deeper down they follow its mean over twice their depth each way.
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

    // Neighbouring stretches of the curve are pooled until every slope is under the one before.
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

    // A layer's intercept is the sum, over those above, of twice their thickness times their vertical slowness.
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

        // Each layer's velocity holds at its middle.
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
