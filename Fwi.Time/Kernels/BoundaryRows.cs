using System.Numerics;

namespace Fwi.Time;

/// <summary>
/// What the boundaries add to the derivative in one vector of rows: a sum over some rows of a field, with a vector of
/// weights for each, from an offset in <see cref="BoundaryRows{T}.Weights"/> on.
/// </summary>
internal readonly record struct Correction(int Row, int FirstSource, int EndSource, int Offset);

/// <summary>The corrections of one line's four derivatives in depth, by the field that each differentiates.</summary>
internal sealed record LineCorrections(Correction[] Vz, Correction[] Vx, Correction[] Szz, Correction[] Sxz);

/// <summary>
/// A model's <see cref="Boundaries"/>, tabulated for the kernels, whose stencil has a first weight of 1.
/// </summary>
internal sealed class BoundaryRows<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Lattice _lattice;
    private readonly List<T> _weights = [];

    public BoundaryRows(Lattice lattice, Boundaries boundaries)
    {
        (_lattice, Boundaries) = (lattice, boundaries);
        Dictionary<int, LineCorrections> byFloor = Enumerable
            .Range(0, lattice.Lines)
            .Select(boundaries.ShearFloor)
            .Distinct()
            .ToDictionary(floor => floor, Tabulate);
        Lines = [.. Enumerable.Range(0, lattice.Lines).Select(line => byFloor[boundaries.ShearFloor(line)])];
        Weights = [.. _weights];
        (PerRow, PerHalfRow) = (InverseVolumes(isHalf: false), InverseVolumes(isHalf: true));

        T[] InverseVolumes(bool isHalf) =>
            [
                .. Enumerable
                    .Range(0, lattice.Rows)
                    .Select(row => T.CreateTruncating(1 / boundaries.Weight(row, isHalf))),
            ];
    }

    public Boundaries Boundaries { get; }

    /// <summary>The corrections of each line of the lattice.</summary>
    public LineCorrections[] Lines { get; }

    public T[] Weights { get; }

    /// <summary>One over each row's share of the volume, which turns a point's weights into a density.</summary>
    public T[] PerRow { get; }

    public T[] PerHalfRow { get; }

    private LineCorrections Tabulate(int floor)
    {
        int[] near = [.. Boundaries.RowsNear(floor)];
        double Shear(int half, int row) => Boundaries.Shear(half, row, floor);
        return new(ToRows(Boundaries.Normal), ToHalfRows(Shear), ToHalfRows(Boundaries.Normal), ToRows(Shear));

        Correction[] ToHalfRows(Func<int, int, double> matrix) =>
            Pack(near, (half, row) =>
                (matrix(half, row) / Boundaries.Weight(half, isHalf: true)) - _lattice.Stencil.Entry(half, row)
            );

        Correction[] ToRows(Func<int, int, double> matrix) =>
            Pack(near, (row, half) =>
                _lattice.Stencil.Entry(half, row) - (matrix(half, row) / Boundaries.Weight(row, isHalf: false))
            );
    }

    // Keeps, for each vector of rows, the range of sources in which a matrix is not zero.
    private Correction[] Pack(int[] near, Func<int, int, double> change)
    {
        List<Correction> corrections = [];
        foreach (IGrouping<int, int> vector in near.GroupBy(row => row & -_lattice.Lanes))
        {
            int[] sources = [.. near.Where(source => vector.Any(row => change(row, source) != 0))];
            if (sources.Length == 0)
                continue;
            corrections.Add(new(vector.Key, sources.Min(), sources.Max() + 1, _weights.Count));
            _weights.AddRange(
                from source in Enumerable.Range(sources.Min(), sources.Max() + 1 - sources.Min())
                from row in Enumerable.Range(vector.Key, _lattice.Lanes)
                select T.CreateTruncating(vector.Contains(row) ? change(row, source) / _lattice.Stencil.Weights[0] : 0)
            );
        }

        return [.. corrections];
    }
}
