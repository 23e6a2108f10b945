namespace Fwi.Time;

/// <summary>
/// The lines of the lattice on which one shot runs: those under its spread, an aperture, and absorbing layers of its
/// own.
/// </summary>
internal sealed class ShotWindow
{
    private readonly Lattice _lattice;

    public ShotWindow(Lattice lattice, Shot shot, double aperture)
    {
        _lattice = lattice;
        int rank = lattice.Axes.Length,
            reach = lattice.Stencil.Reach;
        (First, Counts, Strides) = (new int[rank], [.. lattice.Counts], new nint[rank]);

        // Lines are stored a gap apart. It holds the zeros below one line, and the free surface's image above the next.
        int gap = Math.Max(lattice.Lanes, 8);
        (Strides[0], Origin, FieldLength, Lines) = (1, gap, lattice.Rows + gap, 1);
        for (int a = 1; a < rank; a++)
        {
            Axis axis = lattice.Axes[a];
            double[] cells =
            [
                .. shot
                    .Receivers.Concat(shot.Sources.Select(source => source.Position))
                    .Select(point => (Coordinate(point, a) - axis.Origin) / axis.Spacing),
            ];
            First[a] = (int)Math.Clamp(Math.Floor(cells.Min() - (aperture / axis.Spacing)), 0, axis.Count - 1);
            Counts[a] =
                (int)Math.Clamp(Math.Ceiling(cells.Max() + (aperture / axis.Spacing)), 0, axis.Count - 1)
                - First[a]
                + 1
                + (2 * lattice.Padding);
            Strides[a] = FieldLength;
            (Origin, FieldLength, Lines) = (
                Origin + (reach * Strides[a]),
                FieldLength * (Counts[a] + (2 * reach)),
                Lines * Counts[a]
            );
        }

        LinesPerSlab = Lines / Slabs;
    }

    /// <summary>Its first node on the lattice, along each axis.</summary>
    public int[] First { get; }

    public int[] Counts { get; }

    /// <summary>The distance between neighbours in a field, which has a rim of zeros.</summary>
    public nint[] Strides { get; }

    /// <summary>Where the first node is in a field.</summary>
    public nint Origin { get; }

    public nint FieldLength { get; }

    public int Rows => _lattice.Rows;

    public int Lines { get; }

    public int Slabs => Counts[^1];

    public int LinesPerSlab { get; }

    public int Size => Rows * Lines;

    public static double Coordinate(Position point, int axis) =>
        axis switch
        {
            0 => point.Z,
            1 => point.X,
            _ => point.Y,
        };

    /// <summary>The distance of a line from the first in a field.</summary>
    public nint InField(int line)
    {
        nint at = 0;
        for (int a = 1; a < Counts.Length - 1; line /= Counts[a], a++)
            at += line % Counts[a] * Strides[a];
        return at + (line * Strides[^1]);
    }

    /// <summary>
    /// The distance of a cell of the grid from the first node in a field, if the window covers the grid.
    /// </summary>
    public nint CellInField(int cell)
    {
        nint at = 0;
        for (int a = 0; a < Counts.Length; cell /= _lattice.Axes[a].Count, a++)
            at += ((cell % _lattice.Axes[a].Count) + _lattice.Before[a]) * Strides[a];
        return at;
    }

    /// <summary>The nodes of the lattice before a line's first.</summary>
    public nint InMedium(int line)
    {
        nint at = 0,
            stride = Rows;
        for (int a = 1; a < Counts.Length; stride *= _lattice.Counts[a], line /= Counts[a], a++)
            at += ((line % Counts[a]) + First[a]) * stride;
        return at;
    }
}
