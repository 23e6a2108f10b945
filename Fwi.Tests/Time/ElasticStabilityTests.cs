using System.Numerics.Tensors;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>Long lossless elastic runs, at the longest step that the engine chooses.</summary>
public class ElasticStabilityTests(ITestOutputHelper output)
{
    private static readonly Grid Grid = new(29, 24, 10);
    private static readonly Field Roughness = new Random(1).Field(Grid, 0.6, 1);
    private static readonly (double, double, double) Water = (1500, 0, 1000);

    // The last four are layered, and need the damping across the absorbing layers.
    [Theory]
    [InlineData("stiff", 4)]
    [InlineData("soft", 8)]
    [InlineData("flat sea", 8)]
    [InlineData("flat sea", 4)]
    [InlineData("shallow sea", 8)]
    [InlineData("coast", 8)]
    [InlineData("clay", 8)]
    [InlineData("mud", 8)]
    [InlineData("pavement", 4)]
    [InlineData("rough", 8)]
    public void TheWavesDieAway(string ground, int order)
    {
        const int Steps = 50_000;
        EarthModel model = new EarthModel(
            Field.FromFunction(Grid, p => At(ground, p).Vp),
            Field.FromFunction(Grid, p => At(ground, p).Density)
        ).With(Parameter.Vs, Field.FromFunction(Grid, p => At(ground, p).Vs));
        var wavelet = new RickerWavelet(Physics.Elastic.Slowest(model) / 100, 0.5);
        var survey = new Survey([new Shot(new(153, ground == "clay" ? 0 : 130), [new(0, 0)])]);
        TimeEngine Engine(TimeAxis time) =>
            new(Grid, survey, time, wavelet)
            {
                Physics = Physics.Elastic,
                FreeSurface = true,
                SourceKind = PointKind.AlongZ,
                ReceiverKind = PointKind.AlongZ,
                MaxVelocity = model.Vp.Max,
                Order = order,
                Threads = 1,
            };
        double step = Engine(new TimeAxis(100, 0.02)).Steps(model).Step;
        List<double> peaks = [];
        Engine(new TimeAxis(2, Steps * step))
            .Watch(model, 0, [0.52, Steps * step], snapshot =>
                peaks.Add(Math.Abs(TensorPrimitives.MaxMagnitude(snapshot.Real.Values)))
            );
        output.WriteLine($"{ground}: {peaks[1] / peaks[0]:0.0e+0} of the peak is left");
        Below(0.01, peaks[1] / peaks[0]);
    }

    private static (double Vp, double Vs, double Density) At(string ground, Position p) =>
        ground switch
        {
            "stiff" => (3000, 2000, 2200),
            "soft" => (3000, 500, 2200),
            "flat sea" => p.Z < 115 ? Water : (3000, 500, 2200),
            "shallow sea" => p.Z < 15 ? Water : (3000, 2000, 2200),
            "coast" => p.Z < (0.5 * p.X) - 40 ? Water : (3000, 1000, 2200),
            "clay" => p.Z < 55 ? (1800, 300, 1700) : (5000, 2900, 2600),
            "mud" => p.Z < 115 ? Water
            : p.Z < 175 ? (1700, 400, 1800)
            : (3500, 2000, 2400),
            "pavement" => p.Z < 55 ? (4000, 2300, 2400) : (1000, 400, 1800),
            _ => (3000 * Roughness.Nearest(p), 2000 * Roughness.Nearest(p), 2200),
        };
}
