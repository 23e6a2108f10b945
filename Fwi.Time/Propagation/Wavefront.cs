namespace Fwi.Time;

/// <summary>
/// The lines of a window that a shot's waves may have reached by each step. The others are at rest, and are skipped.
/// </summary>
/// <remarks>
/// No wave is faster than in flat layers that each have their row's fastest velocity. There, the farthest wave has
/// gone down or up to some row, and on along it. The adjoint skips the same lines, so it stays the exact transpose.
/// Where only the data matter, rows are skipped too: those that waves have not reached, and late in the record those
/// from which no wave can return in time.
/// </remarks>
internal sealed class Wavefront
{
    // The grid sends a faint precursor ahead of a wave, and the time step speeds up the highest frequencies.
    private const int MarginCells = 12;
    private const double Speedup = 1.03;

    private readonly int _columns;
    private readonly (double First, double Last, double Spacing) _x,
        _y;

    // How far from the sources, in metres, waves may be after each step.
    private readonly double[] _radii;

    // The rows that matter to the data in each step.
    private readonly int[] _depths;

    /// <summary>Takes the fastest velocity in each row of the grid.</summary>
    public Wavefront(Discretization scheme, ShotWindow window, Shot shot, double[] fastest)
    {
        Lattice lattice = scheme.Lattice;
        (_columns, _x) = (window.Counts[1], Span(1));
        _y = lattice.Axes.Length == 3 ? Span(2) : (double.MinValue, double.MaxValue, 0);
        Axis depth = lattice.Axes[0];
        (double Speed, double Delay)[] paths =
        [
            .. shot
                .Sources.Select(source => depth.Nearest(source.Position.Z))
                .Distinct()
                .SelectMany(row => Paths(fastest, row, depth.Spacing)),
        ];
        double margin = MarginCells * lattice.Axes.Max(axis => axis.Spacing);
        _radii = new double[scheme.Clock.Steps];
        for (int step = 0; step < _radii.Length; step++)
        {
            foreach (var (speed, delay) in paths)
                _radii[step] = Math.Max(
                    _radii[step],
                    margin + (speed * ((Speedup * (step + 1) * scheme.Step) - delay))
                );
        }

        _depths = Depths(scheme, shot, fastest);

        // The window's nodes between which the sources lie.
        (double, double, double) Span(int a)
        {
            Axis axis = lattice.Axes[a];
            double[] nodes =
            [
                .. shot.Sources.Select(source =>
                    ((ShotWindow.Coordinate(source.Position, a) - axis.Origin) / axis.Spacing)
                    + lattice.Before[a]
                    - window.First[a]
                ),
            ];
            return (nodes.Min(), nodes.Max(), axis.Spacing);
        }
    }

    /// <summary>The part of some lines, which share their y, that may be moving in a step. It may be empty.</summary>
    public (int First, int End) Within(int step, int first, int end)
    {
        int slab = first / _columns,
            start = slab * _columns;
        double aside = _y.Spacing == 0 ? 0 : _y.Spacing * Math.Max(0, Math.Max(_y.First - slab, slab - _y.Last)),
            squared = (_radii[step] * _radii[step]) - (aside * aside);
        if (squared < 0)
            return (first, first);
        double cells = Math.Sqrt(squared) / _x.Spacing;
        return (
            (int)Math.Max(first, start + Math.Floor(_x.First - cells)),
            (int)Math.Min(end, start + Math.Ceiling(_x.Last + cells) + 1)
        );
    }

    /// <summary>The nodes along x (axis 1) or y (axis 2), of so many, that may be moving in a step.</summary>
    public (int First, int End) Along(int axis, int step, int count)
    {
        var (first, last, spacing) = axis == 1 ? _x : _y;
        double cells = _radii[step] / spacing;
        return ((int)Math.Max(0, Math.Floor(first - cells)), (int)Math.Min(count, Math.Ceiling(last + cells) + 1));
    }

    /// <summary>The rows that matter to the data in a step, in whole vectors.</summary>
    public int Depth(int step) => _depths[step];

    /// <summary>The share of all the lines and steps that are not skipped.</summary>
    public double Share(int lines) =>
        Enumerable
            .Range(0, _radii.Length)
            .Average(step =>
                Enumerable
                    .Range(0, lines / _columns)
                    .Select(slab => Within(step, slab * _columns, (slab + 1) * _columns))
                    .Sum(range => Math.Max(0.0, range.End - range.First))
            ) / lines;

    // Waves leave from the deepest source or receiver at the earliest, and go straight down or up at the fastest.
    private static int[] Depths(Discretization scheme, Shot shot, double[] fastest)
    {
        Lattice lattice = scheme.Lattice;
        Axis depth = lattice.Axes[0];
        double deepest = shot.Receivers.Concat(shot.Sources.Select(source => source.Position)).Max(point => point.Z);
        int row = depth.Nearest(deepest) + HicksWeights.HalfWidth;
        double reached = 0;
        int[] depths = new int[scheme.Clock.Steps];
        for (int step = 0; 2 * step < depths.Length; step++)
        {
            for (; reached < Speedup * (step + 1) * scheme.Step && row < lattice.Rows; row++)
                reached += depth.Spacing / fastest[Math.Min(row, fastest.Length - 1)];
            int rows = (lattice.Before[0] + row + MarginCells + lattice.Lanes - 1) & -lattice.Lanes;
            depths[step] = depths[^(step + 1)] = Math.Min(rows, lattice.Rows);
        }

        return depths;
    }

    // The speed along each row that is faster than all on the way to it, and the time that the way there adds. The
    // rows within a point's taps are there at once.
    private static IEnumerable<(double Speed, double Delay)> Paths(double[] fastest, int source, double spacing)
    {
        foreach (int sign in (int[])[-1, 1])
        {
            double speed = 0;
            for (int row = source; row >= 0 && row < fastest.Length; row += sign)
            {
                if (fastest[row] <= speed)
                    continue;
                speed = fastest[row];
                double delay = 0;
                for (int passed = HicksWeights.Count; passed < Math.Abs(row - source); passed++)
                    delay += spacing * Math.Sqrt(Math.Pow(fastest[source + (sign * passed)], -2) - Math.Pow(speed, -2));
                yield return (speed, delay);
            }
        }
    }
}
