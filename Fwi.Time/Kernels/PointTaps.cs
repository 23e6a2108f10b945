using System.Numerics;

namespace Fwi.Time;

/// <summary>
/// One vector of a field's nodes that some points touch, with its place in each kind of array and its range of taps.
/// </summary>
internal readonly record struct Patch(
    nint InField,
    nint InWindow,
    nint InMedium,
    int FirstTap,
    int EndTap,
    Quantity Quantity
);

/// <summary>
/// The nodes through which points inject or record, sorted by line. A tap is one point's weights on one patch.
/// </summary>
internal sealed unsafe class PointTaps<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Patch[] _patches;
    private readonly int[] _firstPatches;
    private readonly Block<T> _weights;

    /// <summary>
    /// Points that have gains act as one source. Its first signal drives strain rates, and its second forces.
    /// </summary>
    public PointTaps(
        Lattice lattice,
        ShotWindow window,
        IEnumerable<IEnumerable<Footprint>> points,
        double[]? gains = null
    )
    {
        List<(int FirstRow, double[] Weights)> columns = [];
        List<(int Line, int Row, Quantity Quantity, int Point, int Column, double Weight)> taps = [];
        (int, double)[]? previous = null;
        foreach (IEnumerable<Footprint> footprints in points)
        {
            int point = Count++;
            foreach (var (quantity, line, weight, rows) in footprints.Where(each => each.Rows.Length > 0))
            {
                if (rows != previous)
                    columns.Add(InVectors(previous = rows, lattice.Lanes));
                var (firstRow, column) = columns[^1];
                for (int k = 0; k < column.Length; k += lattice.Lanes)
                {
                    if (column.AsSpan(k, lattice.Lanes).ContainsAnyExcept(0.0))
                        taps.Add(
                            (line, firstRow + k, quantity, point, columns.Count - 1, (gains?[point] ?? 1) * weight)
                        );
                }
            }
        }

        taps.Sort();
        Points =
        [
            .. taps.Select(tap =>
                gains is null ? tap.Point
                : tap.Quantity < Quantity.VelocityZ ? 0
                : 1
            ),
        ];
        (_weights, _firstPatches) = (new Block<T>((long)taps.Count * lattice.Lanes), new int[window.Lines + 1]);
        List<Patch> patches = [];
        foreach (var (index, (line, row, quantity, _, column, weight)) in taps.Index())
        {
            var (firstRow, weights) = columns[column];
            for (int k = 0; k < lattice.Lanes; k++)
                Weights[((long)index * lattice.Lanes) + k] = T.CreateTruncating(weight * weights[row - firstRow + k]);
            nint place = (line * (nint)window.Rows) + row;
            if (patches.Count > 0 && (patches[^1].InWindow, patches[^1].Quantity) == (place, quantity))
                patches[^1] = patches[^1] with { EndTap = index + 1 };
            else
                patches.Add(
                    new Patch(
                        window.InField(line) + row,
                        place,
                        window.InMedium(line) + row,
                        index,
                        index + 1,
                        quantity
                    )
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
    private static (int FirstRow, double[] Weights) InVectors((int Row, double Weight)[] rows, int lanes)
    {
        int first = rows.Min(tap => tap.Row) & -lanes;
        double[] weights = new double[(rows.Max(tap => tap.Row) - first + lanes) & -lanes];
        foreach (var (row, weight) in rows)
            weights[row - first] += weight;
        return (first, weights);
    }
}
