using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The map from an element's square (xi, eta) to the earth, at its Gauss points: a = dx/dxi, b = dz/deta and s =
/// dz/dxi. Point (i, j) is number 5 i + j, with i along x. The surfaces are polynomials, so an element may be curved.
/// </summary>
internal sealed class ElementGeometry
{
    private readonly MeshLayout _layout;

    // For each layer and column, the layer's top and its thickness.
    private readonly Dictionary<Stratum, (Curve Top, Curve Thickness)[]> _curves;

    public ElementGeometry(MeshLayout layout)
    {
        _layout = layout;
        _curves = layout
            .Rows.Select(row => row.Layer)
            .Distinct()
            .ToDictionary(
                layer => layer,
                layer =>
                    Array.ConvertAll(layout.Columns, column =>
                        (Curve.Of(column, x => layer.ZAt(x, 0)), Curve.Of(column, layer.ThicknessAt))
                    )
            );
    }

    public bool IsSloped(int row, int column) =>
        _curves[_layout.Rows[row].Layer][column] is var (top, thickness) && !(top.IsLevel && thickness.IsLevel);

    /// <summary>Returns an element's a.</summary>
    public Complex HalfWidth(int column) => _layout.Columns[column].Stretch * _layout.Columns[column].Length / 2;

    /// <summary>Gives b and s at each of an element's points, and the s of its layer's top above each.</summary>
    public void Fill(int row, int column, Span<Complex> b, Span<Complex> s, Span<Complex> topSlope)
    {
        var ((layer, levels), stretch) = (_layout.Rows[row], _layout.Columns[column].Stretch);
        var (top, thickness) = _curves[layer][column];
        bool isBeyond = levels.At(0) is < 0 or > 1;
        for (int i = 0, point = 0; i < Basis.Points; i++)
        {
            double height = (isBeyond ? layer.Thickest : thickness.Values[i]) * levels.Length;
            for (int j = 0; j < Basis.Points; j++, point++)
            {
                double level = Math.Clamp(levels.At(Basis.PointPlaces[j]), 0, 1);
                b[point] = levels.Stretch * (height / 2);
                s[point] = stretch * (top.Slopes[i] + (level * thickness.Slopes[i]));
                topSlope[point] = stretch * top.Slopes[i];
            }
        }
    }

    /// <summary>A function of x at a column's Gauss points, with its derivatives by xi.</summary>
    private sealed record Curve(double[] Values, double[] Slopes, bool IsLevel)
    {
        // Near a shore the polynomial could take a thickness below zero, so it is kept above half the least.
        public static Curve Of(Interval column, Func<double, double> function)
        {
            double[] nodes = Array.ConvertAll(Basis.NodePlaces, place => function(column.At(place)));
            double At(Take take, int point) =>
                Basis.Operators[Basis.Row(take, point)].Zip(nodes, (a, b) => a * b).Sum();
            var (least, most) = (nodes.Min(), nodes.Max());
            IEnumerable<int> points = Enumerable.Range(0, Basis.Points);
            return new(
                [.. points.Select(i => Math.Max(At(Take.Value, i), least / 2))],
                [.. points.Select(i => least == most ? 0 : At(Take.Slope, i))],
                least == most
            );
        }
    }
}
