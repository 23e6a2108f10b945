using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>
/// Both stencils against the Hankel function from 1 to 50 wavelengths, off the grid, with no fitted scale.
/// </summary>
public class LongOffsetTests(ITestOutputHelper output)
{
    private const double Velocity = 2000,
        Density = 1800,
        Spacing = 10,
        Reach = 50;

    [Theory]
    [InlineData(4, "plain", 0.015)]
    [InlineData(5, "plain", 0.01)]
    [InlineData(10, "plain", 0.005)]
    [InlineData(4, "Q of 200", 0.015)]
    [InlineData(4, "damped", 0.015)]
    [InlineData(4, "free surface", 0.015)]
    // Nine points can be exact in only three directions. Square cells cancel one more term by their symmetry, and
    // others do not.
    [InlineData(4, "finer in depth", 0.1)]
    [InlineData(10, "finer in depth", 0.005)]
    public void AdaptiveWeightsHoldTheirAccuracy(double nodes, string kind, double limit)
    {
        double adapted = Error(StencilWeights.Adaptive, nodes, kind),
            usual = Error(StencilWeights.Fixed, nodes, kind);
        output.WriteLine(
            Invariant($"{nodes} nodes, {kind}: adapted {100 * adapted:0.00} %, fixed {100 * usual:0.0} %")
        );
        Below(limit, adapted);
    }

    // Receivers lie at random over a quarter of a disc, evenly in distance and angle.
    private static double Error(StencilWeights stencil, double nodes, string kind)
    {
        double wavelength = nodes * Spacing,
            frequency = Velocity / wavelength,
            size = (Reach + 2) * wavelength;
        double dz = kind == "finer in depth" ? 0.6 * Spacing : Spacing,
            damping = kind == "damped" ? 0.02 * frequency : 0;
        var grid = new Grid(new Axis((int)(size / dz), dz), new Axis((int)(size / Spacing), Spacing));
        var (source, random) = (new Position(33.7, 25.9), new Random(1));
        Position[] receivers = [.. Enumerable.Range(0, 3000).Select(_ => Receiver())];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread([source], receivers), [frequency])
        {
            Stencil = stencil,
            Damping = damping,
            FreeSurface = kind == "free surface",
        };
        Field? q = kind == "Q of 200" ? Field.Constant(grid, 200) : null;
        FrequencyData data = engine.Simulate(
            new EarthModel(Field.Constant(grid, Velocity), Field.Constant(grid, Density), q)
        );

        // Weighting by the root of the distance undoes the spreading, so that far receivers count as much as near ones.
        Complex k =
            new Complex(2 * Math.PI * frequency, damping) / (Velocity * new Complex(1, q is null ? 0 : -0.5 / q.Max));
        double[] gains = [.. receivers.Select(receiver => Math.Sqrt(receiver.DistanceTo(source)))];
        return RelativeError(
            [.. gains.Select((gain, i) => gain * data[0, i])],
            [.. gains.Select((gain, i) => gain * Exact(receivers[i]))]
        );

        Position Receiver()
        {
            double distance = wavelength * double.Lerp(1, Reach, random.NextDouble()),
                angle = random.NextDouble() / 2;
            return new Position(
                source.X + (distance * double.CosPi(angle)),
                source.Z + (distance * double.SinPi(angle))
            );
        }

        Complex Exact(Position receiver) =>
            Green(source, receiver) - (engine.FreeSurface ? Green(source with { Z = -source.Z }, receiver) : 0);

        Complex Green(Position from, Position to) =>
            Density * Complex.ImaginaryOne / 4 * SpecialFunctions.HankelH1(0, k * from.DistanceTo(to));
    }
}
