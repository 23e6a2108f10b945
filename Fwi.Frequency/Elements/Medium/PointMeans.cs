namespace Fwi.Frequency;

/// <summary>
/// The fixed linear map from properties on the model's grid to their means at the elements' Gauss points. It averages
/// down each column of the grid, and then along each row of elements. It never reaches across the sea floor.
/// </summary>
internal sealed class PointMeans
{
    private const int Planes = MeanWeights.Planes,
        Points = Basis.Points;

    // Lagrange's weights give negative moduli past a contrast of about 12. Even weights take over well before that:
    // where Lagrange's give less than this share of theirs.
    private const double LeastShare = 0.4;

    private readonly Grid _grid;
    private readonly int _rows;

    // For each column of the grid and row of elements; and for each element.
    private readonly MeanWeights[] _down,
        _across;

    /// <param name="layout">The elements.</param>
    /// <param name="rigidity">The shear modulus in a model like those to come; in water, the bulk modulus.</param>
    public PointMeans(MeshLayout layout, Field rigidity)
    {
        (_grid, _rows) = (rigidity.Grid, layout.Rows.Length);
        var (z, x, levels) = (_grid.Z, _grid.X, Points * _rows);
        (_down, _across) = (new MeanWeights[x.Count * _rows], new MeanWeights[layout.Elements]);
        Dictionary<(double, double, (int, int)), (MeanWeights Smooth, MeanWeights Even)> known = [];
        (MeanWeights Smooth, MeanWeights Even) Both(Axis axis, double from, double to, (int, int) nodes)
        {
            (from, to) = ((from - axis.Origin) / axis.Spacing, (to - axis.Origin) / axis.Spacing);
            if (!known.TryGetValue((from, to, nodes), out var both))
                known[(from, to, nodes)] = both = (new(from, to, nodes, false), new(from, to, nodes, true));
            return both;
        }

        double[][] onGrid = [rigidity.Values.ToArray(), rigidity.Map(value => 1 / value).Values.ToArray()],
            onLevels = [new double[x.Count * levels], new double[x.Count * levels]];
        for (int i = 0; i < _down.Length; i++)
        {
            var (ix, row) = Math.DivRem(i, _rows);
            var (layer, span) = layout.Rows[row];
            var both = Both(z, layer.ZAt(x[ix], span.Start), layer.ZAt(x[ix], span.End), layer.RowsAt(ix));
            _down[i] = IsSafe(both, onGrid, ix * z.Count, 1) ? both.Smooth : both.Even;
            for (int kind = 0; kind < onGrid.Length; kind++)
            {
                for (int point = 0; point < Points; point++)
                    onLevels[kind][(i * Points) + point] = _down[i].Mean(point, onGrid[kind].AsSpan(ix * z.Count), 1);
            }
        }

        for (int element = 0; element < _across.Length; element++)
        {
            var (column, row) = Math.DivRem(element, _rows);
            var both = Both(x, layout.Columns[column].Start, layout.Columns[column].End, (0, x.Count - 1));
            bool isSafe = Enumerable.Range(Points * row, Points).All(level => IsSafe(both, onLevels, level, levels));
            _across[element] = isSafe ? both.Smooth : both.Even;
        }
    }

    private delegate void Transfer(
        MeanWeights weights,
        Span<double> nodes,
        int nodeStep,
        Span<double> points,
        int step
    );

    /// <summary>The numbers at all the points: for each element and each of its points, all the planes.</summary>
    public int Length => _across.Length * Points * Points * Planes;

    /// <summary>The places between its two steps: each level of Gauss points, under each column of the grid.</summary>
    public int Levels => _down.Length * Points;

    /// <summary>The first step as a matrix, from the grid's cells to those places.</summary>
    public IEnumerable<(int Level, int Cell, double Weight)> DownEntries =>
        from line in _down.Index()
        from entry in line.Item.Entries
        select ((line.Index * Points) + entry.Point, (line.Index / _rows * _grid.Z.Count) + entry.Node, entry.Weight);

    /// <summary>The second step, from those places to one element's Gauss points.</summary>
    public IEnumerable<(int Point, int Level, double Weight)> AcrossEntries(int element) =>
        from entry in _across[element].Entries
        from j in Enumerable.Range(0, Points)
        select ((entry.Point * Points) + j, (((entry.Node * _rows) + (element % _rows)) * Points) + j, entry.Weight);

    /// <summary>Returns the means of some planes, which each cell of the grid holds together.</summary>
    public double[] Apply(Span<double> cells)
    {
        using Borrowed levels = NewLevels();
        double[] points = new double[Length];
        Down(cells, levels.Values, (weights, a, i, b, j) => weights.AddMeans(a, i, b, j));
        Across(levels.Values, points, (weights, a, i, b, j) => weights.AddMeans(a, i, b, j));
        return points;
    }

    public void AddAdjoint(double[] points, Span<double> cells)
    {
        using Borrowed levels = NewLevels();
        Across(levels.Values, points, (weights, a, i, b, j) => weights.AddToNodes(a, i, b, j));
        Down(cells, levels.Values, (weights, a, i, b, j) => weights.AddToNodes(a, i, b, j));
    }

    private static bool IsSafe((MeanWeights Smooth, MeanWeights Even) both, double[][] kinds, int first, int step)
    {
        foreach (double[] values in kinds)
        {
            for (int point = 0; point < Points; point++)
            {
                ReadOnlySpan<double> line = values.AsSpan(first);
                if (both.Smooth.Mean(point, line, step) < LeastShare * both.Even.Mean(point, line, step))
                    return false;
            }
        }

        return true;
    }

    private Borrowed NewLevels() => new(_down.Length * Points * Planes);

    private void Down(Span<double> cells, Span<double> levels, Transfer transfer)
    {
        for (int i = 0; i < _down.Length; i++)
            transfer(_down[i], cells[(i / _rows * _grid.Z.Count * Planes)..], 1, levels[(i * Points * Planes)..], 1);
    }

    private void Across(Span<double> levels, double[] points, Transfer transfer)
    {
        for (int element = 0; element < _across.Length; element++)
        {
            for (int j = 0; j < Points; j++)
            {
                Span<double> line = levels[(((element % _rows * Points) + j) * Planes)..],
                    target = points.AsSpan(((element * Points * Points) + j) * Planes);
                transfer(_across[element], line, Points * _rows, target, Points);
            }
        }
    }
}
