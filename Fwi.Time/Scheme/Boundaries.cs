namespace Fwi.Time;

/// <summary>
/// The free surface and the sea floor of an elastic model, as the changes that they make to the derivatives in depth.
/// Half row h lies half a cell below row h. A floor is named by its first row of solid, and lies on the half row above.
/// </summary>
/// <remarks>
/// <para>
/// Two matrices from the rows to the half rows give all four derivatives. With W each row's share of the volume, d
/// vx/dz = Shear vx / W and d szz/dz = Normal szz / W. Those of sxz and vz are minus their transposes, over W. So the
/// scheme is symmetric, and conserves energy, whatever the two matrices hold.
/// </para>
/// <para>
/// A solid's surface and both sides of a flat sea floor take the <see cref="Closure"/>. The surface of water takes the
/// acoustic scheme's images. W cannot vary along x, so an uneven floor keeps the interior's stencil, and only mirrors
/// vx, which jumps there.
/// </para>
/// </remarks>
internal sealed class Boundaries
{
    /// <summary>The floor of a column that is water all the way down.</summary>
    public const int Bottomless = 1 << 29;

    private readonly Lattice _lattice;
    private readonly Closure _closure;
    private readonly int[] _floors;
    private readonly bool _fitsSurface;

    // The floor if it is flat and clear of the surface, or else zero.
    private readonly int _flat;

    public Boundaries(Lattice lattice, Field vs)
    {
        (_lattice, _closure, _floors) = (lattice, Closure.Of(lattice.Stencil), new int[lattice.Lines]);
        for (int line = 0; line < lattice.Lines; line++)
        {
            int solid = vs.Values.Slice(lattice.GridColumn(line), lattice.Axes[0].Count).IndexOfAnyExcept(0.0);
            _floors[line] =
                solid < 0 ? Bottomless
                : solid == 0 ? 0
                : lattice.Before[0] + solid;
        }

        int shallowest = _floors.Min(),
            reach = lattice.Stencil.Reach;
        _fitsSurface = lattice.FreeSurface && shallowest < reach;
        bool isFlat = shallowest == _floors.Max() && shallowest != Bottomless;
        _flat = isFlat && shallowest >= Closure.Size + reach ? shallowest : 0;
    }

    /// <summary>Whether the top is a free surface of water, above which the pressure has an odd image.</summary>
    public bool HasImages => _lattice.FreeSurface && !_fitsSurface;

    /// <summary>A line's floor, or zero if it has no water on top.</summary>
    public int Floor(int line) => _floors[Math.Min(line, _floors.Length - 1)];

    /// <summary>The floor half a cell past a line, above which there is no shear stress.</summary>
    public int ShearFloor(int line) => Math.Max(Floor(line), Floor(line + 1));

    /// <summary>The share of a cell's volume that a row, or the half row below it, stands for.</summary>
    public double Weight(int row, bool isHalf)
    {
        if (_fitsSurface)
            return isHalf ? _closure.OffWeight(row) : _closure.OnWeight(row);
        if (_flat == 0)
            return 1;
        int on = Math.Abs(row + 1 - _flat);
        return isHalf ? _closure.OnWeight(on) * (on == 0 ? 2 : 1) : _closure.OffWeight(CellsFromFlat(row));
    }

    /// <summary>An entry of the matrix that differentiates szz, which is zero on a free surface.</summary>
    public double Normal(int half, int row) =>
        _lattice.FreeSurface && row == 0 ? 0
        : HasImages ? Fitted(half, row) - _lattice.Stencil.Entry(half, -row)
        : Fitted(half, row);

    /// <summary>An entry of the matrix that differentiates vx, in a column with some floor.</summary>
    public double Shear(int half, int row, int floor)
    {
        if (_flat > 0 || floor == 0 || half < floor)
            return Fitted(half, row);
        int image = (2 * floor) - 1 - row;
        return row < floor ? 0 : Fitted(half, row) + (image >= 0 ? Fitted(half, image) : 0);
    }

    /// <summary>The rows and half rows in which a column with some floor may differ from the interior.</summary>
    public IEnumerable<int> RowsNear(int floor)
    {
        int width = Closure.Size + _lattice.Stencil.Reach;
        return Enumerable
            .Range(0, _lattice.FreeSurface ? width : 0)
            .Union(Enumerable.Range(floor - width, floor == 0 ? 0 : 2 * width))
            .Where(row => row >= 0 && row < _lattice.Counts[0]);
    }

    private double Fitted(int half, int row)
    {
        double interior = _lattice.Stencil.Entry(half, row);
        if (_fitsSurface)
            return interior + _closure.Change(half, row);
        if (_flat == 0)
            return interior;

        // The two sides share the floor's own half row, and nothing else. Toward the water, z runs backward.
        int side = row >= _flat ? 1 : -1,
            on = side * (half + 1 - _flat);
        return on < 0 ? 0 : interior - (side * _closure.Change(CellsFromFlat(row), on));
    }

    private int CellsFromFlat(int row) => row >= _flat ? row - _flat : _flat - 1 - row;
}
