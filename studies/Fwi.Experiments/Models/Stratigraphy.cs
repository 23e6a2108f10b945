namespace Fwi.Experiments;

/// <summary>A seeded column of beds, each faster or slower than the trend by its own amount.</summary>
internal sealed class Stratigraphy
{
    private readonly double[] _tops;
    private readonly double[] _contrasts;

    public Stratigraphy(int seed, double top, double bottom, double thinnest, double thickest)
    {
        var random = new Random(seed);
        List<double> tops = [],
            contrasts = [];
        for (
            double depth = top;
            depth < bottom;
            depth += thinnest + ((thickest - thinnest) * Math.Pow(random.NextDouble(), 2))
        )
        {
            tops.Add(depth);
            contrasts.Add((tops.Count % 2 == 0 ? 1 : -1) * (0.15 + (0.85 * random.NextDouble())));
        }

        (_tops, _contrasts) = ([.. tops], [.. contrasts]);
    }

    /// <summary>The contrast, between -1 and 1, of the bed at a depth in the undeformed column.</summary>
    public double Contrast(double depth)
    {
        int index = Array.BinarySearch(_tops, depth);
        return _contrasts[Math.Max(0, index >= 0 ? index : ~index - 1)];
    }
}
