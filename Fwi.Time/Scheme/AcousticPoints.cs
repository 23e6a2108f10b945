namespace Fwi.Time;

/// <summary>Places acoustic sources and receivers in a window. With two pressures each gets half.</summary>
internal sealed class AcousticPoints(Lattice lattice, ShotWindow window, int pressures)
{
    private readonly Dictionary<(double Depth, PointKind Kind), (int, double)[]> _columns = [];

    public IEnumerable<Footprint> Of(Channel point)
    {
        var (position, kind) = point;
        if (!_columns.TryGetValue((position.Z, kind), out (int, double)[]? rows))
            _columns[(position.Z, kind)] = rows = [.. DepthWeights.Of(lattice, position.Z, kind)];
        return Lateral(position).Select(tap => new Footprint(Quantity.StressX, tap.Line, tap.Weight / pressures, rows));
    }

    private List<(int Line, double Weight)> Lateral(Position point)
    {
        List<(int Line, double Weight)> lines = [(0, 1)];
        for (int a = 1, stride = 1; a < lattice.Axes.Length; stride *= window.Counts[a], a++)
        {
            var hicks = new HicksWeights(lattice.Axes[a], ShotWindow.Coordinate(point, a));
            List<(int Line, double Weight)> next = [];
            for (int k = 0; k < HicksWeights.Count; k++)
            {
                foreach (var (line, weight) in hicks[k] == 0 ? [] : lines)
                    next.Add(
                        (line + (stride * (hicks.First + k + lattice.Before[a] - window.First[a])), weight * hicks[k])
                    );
            }

            lines = next;
        }

        return lines;
    }
}
