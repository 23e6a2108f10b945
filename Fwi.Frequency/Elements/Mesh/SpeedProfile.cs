namespace Fwi.Frequency;

/// <summary>A layer's velocities at evenly spaced levels, as they limit the height of its rows.</summary>
internal sealed class SpeedProfile
{
    // A jump of the logarithm of the velocity over two levels, averaged along the line, that marks an interface.
    private const double LeastJump = 0.3;

    public SpeedProfile(Stratum layer, Field velocity)
    {
        Grid grid = velocity.Grid;
        int count = grid.Z.Count;
        double[] logs = new double[count];
        Speeds = [.. Enumerable.Repeat(double.MaxValue, count)];
        for (int ix = 0; ix < grid.X.Count; ix++)
        {
            var (first, last) = layer.RowsAt(ix);
            var (top, thickness) = (layer.ZAt(grid.X[ix], 0), layer.ThicknessAt(grid.X[ix]));
            ReadOnlySpan<double> column = velocity.Values.Slice(ix * count, count);
            for (int level = 0; level < count; level++)
            {
                double speed = column[Math.Clamp(grid.Z.Nearest(top + (thickness * level / (count - 1))), first, last)];
                Speeds[level] = Math.Min(Speeds[level], speed * layer.Thickest / thickness);
                Slowest = Math.Min(Slowest, speed);
                logs[level] += Math.Log(speed) / grid.X.Count;
            }
        }

        Interfaces = [.. FindInterfaces(logs)];
    }

    /// <summary>At each level, the least of velocity x (the layer's greatest thickness / its thickness).</summary>
    public double[] Speeds { get; }

    public double Slowest { get; } = double.MaxValue;

    /// <summary>The levels of sharp interfaces that follow the rows. Inside an element they would be blurred.</summary>
    public double[] Interfaces { get; }

    // An interface lies between two levels, or on one that has a velocity in between.
    private static IEnumerable<double> FindInterfaces(double[] logs)
    {
        for (int level = 1; level < logs.Length - 1; level++)
        {
            double above = Math.Abs(logs[level] - logs[level - 1]),
                below = Math.Abs(logs[level + 1] - logs[level]),
                next = level + 2 < logs.Length ? Math.Abs(logs[level + 2] - logs[level + 1]) : 0;
            if (above + below < LeastJump || next > above + (LeastJump / 10))
                continue;
            double shift =
                above > 10 * below ? -0.5
                : below > 10 * above ? 0.5
                : 0;
            yield return (level + shift) / (logs.Length - 1);
            level += 2;
        }
    }
}
