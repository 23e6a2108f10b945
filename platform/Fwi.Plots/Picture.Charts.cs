using ScottPlot;
using ScottPlot.TickGenerators;

namespace Fwi.Plots;

// Charts of curves, with their axes.
public sealed partial class Picture
{
    /// <summary>Draws the wavenumber spectra of 2D fields, on one logarithmic scale of three decades.</summary>
    /// <param name="fields">The fields, with their titles.</param>
    /// <param name="unit">The unit of their values.</param>
    public static IReadOnlyList<Picture> Spectra(IEnumerable<(string Name, Field Field)> fields, string unit)
    {
        (string Name, Field Field)[] spectra =
        [
            .. fields.Select(named =>
                (named.Name, named.Field.WavenumberSpectrum().Map(a => Math.Log10(Math.Max(a, 1e-300))))
            ),
        ];
        double top = spectra.Max(named => named.Field.Max);
        var scale = new ColorScale(top - 3, top, $"log10 amplitude ({unit})");
        var (per, metres) = spectra[0].Field.Grid.Z.End switch
        {
            > 100 => ("mm", 0.001),
            > 0.1 => ("m", 1),
            _ => ("km", 1000),
        };
        var axes = ($"kx (1/{per})", $"kz (1/{per})", 1 / metres);
        return [.. spectra.Select(named => Map(named.Field, named.Name, scale, axes, null, (Width / 2) - 10))];
    }

    /// <summary>
    /// Draws curves on shared axes. To keep their colours from chart to chart, use one <see cref="Charts"/> instead.
    /// </summary>
    public static Picture Chart(
        string title,
        string xLabel,
        string yLabel,
        IEnumerable<Curve> curves,
        VerticalAxis axis = VerticalAxis.Linear
    ) => new Charts().Draw(title, xLabel, yLabel, curves, axis);

    /// <summary>Curves on shared axes, each in the colour of its name.</summary>
    internal static Picture Lines(
        string title,
        (string X, string Y) labels,
        IEnumerable<Curve> curves,
        VerticalAxis axis,
        Func<string, Color> colourOf
    )
    {
        ArgumentNullException.ThrowIfNull(curves);
        using var plot = new Plot();
        HashSet<string> named = [];
        foreach (Curve curve in curves)
        {
            Coordinates[] points =
            [
                .. curve
                    .X.Zip(curve.Y, (x, y) => new Coordinates(
                            x,
                            axis switch
                            {
                                VerticalAxis.Logarithmic => Math.Log10(y),
                                VerticalAxis.Downward => -y,
                                _ => y,
                            }
                        ))
                    .Where(point => point.AreReal),
            ];
            if (points.Length == 0)
                continue;
            var line = plot.Add.Scatter(points, colourOf(curve.Name));
            (line.LineWidth, line.MarkerSize) = curve.IsScattered ? (0, 4) : (2, points.Length <= 40 ? 5 : 0);
            line.LegendText = curve.Name.Length > 0 && named.Add(curve.Name) ? curve.Name : "";
        }

        plot.Axes.AutoScale();
        plot.Axes.Bottom.TickGenerator = Ticks(value => value);
        plot.Axes.Left.TickGenerator =
            axis == VerticalAxis.Logarithmic
                ? LogarithmicTicks(plot.Axes.Left.Min, plot.Axes.Left.Max)
                : Ticks(value => axis == VerticalAxis.Downward ? -value : value);
        plot.XLabel(labels.X);
        plot.YLabel(labels.Y);
        if (named.Count > 0)
            plot.ShowLegend(axis == VerticalAxis.Downward ? Edge.Bottom : Edge.Right);
        return axis == VerticalAxis.Downward
            ? new Picture(plot, title, Width / 2, 620)
            : new Picture(plot, title, Width, 380);
    }

    private static NumericManual LogarithmicTicks(double min, double max)
    {
        var ticks = new NumericManual();
        int every =
            max - min > 0.3 ? 100
            : max - min > 0.05 ? 50
            : 5;
        double[] multiples =
            max - min > 3 ? [1]
            : max - min > 0.9 ? [1, 2, 5]
            : [.. Enumerable.Range(0, 900 / every).Select(i => (100 + (i * every)) / 100.0)];
        for (int power = (int)Math.Floor(min); power <= max; power += 1 + (int)((max - min) / 10))
        {
            foreach (double multiple in multiples)
                ticks.AddMajor(power + Math.Log10(multiple), Label(multiple * Math.Pow(10, power)));
        }

        return ticks;
    }
}
