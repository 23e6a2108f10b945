using MathNet.Numerics;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The frequency engine in uniform VTI and TTI rock, against closed-form answers.</summary>
public class TiltTests(ITestOutputHelper output)
{
    private const double Velocity = 2000,
        Spacing = 10;

    // In elliptical rock the field is a Hankel function of the travel time, which fixes the amplitude too.
    [Theory]
    [InlineData(0, 4, 0.025)]
    [InlineData(30, 5, 0.04)]
    [InlineData(-60, 10, 0.01)]
    public void EllipticalRockMatchesTheHankelFunction(double tilt, double nodes, double limit)
    {
        var rock = new Rock(0.2, 0.2, tilt);
        var (engine, source, ring) = Rings(nodes, [5 * nodes * Spacing, 12 * nodes * Spacing]);
        double a = Math.Sqrt(1 + (2 * rock.Delta)),
            omega = 2 * Math.PI * engine.Frequencies[0];
        Complex Exact(Position point) =>
            new Complex(0, 250 * Math.Pow((1 + a) / 2, 2) / a)
            * SpecialFunctions.HankelH1(0, omega * rock.Time(source, point));
        Report(limit, RelativeError(engine.Simulate(rock.On(engine.Grid)).Spectra(0), [.. ring.Select(Exact)]));
    }

    // The phase between two rings gives the time along each ray. An elliptical patch around the source keeps it from
    // sending out the false slow wave.
    [Theory]
    [InlineData(0.25, 0.05, 0, 4)]
    [InlineData(0.25, 0.05, 35, 5)]
    [InlineData(0.2, 0.1, 25, 4)]
    [InlineData(0.25, 0.05, -20, 6)]
    [InlineData(0.2, 0.1, 65, 10)]
    [InlineData(0.1, 0.2, 45, 5)]
    public void TravelTimesFollowTheGroupVelocityAtAllAngles(double epsilon, double delta, double tilt, double nodes)
    {
        var rock = new Rock(epsilon, delta, tilt);
        var (engine, source, points) = Rings(nodes, [8 * nodes * Spacing, 20 * nodes * Spacing]);
        FrequencyData data = engine.Simulate(rock.On(engine.Grid, source, 0.7 * nodes * Spacing));
        double omega = 2 * Math.PI * engine.Frequencies[0];
        int count = points.Length / 2;
        Report(0.003, Enumerable.Range(0, count).Max(Error));

        double Error(int ray)
        {
            double phase = omega * rock.Time(points[ray], points[count + ray]);
            return Math.Abs((data[0, count + ray] / data[0, ray] / Complex.FromPolarCoordinates(1, phase)).Phase)
                / phase;
        }
    }

    // The source and the receivers lie on the edges, up to 30 wavelengths apart. A far larger grid has no reflections.
    [Theory]
    [InlineData(0.25, 0.05, 0, 5, false)]
    [InlineData(0.2, 0.2, 30, 10, false)]
    [InlineData(0.25, 0.05, 30, 6, false)]
    [InlineData(0.25, 0.05, -55, 6, true)]
    [InlineData(0.2, 0.1, 20, 8, false)]
    [InlineData(0.2, 0.1, -40, 14, true)]
    public void TheAbsorbingLayersReflectUnderOnePercent(
        double epsilon,
        double delta,
        double tilt,
        double nodes,
        bool isDeep
    )
    {
        var (rock, length) = (new Rock(epsilon, delta, tilt), (int)(30 * nodes));
        Position Turned(Position point) => isDeep ? new Position(point.Z, point.X) : point;
        Position source = Turned(new Position(53, 2));
        Position[] receivers =
        [
            .. Position.Line(0, Spacing, length, 0).Concat(Position.Line(0, Spacing, length, 390)).Select(Turned),
        ];
        var survey = Survey.FixedSpread(
            [source],
            receivers.Where(point => point.DistanceTo(source) > 2 * nodes * Spacing)
        );
        Complex[] small = Model(0, 16),
            large = Model(80, 40);
        output.WriteLine(Invariant($"in all {100 * RelativeError(small, large):0.000} %"));
        Report(0.01, small.Zip(large, (a, b) => (a - b).Magnitude / b.Magnitude).Max());

        Complex[] Model(int margin, int cells)
        {
            Axis across = new(40 + (2 * margin), Spacing, -margin * Spacing),
                along = new(length + (2 * margin), Spacing, -margin * Spacing);
            Grid grid = isDeep ? new(along, across) : new(across, along);
            var engine = new FrequencyEngine(grid, survey, [Velocity / (nodes * Spacing)]) { PmlCells = cells };
            return engine.Simulate(rock.On(grid)).Spectra(0).ToArray();
        }
    }

    [Theory]
    [InlineData(0.05, 20, true)]
    [InlineData(0.05, 4, false)]
    [InlineData(0.25, 20, false)]
    public void PointsThatWouldSendOutTheFalseWaveDrawAWarning(double delta, double nodes, bool warns)
    {
        FrequencyEngine engine = Rings(nodes, [100]).Engine;
        IEnumerable<string> warnings = engine.WarningsOf(new DataFit(), new Rock(0.25, delta, 0).On(engine.Grid));
        Assert.Equal(warns, warnings.Any(warning => warning.Contains("false slow wave", StringComparison.Ordinal)));
    }

    private static (FrequencyEngine Engine, Position Source, Position[] Rings) Rings(double nodes, double[] radii)
    {
        int cells = (int)(2 * radii.Max() / Spacing) + 4;
        var source = new Position(radii.Max() + 13.7, radii.Max() + 15.9);
        Position[] rings =
        [
            .. from radius in radii
            from ray in Enumerable.Range(0, 72)
            select new Position(
                source.X + (radius * double.CosPi(ray / 36.0)),
                source.Z + (radius * double.SinPi(ray / 36.0))
            ),
        ];
        var survey = Survey.FixedSpread([source], rings);
        return (
            new FrequencyEngine(new Grid(cells, cells, Spacing), survey, [Velocity / (nodes * Spacing)]),
            source,
            rings
        );
    }

    private void Report(double limit, double error)
    {
        output.WriteLine(Invariant($"error {100 * error:0.000} %"));
        Below(limit, error);
    }

    private sealed record Rock(double Epsilon, double Delta, double Tilt)
    {
        /// <summary>The rock, which turns elliptical within about some radius of a centre.</summary>
        public EarthModel On(Grid grid, Position centre = default, double radius = 1e-9) =>
            new EarthModel(
                Field.Constant(grid, Velocity),
                epsilon: Field.Constant(grid, Epsilon),
                delta: Field.FromFunction(grid, point =>
                    double.Lerp(
                        Delta,
                        Epsilon,
                        radius < 1 ? 0 : Math.Exp(-Math.Pow(point.DistanceTo(centre) / radius, 4))
                    )
                )
            ).With(Parameter.Tilt, Field.Constant(grid, Tilt));

        /// <summary>The group time: the latest at which any plane wave from one point passes the other.</summary>
        public double Time(Position from, Position to) =>
            Enumerable
                .Range(0, 7200)
                .Select(step => step / 3600.0)
                .Max(angle =>
                    (((to.X - from.X) * double.CosPi(angle)) + ((to.Z - from.Z) * double.SinPi(angle)))
                    / PhaseVelocity(angle)
                );

        // The angle is in half turns from +x toward +z, like the tilt.
        private double PhaseVelocity(double angle)
        {
            double along = Math.Pow(double.CosPi(angle - (Tilt / 180)), 2),
                elliptical = 1 + (2 * Epsilon * along),
                root = Math.Sqrt((elliptical * elliptical) - (8 * (Epsilon - Delta) * along * (1 - along)));
            return Velocity * Math.Sqrt((elliptical + root) / 2);
        }
    }
}
