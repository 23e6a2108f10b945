using System.Numerics;

namespace Fwi.Time;

/// <summary>
/// One vector of nodes that some points touch, with its place in each kind of array and its range of taps.
/// </summary>
internal readonly record struct Patch(nint InField, nint InWindow, nint InMedium, int FirstTap, int EndTap);

/// <summary>
/// The nodes through which points inject or record, sorted by line. A tap is one point's weights on one patch. With two
/// pressures each gets half.
/// </summary>
internal sealed unsafe class PointTaps<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Patch[] _patches;
    private readonly int[] _firstPatches;
    private readonly Block<T> _weights;

    /// <summary>Points that have gains act as one, with one signal.</summary>
    public PointTaps(
        Lattice lattice,
        ShotWindow window,
        IReadOnlyList<Channel> points,
        int strains,
        double[]? gains = null
    )
    {
        Count = points.Count;
        double[][] columns = new double[Count][];
        List<(int Line, int Row, int Point, int FirstRow, double Weight)> taps = [];
        double[] column = [];
        for (int point = 0, firstRow = 0, w = lattice.Lanes; point < Count; point++)
        {
            var (position, kind) = points[point];
            if (point == 0 || (position.Z, kind) != (points[point - 1].Position.Z, points[point - 1].Kind))
                (firstRow, column) = Vertical(lattice, position.Z, kind);
            columns[point] = column;
            foreach (var (line, weight) in Lateral(lattice, window, position))
            {
                for (int k = 0; k < columns[point].Length; k += w)
                {
                    if (columns[point].AsSpan(k, w).ContainsAnyExcept(0.0))
                        taps.Add((line, firstRow + k, point, firstRow, (gains?[point] ?? 1) * weight / strains));
                }
            }
        }

        taps.Sort();
        Points = [.. taps.Select(tap => gains is null ? tap.Point : 0)];
        (_weights, _firstPatches) = (new Block<T>((long)taps.Count * lattice.Lanes), new int[window.Lines + 1]);
        List<Patch> patches = [];
        foreach (var (index, (line, row, point, firstRow, weight)) in taps.Index())
        {
            for (int k = 0; k < lattice.Lanes; k++)
                Weights[((long)index * lattice.Lanes) + k] = T.CreateTruncating(
                    weight * columns[point][row - firstRow + k]
                );
            nint place = (line * (nint)window.Rows) + row;
            if (patches.Count > 0 && patches[^1].InWindow == place)
                patches[^1] = patches[^1] with { EndTap = index + 1 };
            else
                patches.Add(
                    new Patch(window.InField(line) + row, place, window.InMedium(line) + row, index, index + 1)
                );
            _firstPatches[line + 1] = patches.Count;
        }

        for (int line = 0; line < window.Lines; line++)
            _firstPatches[line + 1] = Math.Max(_firstPatches[line + 1], _firstPatches[line]);
        _patches = [.. patches];
    }

    public int Count { get; }

    /// <summary>The point of each tap.</summary>
    public int[] Points { get; }

    /// <summary>A vector for each tap.</summary>
    public T* Weights => _weights.Start;

    public ReadOnlySpan<Patch> Patches(int firstLine, int endLine) =>
        _patches.AsSpan(_firstPatches[firstLine].._firstPatches[endLine]);

    public void Dispose() => _weights.Dispose();

    // The weights down a line, over whole vectors.
    private static (int FirstRow, double[] Weights) Vertical(Lattice lattice, double depth, PointKind kind)
    {
        (int Row, double Weight)[] rows = [.. DepthWeights.Of(lattice, depth, kind)];
        int first = rows.Min(tap => tap.Row) & -lattice.Lanes;
        double[] weights = new double[(HicksWeights.Count + (2 * lattice.Lanes) - 1) & -lattice.Lanes];
        foreach (var (row, weight) in rows)
            weights[row - first] += weight;
        return (first, weights);
    }

    private static List<(int Line, double Weight)> Lateral(Lattice lattice, ShotWindow window, Position point)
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
