using MathNet.Numerics.LinearAlgebra;

namespace Fwi.Time;

/// <summary>
/// Places elastic sources and receivers in a window. A point takes Hicks's weights where they fit. Near the free
/// surface, the sea floor or an absorbing layer it takes weights from its own side alone.
/// </summary>
/// <remarks>
/// A force or geophone up to one cell above the sea floor, and an explosion or hydrophone up to half a cell below it,
/// is taken to lie on the floor: the first on the solid's side, and the second on the water's.
/// </remarks>
internal sealed class ElasticPoints(Discretization scheme, ShotWindow window, Boundaries boundaries)
{
    // One-sided weights take at least so many nodes. They are fitted as the closure is.
    private const int LeastNodes = 5;
    private const double Highest = 0.9,
        DecayWeight = 3;

    // Beside a cliff, a column whose floor lies more cells than this beyond the point is read at the point's own depth.
    private const double FarthestMove = 3;

    private const double Rounding = 1e-6;

    private readonly Lattice _lattice = scheme.Lattice;
    private readonly Dictionary<(double Place, int First, int Last), (int, double)[]> _known = [];

    public IEnumerable<Footprint> Of(Channel point)
    {
        var (position, kind) = point;
        double row = Place(position, 0),
            line = Place(position, 1) - window.First[1],
            belowFloor = row - (boundaries.Floor(window.First[1] + (int)Math.Round(line)) - 0.5);
        bool inWater = kind == PointKind.Monopole ? belowFloor < 0.5 + Rounding : belowFloor < -1 - Rounding;

        // vx lies half a cell past its line.
        int shift = kind == PointKind.AlongX ? 1 : 0,
            lastLine = window.Lines - 1 - _lattice.PmlCells - shift;
        foreach (var (at, weight) in Interpolate(line - (0.5 * shift), _lattice.PmlCells, lastLine))
        {
            var (left, right) = (
                boundaries.Floor(window.First[1] + at),
                boundaries.Floor(window.First[1] + at + shift)
            );
            int floor = inWater ? Math.Min(left, right) : Math.Max(left, right);
            if (kind != PointKind.Monopole)
            {
                Quantity velocity = kind == PointKind.AlongX ? Quantity.VelocityX : Quantity.VelocityZ;
                var rows = Vertical(row, kind == PointKind.AlongZ, floor, inWater);
                yield return new(velocity, at, weight * scheme.VelocityScale, rows);
                continue;
            }

            bool isMirrored = boundaries.HasImages && row + HicksWeights.HalfWidth < floor;
            (int Row, double Weight)[] nodes = isMirrored
                ? [.. DepthWeights.Of(_lattice, position.Z, kind)]
                : Vertical(row, isHalf: false, floor, inWater);
            yield return new(Quantity.StressX, at, -weight / 2, nodes);

            // szz stays zero on a free surface.
            yield return new(Quantity.StressZ, at, -weight / 2, Array.FindAll(nodes, node => node.Row > 0));
        }
    }

    // The weights at a place among the nodes from first to last, or at most half a cell outside them.
    private static (int, double)[] Weights(double place, int first, int last)
    {
        var hicks = new HicksWeights(new Axis(2, 1), place);
        (int Node, double Weight)[] sinc =
        [
            .. Enumerable
                .Range(0, HicksWeights.Count)
                .Select(k => (hicks.First + k, hicks[k]))
                .Where(t => t.Item2 != 0),
        ];
        if (sinc[0].Node >= first && sinc[^1].Node <= last)
            return sinc;

        int from = Math.Max(first, Math.Min(hicks.First, last + 1 - LeastNodes)),
            to = Math.Min(last, Math.Max(hicks.First + HicksWeights.Count, first + LeastNodes) - 1);
        double Inward(double node) => place - first <= last - place ? node - first : last - node;
        TrialWave[] waves = [.. TrialWave.UpTo(Highest, DecayWeight)];
        Vector<double> fitted = Matrix<double>
            .Build.Dense(waves.Length, to - from + 1, (wave, k) => waves[wave].At(Inward(from + k)))
            .QR()
            .Solve(Vector<double>.Build.Dense(waves.Length, wave => waves[wave].At(Inward(place))));
        return [.. fitted.Select((weight, k) => (from + k, weight))];
    }

    // The weights on the rows, or the half rows, of one side of a floor.
    private (int Row, double Weight)[] Vertical(double row, bool isHalf, int floor, bool inWater)
    {
        int shift = isHalf ? 1 : 0,
            first = _lattice.FreeSurface ? 0 : _lattice.PmlCells,
            last = _lattice.Counts[0] - 1 - _lattice.PmlCells - shift;
        double onSide = inWater ? Math.Min(row, floor - 0.5) : Math.Max(row, floor - 0.5);

        // Water that holds only the free surface's own row has no pressure to read.
        bool hasSides = floor > (inWater && _lattice.FreeSurface ? 1 : 0);
        if (hasSides && Math.Abs(onSide - row) <= FarthestMove)
            (row, first, last) = inWater ? (onSide, first, Math.Min(last, floor - 1)) : (onSide, floor - shift, last);
        return Interpolate(row - (0.5 * shift), Math.Min(first, last), last);
    }

    private (int Node, double Weight)[] Interpolate(double place, int first, int last) =>
        _known.TryGetValue((place, first, last), out (int, double)[]? known)
            ? known
            : _known[(place, first, last)] = Weights(place, first, last);

    // A point's place on the lattice along an axis, in cells.
    private double Place(Position point, int axis) =>
        _lattice.Before[axis]
        + ((ShotWindow.Coordinate(point, axis) - _lattice.Axes[axis].Origin) / _lattice.Axes[axis].Spacing);
}
