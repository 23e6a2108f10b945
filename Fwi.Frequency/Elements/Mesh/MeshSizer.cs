using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// Sizes the elements for each frequency. Their width follows the model's slowest wave, and each row's height the
/// slowest wave at its level. Sizes change in steps, so that similar models share a mesh.
/// </summary>
internal sealed class MeshSizer
{
    // The field is wrong within an element of its source, so low frequencies keep elements of at most so many cells.
    private const int MostCells = 10;

    private const double StepsPerOctave = 8;

    // Surface waves fade within a wavelength, so rows start at half the width there and then grow.
    private const double FirstRow = 0.5,
        RowGrowth = 1.5;

    // An interface gets no row's edge if that would make a row thinner than this share of the usual.
    private const double ThinnestRow = 0.25;

    // A slope lengthens the elements along it. Cliffs count as this steep.
    private const double Steepest = 1.5;

    // An absorbing layer is three elements whose lengths are complex, with this phase in radians.
    private const int Absorbers = 3;
    private const double AbsorberPhase = 0.9;

    private readonly Terrain _terrain;
    private readonly Grid _grid;
    private readonly int _padding;
    private readonly double _nodes,
        _fastest,
        _slopeFactor;

    private readonly SpeedProfile _rock;
    private readonly SpeedProfile? _water;

    /// <param name="terrain">The model's layers.</param>
    /// <param name="model">The model.</param>
    /// <param name="nodes">The nodes in the shortest S wavelength.</param>
    /// <param name="padding">The plain elements between each side of the grid and its absorbing layer.</param>
    public MeshSizer(Terrain terrain, EarthModel model, double nodes, int padding)
    {
        (_terrain, _grid, _nodes, _padding) = (terrain, model.Grid, nodes, padding);
        (_rock, _water) = (
            new(terrain.Rock, model[Parameter.Vs]),
            terrain.Water is { } sea ? new(sea, model.Vp) : null
        );
        Slowest = Math.Min(_rock.Slowest, _water?.Slowest ?? double.MaxValue);
        _fastest = Math.Pow(2, Math.Ceiling(4 * Math.Log2(Physics.Elastic.Fastest(model))) / 4);

        double run = Math.Min(MostCells * _grid.X.Spacing, _grid.X.End - _grid.X.Origin),
            rise = Enumerable
                .Range(0, _grid.X.Count)
                .Max(ix => Math.Abs(terrain.Rock.ZAt(_grid.X[ix] + run, 0) - terrain.Rock.ZAt(_grid.X[ix], 0)));
        _slopeFactor = double.Hypot(1, Math.Min(Steepest, rise / run));
    }

    /// <summary>The slowest S wave, or P wave in water, in m/s.</summary>
    public double Slowest { get; }

    /// <summary>Returns about how many elements span the grid's width and its depth, without laying them out.</summary>
    public double ElementsAcross(double frequency) =>
        Math.Max(_grid.X.End - _grid.X.Origin, _grid.Z.End - _grid.Z.Origin) / Size(Slowest, frequency);

    public MeshLayout At(double frequency)
    {
        double extent = _grid.X.End - _grid.X.Origin,
            largest = Size(Slowest, frequency);
        int count = (int)Math.Max(2, Math.Ceiling((extent * _slopeFactor / largest) - 0.01));
        double width = extent / count,
            longestWave = _fastest / frequency,
            farthest = Math.Sqrt(longestWave * (extent + longestWave));

        // Each height is the width times a ratio that is rounded down to a step.
        double Height(double speed)
        {
            double steps = Math.Floor((StepsPerOctave * Math.Log2(Size(speed, frequency) / largest)) + 0.01);
            return width * _slopeFactor * Math.Pow(2, steps / StepsPerOctave);
        }

        Interval[] inside =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => new Interval(_grid.X.Origin + (i * width), _grid.X.Origin + ((i + 1) * width), 1)),
        ];
        Interval[] columns = Surround(inside, _padding, (true, true), farthest);
        bool isOpen = !_terrain.HasFreeTop;
        List<(Stratum, Interval)> rows = [];
        if ((_terrain.Water, _water) is ({ } water, { } profile))
        {
            double tallest = Height(profile.Slowest);
            Interval[] upward = Levels(width / water.Thickest, _ => tallest / water.Thickest, []),
                downward = [.. Enumerable.Reverse(upward).Select(row => new Interval(1 - row.End, 1 - row.Start, 1))];
            rows.AddRange(
                Surround(downward, 1, (isOpen, false), farthest / water.Thickest).Select(row => (water, row))
            );
        }

        Stratum rock = _terrain.Rock;
        bool hasSurface = !isOpen || _terrain.Water is not null;
        double[] heights = Array.ConvertAll(_rock.Speeds, speed => Height(speed) / rock.Thickest);
        Interval[] levels = Levels(
            hasSurface ? FirstRow * width / rock.Thickest : 1,
            top => Tallest(heights, top),
            _rock.Interfaces
        );
        rows.AddRange(Surround(levels, 1, (!hasSurface, true), farthest / rock.Thickest).Select(row => (rock, row)));
        return new(columns, [.. rows]);
    }

    // Rows from level 0 to 1. Each is as tall as the waves and the row before it allow, and those above an interface
    // shrink alike to end on it.
    private static Interval[] Levels(double height, Func<double, double> tallest, double[] interfaces)
    {
        List<double> edges = [0];
        foreach (double end in interfaces.Append(1))
        {
            var (start, first) = (edges[^1], edges.Count);
            if (end < 1 && Math.Min(end - start, 1 - end) < ThinnestRow * Math.Min(height, tallest(start)))
                continue;
            for (; edges[^1] - start < 0.999 * (end - start); height *= RowGrowth)
                edges.Add(edges[^1] + (height = Math.Min(height, tallest(edges[^1]))));
            for (int i = first; i < edges.Count; i++)
                edges[i] = double.Lerp(start, end, (edges[i] - start) / (edges[^1] - start));
        }

        return [.. edges.Zip(edges.Skip(1), (top, bottom) => new Interval(top, bottom, 1))];
    }

    // The tallest row from a level down that is nowhere taller than the heights of the levels that it spans.
    private static double Tallest(double[] heights, double top)
    {
        int last = heights.Length - 1,
            level = Math.Min((int)Math.Ceiling(top * last), last);
        double height = heights[level];
        while (++level <= last && (level - 0.5) / last is var start && start < top + height)
            height = Math.Min(height, Math.Max(start - top, heights[level]));
        return height;
    }

    // Adds plain elements and then absorbing ones at either end. The last absorbing one has a given length.
    private static Interval[] Surround(Interval[] inside, int padding, (bool Before, bool After) ends, double farthest)
    {
        IEnumerable<Interval> Beyond(double edge, double step) =>
            from i in Enumerable.Range(0, padding + Absorbers)
            let growth = Math.Pow(Math.Max(1, farthest / Math.Abs(step)), (i - padding) / (Absorbers - 1.0))
            let stretch = i < padding ? 1 : Complex.FromPolarCoordinates(growth, AbsorberPhase)
            let start = edge + (i * step) + Math.Min(0, step)
            select new Interval(start, start + Math.Abs(step), stretch);
        return
        [
            .. ends.Before ? Beyond(inside[0].Start, -inside[0].Length).Reverse() : [],
            .. inside,
            .. ends.After ? Beyond(inside[^1].End, inside[^1].Length) : [],
        ];
    }

    private double Size(double speed, double frequency) =>
        Math.Min(Basis.Degree * speed / (_nodes * frequency), MostCells * _grid.Axes.Max(axis => axis.Spacing));
}
