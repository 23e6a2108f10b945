namespace Fwi.Imaging;

/// <summary>Traces first-arrival rays back to their source, through a 2D field of travel times.</summary>
/// <param name="times">The first-arrival time at each node.</param>
/// <param name="vertical">The vertical velocity of an elliptical medium.</param>
/// <param name="horizontal">Its horizontal velocity.</param>
/// <param name="source">The source.</param>
internal sealed class RayTracer(Field times, Field vertical, Field horizontal, Position source)
{
    private readonly Grid _grid = times.Grid;

    /// <summary>The points of the ray from a receiver back to the source, half a cell apart.</summary>
    public IEnumerable<Position> Ray(Position receiver)
    {
        double step = Math.Min(_grid.Z.Spacing, _grid.X.Spacing) / 2;
        Position point = receiver;
        for (double left = 4 * (_grid.Z.End - _grid.Z.Origin + _grid.X.End - _grid.X.Origin); left > 0; left -= step)
        {
            yield return point;
            if (double.Hypot(point.X - source.X, point.Z - source.Z) < 2 * step)
                yield break;

            // Energy travels along (vz^2 Tz, vx^2 Tx). The slopes are differences across one cell.
            int iz = _grid.Z.Nearest(point.Z),
                ix = _grid.X.Nearest(point.X);
            double down = Math.Pow(vertical[iz, ix], 2) * Slope(_grid.Z, point.Z, z => Time(point with { Z = z }));
            double along = Math.Pow(horizontal[iz, ix], 2) * Slope(_grid.X, point.X, x => Time(point with { X = x })),
                size = double.Hypot(down, along);
            if (!(size > 0))
                yield break;
            point = new Position(
                Math.Clamp(point.X - (step * along / size), _grid.X.Origin, _grid.X.End),
                Math.Clamp(point.Z - (step * down / size), _grid.Z.Origin, _grid.Z.End)
            );
        }
    }

    private double Time(Position point)
    {
        double z = Math.Clamp((point.Z - _grid.Z.Origin) / _grid.Z.Spacing, 0, _grid.Z.Count - 1),
            x = Math.Clamp((point.X - _grid.X.Origin) / _grid.X.Spacing, 0, _grid.X.Count - 1);
        int iz = (int)z,
            ix = (int)x,
            below = (int)Math.Ceiling(z),
            beside = (int)Math.Ceiling(x);
        return double.Lerp(
            double.Lerp(times[iz, ix], times[below, ix], z - iz),
            double.Lerp(times[iz, beside], times[below, beside], z - iz),
            x - ix
        );
    }

    private static double Slope(Axis axis, double at, Func<double, double> time)
    {
        double before = Math.Max(axis.Origin, at - (axis.Spacing / 2)),
            after = Math.Min(axis.End, at + (axis.Spacing / 2));
        return after > before ? (time(after) - time(before)) / (after - before) : 0;
    }
}
