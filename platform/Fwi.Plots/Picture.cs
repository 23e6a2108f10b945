using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;
using static Fwi.Text;

namespace Fwi.Plots;

/// <summary>One line of a chart.</summary>
/// <param name="Name">Its name in the legend; none if empty.</param>
/// <param name="X">The horizontal values.</param>
/// <param name="Y">The vertical values.</param>
public sealed record Curve(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>Whether its points are drawn without a line between them.</summary>
    public bool IsScattered { get; init; }
}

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
public sealed partial class Picture
{
    private const int Width = 960,
        HalfWidth = 560;

    // Compressing takes longer than drawing, so it waits until a report can do that for several pictures at once.
    private readonly Lazy<byte[]> _png;

    private Picture(Plot plot, string title, int width, int height)
    {
        plot.Title(title, 15);
        plot.Axes.Title.Label.FontName = plot.Legend.FontName = EmbeddedFont.Name;
        foreach (
            IAxis axis in (IAxis[])
                [
                    plot.Axes.Left,
                    plot.Axes.Bottom,
                    .. plot.Axes.GetPanels().OfType<ScottPlot.Panels.ColorBar>().Select(bar => bar.Axis),
                ]
        )
        {
            (axis.Label.Bold, axis.Label.FontSize, axis.TickLabelStyle.FontSize) = (false, 14, 13);
            axis.Label.FontName = axis.TickLabelStyle.FontName = EmbeddedFont.Name;
        }

        Image drawn = plot.GetImage(width, height);
        Title = title;
        _png = new(() =>
        {
            using (drawn)
                return drawn.GetImageBytes(ImageFormat.Png);
        });
    }

    private Picture(string title, byte[] png) => (Title, _png) = (title, new(png));

    /// <summary>The title.</summary>
    public string Title { get; }

    /// <summary>The bytes of a PNG file.</summary>
    public ReadOnlyMemory<byte> Png => _png.Value;

    /// <summary>Draws a 2D field with depth downward, at true scale unless that would be too thin.</summary>
    /// <param name="field">The field.</param>
    /// <param name="title">The title.</param>
    /// <param name="scale">The colours.</param>
    /// <param name="survey">A survey whose sources are to be marked.</param>
    /// <param name="width">The largest width, in pixels.</param>
    /// <param name="horizon">A depth for each column, to be drawn as a line; NaN leaves a gap.</param>
    public static Picture Section(
        Field field,
        string title,
        ColorScale scale,
        Survey? survey = null,
        int width = Width,
        IReadOnlyList<double>? horizon = null
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        var (unit, metres) = LengthUnit(field.Grid);
        return Map(
            field,
            title,
            scale,
            ($"x ({unit})", $"depth ({unit})", metres),
            survey?.Shots.Select(shot => shot.Source),
            width,
            horizon: horizon
        );
    }

    /// <summary>
    /// Draws three slices of a volume, through a point or else its centre: vertical sections along x and y, and a depth
    /// slice. A 2D field gives a single section.
    /// </summary>
    /// <param name="field">The field.</param>
    /// <param name="title">The title, to which each slice adds its position.</param>
    /// <param name="scale">The colours.</param>
    /// <param name="through">The point.</param>
    /// <param name="survey">A survey whose sources are to be marked. In 3D they go on the depth slice.</param>
    public static IReadOnlyList<Picture> Slices(
        Field field,
        string title,
        ColorScale scale,
        Position? through = null,
        Survey? survey = null
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        if (field.Grid.Rank < 3)
            return [Section(field, title, scale, survey)];
        var (z, x, y) = (field.Grid.Z, field.Grid.X, field.Grid.Y);
        var (iz, ix, iy) = through is { } point
            ? (z.Nearest(point.Z), x.Nearest(point.X), y.Nearest(point.Y))
            : (z.Count / 2, x.Count / 2, y.Count / 2);
        var (unit, metres) = LengthUnit(field.Grid);
        IEnumerable<Position>? sources = survey?.Shots.Select(shot => new Position(shot.Source.X, shot.Source.Y));
        return
        [
            // About the same scale as the other two.
            Slice(
                2,
                iy,
                "x",
                "depth",
                Invariant($"y = {y[iy]:G6} m"),
                null,
                Math.Clamp((int)(200 + (270 * x.Count * x.Spacing / (y.Count * y.Spacing))), 400, Width)
            ),
            Slice(1, ix, "y", "depth", Invariant($"x = {x[ix]:G6} m"), null, (Width / 2) - 10),
            Slice(0, iz, "x", "y", Invariant($"z = {z[iz]:G6} m"), sources, (Width / 2) - 10),
        ];

        Picture Slice(
            int axis,
            int index,
            string across,
            string down,
            string place,
            IEnumerable<Position>? marks,
            int width
        ) =>
            Map(
                field.Slice(axis, index),
                $"{title}, at {place}",
                scale,
                ($"{across} ({unit})", $"{down} ({unit})", metres),
                marks,
                width
            );
    }

    /// <summary>
    /// Draws a 2D field whose axes are not both lengths, such as traces against time. Its first axis runs downward.
    /// </summary>
    public static Picture Image(Field field, string title, ColorScale scale, string xLabel, string yLabel)
    {
        ArgumentNullException.ThrowIfNull(field);
        return Map(field, title, scale, (xLabel, yLabel, 1), null, Width, aspect: 0.65);
    }

    /// <summary>Draws such a field with its first axis upward, and marks the points of a curve on it.</summary>
    public static Picture MarkedImage(
        Field field,
        string title,
        ColorScale scale,
        (string X, string Y) labels,
        Curve marks
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentNullException.ThrowIfNull(marks);

        // Upward is downward along the negated axis, whose labels are negated again.
        Axis y = field.Grid.Z;
        Field flipped = Field.FromFunction(new Grid(new Axis(y.Count, y.Spacing, -y.End), field.Grid.X), at =>
            field.Nearest(at with { Z = -at.Z })
        );
        return Map(flipped, title, scale, (labels.X, labels.Y, 1), null, Width, aspect: 0.55, overlay: Mark);

        void Mark(Plot plot)
        {
            plot.Add.Markers([.. marks.X], (double[])[.. marks.Y], MarkerShape.FilledCircle, 5, Colors.White);
            plot.Axes.Left.TickGenerator = Ticks(value => value);
        }
    }

    /// <summary>
    /// Draws a survey's sources and receivers, with the grid's outline if one is given. For a 2D line it also draws
    /// which receivers record each shot.
    /// </summary>
    public static Picture Geometry(Survey survey, Grid? grid = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return Tile("The survey", int.MaxValue, SurveyPictures.Geometry(survey, grid));
    }

    /// <summary>Combines several pictures into one, with the given number of columns.</summary>
    public static Picture Tile(string title, int columns, params IEnumerable<Picture> pictures)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        SKBitmap[][] rows = [.. pictures.Select(part => SKBitmap.Decode(part.Png.Span)).Chunk(columns)];
        if (rows.Length == 0)
            throw new ArgumentException("There are no pictures to tile.");
        using var whole = new SKBitmap(rows.Max(row => row.Sum(part => part.Width)), rows.Sum(Height));
        using var canvas = new SKCanvas(whole);
        canvas.Clear(SKColors.White);
        foreach (SKBitmap[] row in rows)
        {
            for (int i = 0, left = 0; i < row.Length; left += row[i++].Width)
                canvas.DrawBitmap(row[i], left, 0);
            canvas.Translate(0, Height(row));
            Array.ForEach(row, part => part.Dispose());
        }

        using SKData png = whole.Encode(SKEncodedImageFormat.Png, 100);
        return new Picture(title, png.ToArray());

        static int Height(SKBitmap[] row) => row.Max(part => part.Height);
    }

    /// <summary>Draws several 2D fields of one parameter, two to a row and on one colour scale.</summary>
    public static Picture Compare(Parameter parameter, params IReadOnlyList<(string Title, Field Field)> fields)
    {
        var scale = ColorScale.Spanning(parameter, [.. fields.Select(named => named.Field)]);
        string title = string.Join(", ", fields.Select(named => named.Title));
        return Tile(title, 2, fields.Select(named => Section(named.Field, named.Title, scale, width: HalfWidth)));
    }

    /// <summary>Writes it as a PNG file, making the directory if need be, and returns the file's full path.</summary>
    public string Save(string path)
    {
        path = Path.GetFullPath(path);
        Directory.CreateDirectory(Path.GetDirectoryName(path) ?? ".");
        File.WriteAllBytes(path, Png.Span);
        return path;
    }

    /// <summary>Draws an image with an overlay. The overlay must negate its vertical coordinates.</summary>
    internal static Picture Overlaid(
        Field field,
        string title,
        ColorScale scale,
        (string X, string Y) labels,
        Action<Plot> overlay
    ) => Map(field, title, scale, (labels.X, labels.Y, 1), null, Width, aspect: 0.5, overlay: overlay);

    /// <summary>
    /// A panel of half the page's width, whose first axis runs downward. Cells that are NaN are grey.
    /// </summary>
    internal static Picture Panel(Field field, string title, ColorScale scale, (string X, string Y) labels) =>
        Map(field, title, scale, (labels.X, labels.Y, 1), null, (Width / 2) + 5, aspect: 0.9);

    internal static (string Unit, double Metres) LengthUnit(Grid grid) =>
        grid.Axes.Max(axis => axis.Count * axis.Spacing) switch
        {
            >= 3000 => ("km", 1000),
            < 0.5 => ("mm", 0.001),
            _ => ("m", 1),
        };

    // The vertical axis is drawn as its negative, and labelled without the sign, so that it runs downward.
    private static Picture Map(
        Field field,
        string title,
        ColorScale scale,
        (string X, string Z, double Unit) axes,
        IEnumerable<Position>? marks,
        int widest,
        double? aspect = null,
        IReadOnlyList<double>? horizon = null,
        Action<Plot>? overlay = null
    )
    {
        ArgumentNullException.ThrowIfNull(scale);
        ArgumentOutOfRangeException.ThrowIfLessThan(widest, 400, "width");
        if (field.Grid.Rank > 2)
            throw new ArgumentException("A section needs a field of one or two axes. Draw a volume as slices.");
        var (x, z, unit) = (field.Grid.X, field.Grid.Z, axes.Unit);
        using var plot = new Plot();
        var area = new CoordinateRect(
            (x.Origin - (x.Spacing / 2)) / unit,
            (x.End + (x.Spacing / 2)) / unit,
            -(z.End + (z.Spacing / 2)) / unit,
            -(z.Origin - (z.Spacing / 2)) / unit
        );
        AddColors(plot, field, area, scale);
        if (marks is not null)
            plot.Add.Markers(
                marks.Select(mark => new Coordinates(mark.X / unit, -mark.Z / unit)).ToArray(),
                MarkerShape.FilledTriangleDown,
                8,
                Colors.White
            );

        if (horizon is not null)
        {
            var line = plot.Add.ScatterLine(
                horizon.Select((depth, ix) => new Coordinates(x[ix] / unit, -depth / unit)).ToArray(),
                Colors.Black
            );
            line.LineWidth = 2;
        }

        plot.Axes.Left.TickGenerator = Ticks(value => -value);
        overlay?.Invoke(plot);
        plot.Axes.Bottom.TickGenerator = Ticks(value => value);
        plot.XLabel(axes.X);
        plot.YLabel(axes.Z);
        plot.Axes.SetLimits(new AxisLimits(area));
        var margins = new PixelPadding(75, 125, 55, 40);
        plot.Layout.Fixed(margins);
        double inner = widest - margins.Horizontal,
            shape = aspect ?? area.Height / area.Width;
        double height = Math.Clamp(inner * shape, 170, 560),
            width = Math.Clamp(height / shape, Math.Min(260, inner), inner);
        return new Picture(plot, title, (int)(width + margins.Horizontal), (int)(height + margins.Vertical));
    }

    private static void AddColors(Plot plot, Field field, CoordinateRect area, ColorScale scale)
    {
        // More cells than pixels are thinned out.
        int nz = field.Grid.Z.Count,
            nx = field.Grid.X.Count,
            rows = Math.Min(nz, 2 * Width),
            columns = Math.Min(nx, 2 * Width);
        double[,] cells = new double[rows, columns];
        for (int column = 0; column < columns; column++)
        {
            for (int row = 0; row < rows; row++)
                cells[row, column] = field[(int)((long)row * nz / rows), (int)((long)column * nx / columns)];
        }

        // ScottPlot refuses a heat map that is all NaN, such as a slice that is not illuminated.
        bool isEmpty = cells.Cast<double>().All(double.IsNaN);
        var map = plot.Add.Heatmap(isEmpty ? new double[1, 1] : cells);
        map.Opacity = isEmpty ? 0 : 1;
        double margin =
            scale.Max > scale.Min ? 0
            : scale.Max == 0 ? 1
            : 0.01 * Math.Abs(scale.Max);
        (map.Rectangle, map.ManualRange) = (area, new ScottPlot.Range(scale.Min - margin, scale.Max + margin));
        map.Colormap = scale.Diverging ? new ScottPlot.Colormaps.Balance() : new ScottPlot.Colormaps.Turbo();
        var bar = plot.Add.ColorBar(map);
        (bar.Label, bar.Width) = (scale.Label, 16);
        bar.Axis.TickGenerator = Ticks(value => value);
        plot.HideGrid();

        // This shows through the cells that are NaN.
        plot.DataBackground.Color = Colors.Silver;
    }

    private static NumericAutomatic Ticks(Func<double, double> shown) =>
        new() { LabelFormatter = value => Label(shown(value)) };

    private static string Label(double value) =>
        value == 0 ? "0"
        : Math.Abs(value) is >= 1e-3 and < 1e8 ? Invariant($"{value:0.######}")
        : Invariant($"{value:0.##e0}");
}
