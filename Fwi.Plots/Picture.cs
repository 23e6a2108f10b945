using ScottPlot;
using ScottPlot.TickGenerators;
using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>One line of a chart.</summary>
/// <param name="Name">Its name in the legend; none if empty.</param>
/// <param name="X">The horizontal values.</param>
/// <param name="Y">The vertical values.</param>
public sealed record Curve(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y);

/// <summary>How a chart's vertical axis runs.</summary>
public enum VerticalAxis
{
    /// <summary>Upward, in equal steps.</summary>
    Linear,

    /// <summary>Upward, in powers of ten. Values that are not positive are left out.</summary>
    Logarithmic,

    /// <summary>Downward, like depth.</summary>
    Downward,
}

/// <summary>A finished picture, as PNG.</summary>
public sealed class Picture
{
    private const int Width = 960;

    private Picture(Plot plot, string title, int width, int height)
    {
        plot.Title(title, 15);
        foreach (IAxis axis in (IAxis[])[plot.Axes.Left, plot.Axes.Bottom])
            (axis.Label.Bold, axis.Label.FontSize, axis.TickLabelStyle.FontSize) = (false, 14, 13);
        (Title, Png) = (title, plot.GetImageBytes(width, height, ImageFormat.Png));
    }

    /// <summary>The title.</summary>
    public string Title { get; }

    /// <summary>The bytes of a PNG file.</summary>
    public ReadOnlyMemory<byte> Png { get; }

    /// <summary>A 2D field with depth downward, at true scale unless that would make it a sliver. A survey adds its sources.</summary>
    public static Picture Section(Field field, string title, ColorScale scale, Survey? survey = null)
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentNullException.ThrowIfNull(scale);
        if (field.Grid.Rank > 2)
            throw new ArgumentException("A section needs a field of one or two axes.");
        Axis x = field.Grid.X, z = field.Grid.Z;
        double extent = Math.Max(x.Count * x.Spacing, z.Count * z.Spacing);
        var (unit, metres) = extent >= 3000 ? ("km", 1000) : extent < 0.5 ? ("mm", 0.001) : ("m", 1);

        // Depth is drawn as its negative, and labelled without the sign.
        using var plot = new Plot();
        var area = new CoordinateRect(
            (x.Origin - (x.Spacing / 2)) / metres, (x.End + (x.Spacing / 2)) / metres, -(z.End + (z.Spacing / 2)) / metres, -(z.Origin - (z.Spacing / 2)) / metres);
        AddColors(plot, field, area, scale);
        if (survey is not null)
        {
            plot.Add.Markers(
                survey.Shots.Select(shot => new Coordinates(shot.Source.X / metres, -shot.Source.Z / metres)).ToArray(), MarkerShape.FilledTriangleDown, 8, Colors.White);
        }

        plot.Axes.Left.TickGenerator = Ticks(value => -value);
        plot.Axes.Bottom.TickGenerator = Ticks(value => value);
        plot.XLabel($"x ({unit})");
        plot.YLabel($"depth ({unit})");
        plot.Axes.SetLimits(new AxisLimits(area));
        var margins = new PixelPadding(70, 120, 55, 40);
        plot.Layout.Fixed(margins);
        double inner = Width - margins.Horizontal, aspect = area.Height / area.Width;
        double height = Math.Clamp(inner * aspect, 170, 560), width = Math.Clamp(height / aspect, 260, inner);
        return new Picture(plot, title, (int)(width + margins.Horizontal), (int)(height + margins.Vertical));
    }

    /// <summary>Curves on shared axes.</summary>
    public static Picture Chart(string title, string xLabel, string yLabel, IEnumerable<Curve> curves, VerticalAxis axis = VerticalAxis.Linear)
    {
        ArgumentNullException.ThrowIfNull(curves);
        using var plot = new Plot();
        int named = 0;
        foreach (Curve curve in curves)
        {
            Coordinates[] points = [.. curve.X
                .Zip(curve.Y, (x, y) => new Coordinates(x, axis switch { VerticalAxis.Logarithmic => Math.Log10(y), VerticalAxis.Downward => -y, _ => y }))
                .Where(point => point.AreReal)];
            if (points.Length == 0)
                continue;
            var line = plot.Add.Scatter(points);
            (line.LegendText, line.LineWidth, line.MarkerSize) = (curve.Name, 2, points.Length <= 40 ? 5 : 0);
            named += curve.Name.Length > 0 ? 1 : 0;
        }

        plot.Axes.AutoScale();
        plot.Axes.Bottom.TickGenerator = Ticks(value => value);
        plot.Axes.Left.TickGenerator = axis == VerticalAxis.Logarithmic
            ? LogarithmicTicks(plot.Axes.Left.Min, plot.Axes.Left.Max)
            : Ticks(value => axis == VerticalAxis.Downward ? -value : value);
        plot.XLabel(xLabel);
        plot.YLabel(yLabel);
        if (named > 0)
            plot.ShowLegend(axis == VerticalAxis.Downward ? Edge.Bottom : Edge.Right);
        return axis == VerticalAxis.Downward ? new Picture(plot, title, Width / 2, 620) : new Picture(plot, title, Width, 380);
    }

    private static void AddColors(Plot plot, Field field, CoordinateRect area, ColorScale scale)
    {
        // More cells than pixels are thinned out.
        int nz = field.Grid.Z.Count, nx = field.Grid.X.Count, rows = Math.Min(nz, 2 * Width), columns = Math.Min(nx, 2 * Width);
        double[,] cells = new double[rows, columns];
        for (int column = 0; column < columns; column++)
        {
            for (int row = 0; row < rows; row++)
                cells[row, column] = field[(int)((long)row * nz / rows), (int)((long)column * nx / columns)];
        }

        var map = plot.Add.Heatmap(cells);
        double margin = scale.Max > scale.Min ? 0 : scale.Max == 0 ? 1 : 0.01 * Math.Abs(scale.Max);
        (map.Rectangle, map.ManualRange) = (area, new ScottPlot.Range(scale.Min - margin, scale.Max + margin));
        map.Colormap = scale.Diverging ? new ScottPlot.Colormaps.Balance() : new ScottPlot.Colormaps.Turbo();
        var bar = plot.Add.ColorBar(map);
        (bar.Label, bar.Width, bar.LabelStyle.Bold, bar.LabelStyle.FontSize) = (scale.Label, 16, false, 14);
        bar.Axis.TickGenerator = Ticks(value => value);
        plot.HideGrid();
    }

    private static NumericAutomatic Ticks(Func<double, double> shown) => new() { LabelFormatter = value => Label(shown(value)) };

    private static NumericManual LogarithmicTicks(double min, double max)
    {
        var ticks = new NumericManual();
        double[] multiples = max - min > 3 ? [1] : max - min > 0.9 ? [1, 2, 5] : [.. Enumerable.Range(0, 900).Select(i => (100 + i) / 100.0).Where((_, i) => i % (max - min > 0.3 ? 100 : max - min > 0.05 ? 50 : 5) == 0)];
        for (int power = (int)Math.Floor(min); power <= max; power += 1 + (int)((max - min) / 10))
        {
            foreach (double multiple in multiples)
                ticks.AddMajor(power + Math.Log10(multiple), Label(multiple * Math.Pow(10, power)));
        }

        return ticks;
    }

    private static string Label(double value) =>
        value == 0 ? "0" : Math.Abs(value) is >= 1e-3 and < 1e8 ? Invariant($"{value:0.######}") : Invariant($"{value:0.##e0}");
}
