using Fwi.Plots;
using Fwi.Tomography;

namespace Fwi.Jobs;

/// <summary>The pictures of a dispersion report: the image with its picks, the fitted curve and the layers.</summary>
internal static class DispersionPictures
{
    public static Picture[] Of(
        DispersionImage image,
        IReadOnlyList<DispersionPick> picks,
        double[] fitted,
        LayeredEarth earth,
        double[] tops
    )
    {
        const int Speeds = 200;
        IReadOnlyList<double> all = image.Frequencies;
        double slowest = 0.5 * picks.Min(pick => pick.Speed),
            fastest = 1.8 * picks.Max(pick => pick.Speed);
        var grid = new Grid(
            new Axis(Speeds, (fastest - slowest) / (Speeds - 1), slowest),
            new Axis(all.Count, all[1] - all[0], all[0])
        );
        var picked = new Curve(
            "Picked",
            [.. picks.Select(pick => pick.Frequency)],
            [.. picks.Select(pick => pick.Speed)]
        )
        {
            IsScattered = true,
        };
        double[] bottoms = [.. tops.Skip(1), 1.5 * tops[^1]];
        var profile = new Curve(
            "",
            [.. earth.Layers.SelectMany(layer => (double[])[layer.Vs, layer.Vs])],
            [.. tops.Zip(bottoms).SelectMany(each => (double[])[each.First, each.Second])]
        );
        var labels = (X: "frequency (Hz)", Y: "phase velocity (m/s)");
        Field power = Field.FromFunction(grid, at => image.Power(grid.X.Nearest(at.X), at.Z));
        return
        [
            Picture.MarkedImage(
                power,
                "The dispersion image, with the picks",
                new(0, power.Max, "power"),
                labels,
                picked
            ),
            Picture.Chart("The fundamental mode", labels.X, labels.Y, [picked, new("The layers", picked.X, fitted)]),
            Picture.Chart("The layers", "vs (m/s)", "depth (m)", [profile], VerticalAxis.Downward),
        ];
    }
}
