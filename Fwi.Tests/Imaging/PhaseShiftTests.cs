using System.Numerics.Tensors;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>One-way migration, stacking and impedance inversion against known answers.</summary>
public class PhaseShiftTests(ITestOutputHelper output)
{
    private static readonly Passband Band = new(5, 30);

    [Theory]
    [InlineData(4)]
    [InlineData(32)]
    [InlineData(256)]
    public void TheLaneTransformEqualsThePlainSum(int length)
    {
        var (fft, random) = (new LaneFft<double>(length), new Random(length));
        Complex[] values =
        [
            .. Enumerable.Range(0, length).Select(_ => new Complex(random.NextDouble(), random.NextDouble())),
        ];
        Phasors<double>[] lanes = [.. values.Select(value => Phasors<double>.Of(lane => lane * value))];
        fft.Forward(lanes);
        Complex[] plain =
        [
            .. Enumerable
                .Range(0, length)
                .Select(place =>
                    values
                        .Index()
                        .Aggregate(Complex.Zero, (sum, at) =>
                            sum
                            + (
                                at.Item
                                * Complex.FromPolarCoordinates(1, -2 * Math.PI * fft.Wavenumber(place) * at.Index)
                            )
                        )
                ),
        ];
        Below(1e-12, RelativeError([.. lanes.Select(value => new Complex(value.Re[1], value.Im[1]))], plain));
        fft.Backward(lanes);
        Below(1e-12, RelativeError([.. lanes.Select(value => new Complex(value.Re[1], value.Im[1]) / length)], values));
    }

    [Fact]
    public void TheImpulseResponseIsTheSemicircle()
    {
        const double Radius = 800;
        var grid = new Grid(101, 201, 10);
        TimeData section = Section(grid, x => x == 1000 ? 2 * Radius / 2000 : double.NaN);
        Field image = new PhaseShiftMigration(Band).Image(section, new EarthModel(Field.Constant(grid, 2000)));
        double worst = Enumerable
            .Range(-14, 29)
            .Max(step => Math.Abs(Centre(image, new(1000, 0), 5 * step, Radius) - Radius));
        output.WriteLine(Invariant($"radius off by {worst:G2} m, to 70 degrees"));
        Below(2, worst);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    [InlineData(-30)]
    [InlineData(45)]
    public void UnderALateralGradientADippingReflectorLiesWithinACellOfItsPlace(double dip)
    {
        // In a constant gradient g the time between two points is acosh(1 + g^2 r^2 / (2 v v')) / g.
        var grid = new Grid(121, 361, 10);
        static double Velocity(double x, double z) => 1800 + (0.3 * x) + (0.2 * z);
        double g = double.Hypot(0.3, 0.2),
            slope = Math.Tan(dip * Math.PI / 180);
        Position[] reflector = [.. Enumerable.Range(-700, 1401).Select(s => new Position(1800 + s, 750 + (slope * s)))];
        TimeData section = Section(grid, x =>
            reflector.Min(p =>
                2
                * Math.Acosh(
                    1 + (g * g * (Math.Pow(p.X - x, 2) + (p.Z * p.Z)) / (2 * Velocity(x, 0) * Velocity(p.X, p.Z)))
                )
                / g
            )
        );
        Field image = new PhaseShiftMigration(Band).Image(
            section,
            new EarthModel(Field.FromFunction(grid, p => Velocity(p.X, p.Z)))
        );
        double worst = ((int[])[-200, 0, 200]).Max(s => Math.Abs(Centre(image, reflector[700 + s], -dip, 0)));
        output.WriteLine(Invariant($"dip {dip}: off by {worst:G2} m"));
        Below(10, worst);
    }

    [SeededProperty(25)]
    public void ModellingAndCorrelationAreAdjoint(Scenario drawn, bool precise, bool isSection)
    {
        Scenario scenario = drawn with { Shots = 2 + (drawn.Shots % 19) };
        Survey survey = isSection
            ? new(scenario.Survey().Shots.Select(shot => new Shot(shot.Source, [shot.Source])))
            : scenario.Survey();
        var migration = new PhaseShiftMigration(new Passband(6, 20 + (drawn.Seed % 30)))
        {
            Wavelet = drawn.Damped
                ? new RickerWavelet(15, 0.05, amplitude: Math.Pow(10, (drawn.Seed % 25) - 12))
                : null,
            FreeSurface = drawn.FreeSurface,
            Condition = ImagingCondition.Correlation,
            Aperture = 30 * (drawn.Seed % 3),
            MaxAngle = 30 * (1 + (drawn.Seed % 3)),
            DoublePrecision = precise,
            Threads = 1,
        };
        var data = new TimeData(survey, new TimeAxis(30 + (drawn.Seed % 11), 0.0053, (drawn.Seed % 4 * 0.011) - 0.01));
        ILinearOperator modelling = migration.Modelling(survey, data.Time, scenario.Model());
        Below(precise ? 1e-10 : 1e-4, DotProductTest.Run(modelling, drawn.Seed).RelativeError);

        new Random(drawn.Seed).Values(data.Values.Length).CopyTo(data.Values);
        double[] image = new double[modelling.InputSize];
        modelling.ApplyAdjoint(data.Values, image);
        Assert.Equal(image, (migration with { Threads = 3 }).Image(data, scenario.Model()).Values.ToArray());
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void ShotsAndTheirStackGiveTheReflectionCoefficient(bool freeSurface, bool stacks)
    {
        // A contrast of density reflects alike at all angles: here by 0.1, halfway between the rows at 590 and 600 m.
        var grid = new Grid(80, 161, 10);
        var smooth = new EarthModel(Field.Constant(grid, 2000), Field.Constant(grid, 1800));
        var survey = Survey.FixedSpread(Position.Line(500, 100, 7, 13), Position.Line(0, 20, 81, 17));
        var engine = new TimeEngine(grid, survey, new TimeAxis(260, 0.004), new RickerWavelet(14, 0.1, amplitude: 7))
        {
            FreeSurface = freeSurface,
            MaxVelocity = 2000,
        };
        TimeData data = engine.Simulate(
            smooth.With(Parameter.Density, Field.FromFunction(grid, p => p.Z < 595 ? 1800 : 2200))
        );
        TensorPrimitives.Subtract(data.Values, engine.Simulate(smooth).Values, data.Values);
        if (stacks)
            data = new Stacking { Delay = 0.1, MaxStretch = 0.1 }.Stack(data, smooth.Vp);
        var band = new Passband(6, 24);
        Field image = new PhaseShiftMigration(band)
        {
            Wavelet = engine.Wavelet,
            FreeSurface = freeSurface,
            MaxAngle = 25,
        }.Image(data, smooth);

        // A spike of 0.1 through the band, at a two-way time of 10 ms a row.
        double[] expected =
        [
            .. Enumerable
                .Range(45, 30)
                .Select(row =>
                    Enumerable
                        .Range(0, 400)
                        .Sum(k =>
                            0.1
                            * 2
                            * 0.01
                            * 0.1
                            * band.Weight(0.1 * k)
                            * double.CosPi(2 * 0.1 * k * 0.01 * (row - 59.5))
                        )
                ),
        ];
        double error = RelativeError(image.Profile(800).AsSpan()[45..75], expected);
        output.WriteLine(Invariant($"reflectivity off by {error:G2}"));
        Below(0.15, error);
    }

    [Fact]
    public void MoveoutFlattensAHyperbolaAndMutesWhatItStretches()
    {
        var grid = new Grid(60, 101, 20);
        var data = new TimeData(
            Survey.FixedSpread([new(0, 0)], Position.Line(0, 200, 10, 0)),
            new TimeAxis(400, 0.004)
        );
        for (int trace = 0; trace < 10; trace++)
            new RickerWavelet(15, 0.1 + double.Hypot(0.8, 200 * trace / 2000.0))
                .Sample(data.Time)
                .Values.CopyTo(data.Trace(trace));
        TimeData flat = new Stacking { Delay = 0.1 }.Flatten(data, Field.Constant(grid, 2000));
        Assert.All(Enumerable.Range(0, 5), trace => Assert.Equal(1, flat.Trace(trace)[225], 0.01));
        Assert.Equal(0, flat.Trace(7)[225]);
    }

    [SeededProperty(10)]
    public void BlimpRecoversABlockyLogWithinTheBand(Seed seed)
    {
        // Blocks of 20 to 80 m, whose velocities set their own times. The reference filters the log at 0.1 ms, by FFT.
        var (grid, random) = (new Grid(1000, 1, 2), seed.Random());
        double[] vp =
        [
            .. Enumerable
                .Range(0, 100)
                .SelectMany(i => Enumerable.Repeat(2000 + (25 * i) + (800 * random.NextDouble()), random.Next(10, 40)))
                .Take(1000),
        ];
        double[] times = new double[1001];
        for (int i = 0; i < 1000; i++)
            times[i + 1] = times[i] + (4 / vp[i]);
        Field log = new(grid, vp),
            pilot = new GaussianSmoother(grid, 60).Smooth(log);

        // The reflectivity is the spikes through a wider band than is inverted.
        var (band, recorded) = (new Passband(8, 50), new Passband(4, 70));
        double[] smooth = Filtered(vp, recorded),
            reflectivity =
            [.. smooth.Select((_, i) => (smooth[Math.Min(i + 1, 999)] - smooth[Math.Max(i - 1, 0)]) / 4)];
        Field result = new Blimp(band).Invert(new Field(grid, reflectivity), pilot, log);
        double error = RelativeError(
            Filtered(result.Values.ToArray(), new Passband(16, 40)),
            Filtered(vp, new Passband(16, 40))
        );
        output.WriteLine(Invariant($"in the band off by {error:G2}"));
        Below(0.05, error);
        Below(0.75 * pilot.RmsDifference(log), result.RmsDifference(log));

        Blimp scaled = new Blimp(band) { Contrast = new Blimp(band).ContrastOf(log, log) };
        Below(
            0.005,
            RelativeError(
                scaled.Invert(new Field(grid, reflectivity).Map(r => 300 * r), pilot, log).Values,
                result.Values
            )
        );

        double[] Filtered(double[] values, Passband through)
        {
            const int Half = 8192;
            double dt = times[^1] / Half;
            double[] trace =
            [
                .. Enumerable
                    .Range(0, Half)
                    .Select(k => Math.Log(values[~Array.BinarySearch(times, (k + 0.5) * dt) - 1])),
            ];
            trace = [.. trace, .. Enumerable.Reverse(trace)];
            Fft.Filter(
                trace,
                [
                    .. Enumerable
                        .Range(0, 2 * Half)
                        .Select(k => (Complex)through.Weight(Math.Abs(Fft.Frequency(k, 2 * Half)) / dt)),
                ]
            );
            return [.. Enumerable.Range(0, 1000).Select(i => trace[(int)((times[i] + times[i + 1]) / (2 * dt))])];
        }
    }

    // A zero-phase pulse at each column's time, or none for NaN.
    private static TimeData Section(Grid grid, Func<double, double> time)
    {
        var section = new TimeData(
            Survey.MovingSpread(Position.Line(0, grid.X.Spacing, grid.X.Count, 0), [default]),
            new TimeAxis(500, 0.004)
        );
        for (int trace = 0; trace < grid.X.Count; trace++)
        {
            if (time(grid.X[trace]) is var at && at < 1.8)
                new RickerWavelet(16, at).Sample(section.Time).Values.CopyTo(section.Trace(trace));
        }

        return section;
    }

    // The distance to the centre of the image's energy, along a ray at an angle from straight down, within 150 m of
    // where it is expected.
    private static double Centre(Field image, Position from, double degrees, double expected)
    {
        var (sin, cos) = double.SinCosPi(degrees / 180);
        (double Distance, double Energy)[] samples =
        [
            .. Enumerable
                .Range(-150, 301)
                .Select(i => expected + i)
                .Select(distance =>
                {
                    HicksWeights down = new(image.Grid.Z, from.Z + (cos * distance)),
                        across = new(image.Grid.X, from.X + (sin * distance));
                    return (
                        distance,
                        Math.Pow(
                            Enumerable
                                .Range(0, 64)
                                .Sum(k =>
                                    down[k % 8] * across[k / 8] * image[down.First + (k % 8), across.First + (k / 8)]
                                ),
                            2
                        )
                    );
                }),
        ];
        return samples.Sum(sample => sample.Distance * sample.Energy) / samples.Sum(sample => sample.Energy);
    }
}
