namespace Fwi.Imaging;

/// <summary>
/// First-arrival times from one source on a 2D grid, by second-order fast marching on (vz Tz)^2 + (vx Tx)^2 = 1. The
/// rock is taken as elliptical, with the vertical and horizontal velocities of the model.
/// </summary>
internal sealed class FirstArrivals
{
    // The cells around the source whose times are those of straight rays.
    private const int Near = 3;

    private readonly Grid _grid;
    private readonly Field _vertical,
        _horizontal;
    private readonly Position _source;
    private readonly double[] _times;
    private readonly bool[] _known;
    private readonly PriorityQueue<int, double> _front = new();

    public FirstArrivals(Field vertical, Field horizontal, Position source)
    {
        (_grid, _vertical, _horizontal, _source) = (vertical.Grid, vertical, horizontal, source);
        (_times, _known) = (new double[_grid.Size], new bool[_grid.Size]);
        Array.Fill(_times, double.PositiveInfinity);
        int row = _grid.Z.Nearest(source.Z),
            column = _grid.X.Nearest(source.X);
        int[] near =
        [
            .. from ix in Enumerable.Range(column - Near, (2 * Near) + 1)
            from iz in Enumerable.Range(row - Near, (2 * Near) + 1)
            where Contains(iz, ix)
            select _grid.IndexOf(iz, ix),
        ];
        foreach (int node in near)
        {
            Position point = _grid.PositionOf(node);
            _times[node] = ((int[])[node, _grid.IndexOf(row, column)]).Average(at =>
                double.Hypot((point.Z - source.Z) / vertical.Values[at], (point.X - source.X) / horizontal.Values[at])
            );
            _known[node] = true;
        }

        Array.ForEach(near, Accept);
    }

    /// <summary>The points of the ray from a receiver back to the source, half a cell apart.</summary>
    public IEnumerable<Position> Ray(Position receiver)
    {
        double step = Math.Min(_grid.Z.Spacing, _grid.X.Spacing) / 2;
        Position point = receiver;
        for (double left = 4 * (_grid.Z.End - _grid.Z.Origin + _grid.X.End - _grid.X.Origin); left > 0; left -= step)
        {
            yield return point;
            if (double.Hypot(point.X - _source.X, point.Z - _source.Z) < 2 * step)
                yield break;

            // Energy travels along (vz^2 Tz, vx^2 Tx). The slopes are differences across one cell.
            int iz = _grid.Z.Nearest(point.Z),
                ix = _grid.X.Nearest(point.X);
            double down = Math.Pow(_vertical[iz, ix], 2) * Slope(_grid.Z, point.Z, z => Time(point with { Z = z }));
            double along = Math.Pow(_horizontal[iz, ix], 2) * Slope(_grid.X, point.X, x => Time(point with { X = x })),
                size = double.Hypot(down, along);
            if (!(size > 0))
                yield break;
            point = new Position(
                Math.Clamp(point.X - (step * along / size), _grid.X.Origin, _grid.X.End),
                Math.Clamp(point.Z - (step * down / size), _grid.Z.Origin, _grid.Z.End)
            );
        }
    }

    /// <summary>The time at a point. The front is marched only as far as is asked for.</summary>
    public double Time(Position point)
    {
        double z = Math.Clamp((point.Z - _grid.Z.Origin) / _grid.Z.Spacing, 0, _grid.Z.Count - 1),
            x = Math.Clamp((point.X - _grid.X.Origin) / _grid.X.Spacing, 0, _grid.X.Count - 1);
        int iz = (int)z,
            ix = (int)x,
            below = (int)Math.Ceiling(z),
            beside = (int)Math.Ceiling(x);
        return double.Lerp(
            double.Lerp(At(iz, ix), At(below, ix), z - iz),
            double.Lerp(At(iz, beside), At(below, beside), z - iz),
            x - ix
        );
    }

    private static double Slope(Axis axis, double at, Func<double, double> time)
    {
        double before = Math.Max(axis.Origin, at - (axis.Spacing / 2)),
            after = Math.Min(axis.End, at + (axis.Spacing / 2));
        return after > before ? (time(after) - time(before)) / (after - before) : 0;
    }

    private double At(int iz, int ix)
    {
        int wanted = _grid.IndexOf(iz, ix);
        while (!_known[wanted] && _front.TryDequeue(out int node, out _))
        {
            if (!_known[node])
                Accept(node);
        }

        return _times[wanted];
    }

    private bool Contains(int iz, int ix) => (uint)iz < (uint)_grid.Z.Count && (uint)ix < (uint)_grid.X.Count;

    private double Known(int iz, int ix) =>
        Contains(iz, ix) && _known[iz + (ix * _grid.Z.Count)]
            ? _times[iz + (ix * _grid.Z.Count)]
            : double.PositiveInfinity;

    private void Accept(int node)
    {
        _known[node] = true;
        var (ix, iz) = Math.DivRem(node, _grid.Z.Count);
        Update(iz - 1, ix);
        Update(iz + 1, ix);
        Update(iz, ix - 1);
        Update(iz, ix + 1);
    }

    private void Update(int iz, int ix)
    {
        int node = iz + (ix * _grid.Z.Count);
        if (!Contains(iz, ix) || _known[node])
            return;
        var (tz, a) = Upwind(iz, ix, 1, 0, _vertical.Values[node] / _grid.Z.Spacing);
        var (tx, b) = Upwind(iz, ix, 0, 1, _horizontal.Values[node] / _grid.X.Spacing);

        // a^2 (t - tz)^2 + b^2 (t - tx)^2 = 1, if the wave comes from both sides.
        double time = Math.Min(tz + (1 / a), tx + (1 / b)),
            sum = (a * a) + (b * b);
        if (time > Math.Max(tz, tx))
            time = ((a * a * tz) + (b * b * tx) + Math.Sqrt(sum - Math.Pow(a * b * (tz - tx), 2))) / sum;
        if (time < _times[node])
            _front.Enqueue(node, _times[node] = time);
    }

    // The one-sided difference along an axis, as rate x (t - time).
    private (double Time, double Rate) Upwind(int iz, int ix, int dz, int dx, double rate)
    {
        int side = Known(iz - dz, ix - dx) <= Known(iz + dz, ix + dx) ? -1 : 1;
        double first = Known(iz + (side * dz), ix + (side * dx)),
            second = Known(iz + (2 * side * dz), ix + (2 * side * dx));
        return second < first && double.IsFinite(first) ? (((4 * first) - second) / 3, 1.5 * rate) : (first, rate);
    }
}
