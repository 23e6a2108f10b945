namespace Fwi;

/// <summary>Functions given as tables, such as a mute's time or a weight against offset.</summary>
public static class PiecewiseLinear
{
    /// <summary>Straight lines through points of rising x, held level beyond the ends.</summary>
    public static Func<double, double> Through(IEnumerable<(double X, double Y)> points)
    {
        var (xs, ys) = (points.Select(point => point.X).ToArray(), points.Select(point => point.Y).ToArray());
        if (xs.Length == 0 || xs.Zip(xs.Skip(1)).Any(pair => !(pair.First < pair.Second)))
            throw new ArgumentException("A table needs at least one point, and its first column must rise.");
        return x =>
        {
            int found = Array.BinarySearch(xs, x),
                next = found >= 0 ? found : ~found;
            return next == 0 ? ys[0]
                : next == xs.Length ? ys[^1]
                : double.Lerp(ys[next - 1], ys[next], (x - xs[next - 1]) / (xs[next] - xs[next - 1]));
        };
    }
}
