using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>
/// A model's rock, and any water on it. The sea floor lies midway between a column's last node with vs = 0 and the next
/// one. The grid's staircase is taken out of it, because a staircase scatters.
/// </summary>
internal sealed class Terrain
{
    // Dry land lies under a film of water this many cells thick, which acts as a free surface.
    private const double Film = 1e-3;

    // A sea floor that is given may lie so many cells from the model's own.
    private const double MostOff = 1.5;

    private readonly Grid _grid;
    private readonly double _shift;
    private readonly int[] _firstGround,
        _firstRock;

    public Terrain(Engine engine, EarthModel model, Relief? seaFloor, double shift)
    {
        _grid = model.Grid;
        Axis x = _grid.X;
        Func<double, double> top = engine.Surface is { } surface ? surface.ZAt : _ => _grid.Z.Origin;
        _firstGround = engine.Surface?.FirstRows(_grid) ?? new int[x.Count];
        _firstRock = FirstRockRows(model);
        HasFreeTop = engine.FreeSurface || engine.Surface is not null;
        var rockRows = Array.ConvertAll(_firstRock, first => (first, _grid.Z.Count - 1));
        if (_firstRock.SequenceEqual(_firstGround))
        {
            Rock = new(_grid, top, _ => _grid.Z.End, rockRows) { IsWater = false };
            return;
        }

        Relief steps = WithoutSteps([
            .. _firstRock.Select((row, ix) => IsDry(ix) ? top(x[ix]) : _grid.Z[row] - (_grid.Z.Spacing / 2)),
        ]);
        for (int ix = 0; ix < x.Count && seaFloor is not null; ix++)
        {
            if (!IsDry(ix) && Math.Abs(seaFloor.ZAt(x[ix]) - steps.ZAt(x[ix])) > MostOff * _grid.Z.Spacing)
                throw new ArgumentException(
                    Invariant($"At x = {x[ix]:G9} m the sea floor is given at z = {seaFloor.ZAt(x[ix]):G6} m, ")
                        + Invariant($"but the model's water ends at {steps.ZAt(x[ix]):G6} m.")
                );
        }

        _shift = shift;
        double Floor(double at) =>
            IsDry(x.Nearest(at - (x.Spacing / 2))) && IsDry(x.Nearest(at + (x.Spacing / 2)))
                ? top(at)
                : Math.Max(top(at), (seaFloor ?? steps).ZAt(at) + shift);
        (int, int)[] waterRows = [.. _firstGround.Zip(_firstRock, (first, rock) => (first, Math.Max(first, rock - 1)))];
        Rock = new(_grid, Floor, _ => _grid.Z.End, rockRows) { IsWater = false };
        Water = new(_grid, at => Math.Min(top(at), Floor(at) - (Film * _grid.Z.Spacing)), Floor, waterRows)
        {
            IsWater = true,
        };
    }

    public Stratum? Water { get; }

    public Stratum Rock { get; }

    public bool HasFreeTop { get; }

    public bool IsDry(int column) => _firstRock[column] == _firstGround[column];

    /// <summary>
    /// Returns the layer of a channel. One that is near the sea floor, with or without its shift, is on the side that
    /// suits its kind.
    /// </summary>
    public Stratum LayerOf(Channel channel)
    {
        var (point, cell) = (channel.Position, _grid.Z.Spacing);
        if (Water is null || IsDry(_grid.X.Nearest(point.X)))
            return Rock;
        double reach =
            channel.Kind == PointKind.Monopole ? (cell / 2) - Math.Min(0, _shift) : -cell - Math.Max(0, _shift);
        return point.Z < Rock.ZAt(point.X, 0) + reach + (1e-6 * reach) ? Water : Rock;
    }

    /// <summary>Refuses a model whose water lies elsewhere.</summary>
    public void RequireSameWater(EarthModel model)
    {
        if (!FirstRockRows(model).SequenceEqual(_firstRock))
            throw new ArgumentException(
                "This simulation was started with another sea floor. Keep vs at zero in water."
            );
    }

    private int[] FirstRockRows(EarthModel model)
    {
        int[] rows = new int[_grid.X.Count];
        for (int ix = 0, nz = _grid.Z.Count; ix < rows.Length; ix++)
        {
            ReadOnlySpan<double> ground = model[Parameter.Vs].Values.Slice(ix * nz, nz)[_firstGround[ix]..];
            int wet = ground.IndexOfAnyExcept(0.0);
            if (wet < 0 || wet > ground.Length - 2)
                throw new ArgumentException(
                    Invariant(
                        $"At x = {_grid.X[ix]:G9} m the grid has under two rows of rock, in which vs is above 0. "
                    ) + "Deepen the grid, or use acoustic waves."
                );
            rows[ix] = _firstGround[ix] + wet;
            if (ground[wet..].IndexOf(0.0) is int pocket and >= 0)
                throw new ArgumentException(
                    $"vs is 0 under rock, at {_grid.Describe((ix * nz) + rows[ix] + pocket)}. "
                        + "The frequency engine takes water only above the rock."
                );
        }

        return rows;
    }

    // The line through the middle of each tread and of each riser.
    private Relief WithoutSteps(double[] depths)
    {
        List<Position> knots = [];
        for (int first = 0, end = 1; first < depths.Length; first = end++)
        {
            while (end < depths.Length && depths[end] == depths[first])
                end++;
            knots.Add(new((_grid.X[first] + _grid.X[end - 1]) / 2, depths[first]));
            if (end < depths.Length)
                knots.Add(new((_grid.X[end - 1] + _grid.X[end]) / 2, (depths[first] + depths[end]) / 2));
        }

        return new(knots);
    }
}
