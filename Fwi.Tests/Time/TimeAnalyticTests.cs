using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The time engine's physics, with its default step and layers, against known answers.</summary>
public class TimeAnalyticTests(ITestOutputHelper output)
{
    private const double Velocity = 2000,
        Density = 1800;
    private static readonly RickerWavelet Wavelet = new(8, 0.15, amplitude: 3);

    [Theory]
    [InlineData(4, 10, 10)]
    [InlineData(8, 20, 20)]
    [InlineData(8, 12.5, 20)]
    public void TracesMatchTheAnalyticSolutionWithNoFittedScale(int order, double dz, double dx)
    {
        var grid = new Grid(new Axis((int)(1500 / dz) + 1, dz, -100), new Axis((int)(2400 / dx) + 1, dx, 500));
        Position source = new(803.7, 211.3);
        Position[] receivers =
        [
            .. Enumerable
                .Range(0, 8)
                .Select(i => new Position(
                    source.X + (250 * (i + 1) * Math.Cos(0.6 * (7 - i) / 3)),
                    source.Z + (250 * (i + 1) * Math.Sin(0.6 * (7 - i) / 3))
                )),
        ];
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([source], receivers),
            new TimeAxis(360, 0.004, 0.013),
            Wavelet
        )
        {
            Order = order,
        };
        Check(0.01, WorstError(engine.Simulate(Uniform(grid)), (receiver, time) => Green(source, receiver, time)));
    }

    [Theory]
    [InlineData(3, 3)]
    [InlineData(8, 57.5)]
    public void UnderAFreeSurfaceTracesMatchTheImageSource(double sourceDepth, double receiverDepth)
    {
        var grid = new Grid(61, 121, 10);
        Position source = new(203, sourceDepth);
        var survey = Survey.FixedSpread([source], [new(407, receiverDepth), new(1000, receiverDepth), new(600, 455)]);
        TimeData data = new TimeEngine(grid, survey, new TimeAxis(220, 0.004), Wavelet) { FreeSurface = true }.Simulate(
            Uniform(grid)
        );
        Check(
            0.01,
            WorstError(data, (receiver, time) =>
                Green(source, receiver, time) - Green(source with { Z = -sourceDepth }, receiver, time)
            )
        );
    }

    [Theory]
    [InlineData(8, 20, false)]
    [InlineData(4, 11, true)]
    public void In3DTracesMatchTheDelayedWaveletAndItsImage(int order, double spacing, bool freeSurface)
    {
        var grid = new Grid(
            new Axis((int)(440 / spacing), spacing),
            new Axis((int)(900 / spacing), spacing),
            new Axis((int)(500 / spacing), 0.9 * spacing, -50)
        );
        Position source = new(63, 27, 11),
            image = source with { Z = -27 };
        var survey = Survey.FixedSpread(
            [source],
            [new(857, 45, 17), new(70, 391, 5), new(66, 33, 373), new(803, 377, 351)]
        );
        var engine = new TimeEngine(grid, survey, new TimeAxis(100, 0.008), Wavelet)
        {
            Order = order,
            FreeSurface = freeSurface,
        };
        Check(
            0.01,
            WorstError(engine.Simulate(Uniform(grid)), (to, time) =>
                Spherical(source, to, time) - (freeSurface ? Spherical(image, to, time) : 0)
            )
        );

        // rho w(t - r / v) / (4 pi r).
        static double Spherical(Position from, Position to, double time)
        {
            double r = double.Hypot(from.OffsetTo(to), from.Z - to.Z),
                square = Math.Pow(Math.PI * Wavelet.PeakFrequency * (time - Wavelet.Delay - (r / Velocity)), 2);
            return Density * Wavelet.Amplitude * (1 - (2 * square)) * Math.Exp(-square) / (4 * Math.PI * r);
        }
    }

    [Fact]
    public void In3DEllipticalRockIsAsFastAlongYAsAlongX()
    {
        // With epsilon equal to delta the front is an ellipsoid, so these three points hear it at once.
        var grid = new Grid(new Axis(31, 20), new Axis(36, 20), new Axis(36, 20));
        Field thomsen = Field.Constant(grid, 0.22);
        var survey = Survey.FixedSpread([new(40, 40, 40)], [new(640, 40, 40), new(40, 40, 640), new(40, 540, 40)]);
        TimeData data = new TimeEngine(grid, survey, new TimeAxis(150, 0.004), Wavelet).Simulate(
            new EarthModel(Uniform(grid).Vp, epsilon: thomsen, delta: thomsen)
        );
        Assert.All(Enumerable.Range(0, 3), trace =>
            Assert.Equal(0.15 + 0.25, data.Time[data.Trace(trace).ToArray().Index().MaxBy(at => at.Item).Index], 0.002)
        );
        Check(0.001, RelativeError(data.Trace(1), data.Trace(0)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SpectraMatchTheFrequencyEngineInAVariableDensityModel(bool freeSurface)
    {
        var grid = new Grid(81, 161, 10);
        var model = new EarthModel(
            Field.FromFunction(grid, p => p.Z < 200 + (0.05 * p.X) ? 1500 : 1800 + p.Z),
            Field.FromFunction(grid, p => p.Z < 200 + (0.05 * p.X) ? 1000
                : double.Hypot(p.X - 900, p.Z - 500) < 150 ? 2800
                : 1900)
        );
        var survey = Survey.FixedSpread(
            [new(305, 33)],
            [.. Position.Line(500, 100, 11, 47), .. Position.Line(100, 200, 8, 655)]
        );
        double[] frequencies = [4, 7, 10];
        TimeData traces = new TimeEngine(grid, survey, new TimeAxis(750, 0.004, -0.1), Wavelet)
        {
            FreeSurface = freeSurface,
        }.Simulate(model);
        FrequencyData actual = new SpectralTransform { Damping = 2 }.Apply(survey, traces.Records, frequencies);
        var reference = new FrequencyEngine(grid, survey, frequencies)
        {
            FreeSurface = freeSurface,
            Damping = 2,
            SourceSpectrum = [.. frequencies.Select(f => Wavelet.Spectrum(f, 2))],
        };
        FrequencyData expected = reference.Simulate(model);
        Check(0.03, frequencies.Select((_, f) => RelativeError(actual.Spectra(f), expected.Spectra(f))).Max());
        Assert.True(RelativeError(actual.Values, reference.Simulate(new EarthModel(model.Vp)).Values) > 0.15);
    }

    [Theory]
    [InlineData(0.16, 0.08)]
    [InlineData(0.3, -0.1)]
    [InlineData(0.2, 0.2)]
    public void TravelTimesFollowTheGroupVelocityAtAllAngles(double epsilon, double delta)
    {
        const double Radius = 1500;
        var grid = new Grid(215, 215, 15);
        Position[] ring =
        [
            .. Enumerable
                .Range(0, 48)
                .Select(i => new Position(
                    1605 + (Radius * double.SinPi(i / 24.0)),
                    1605 + (Radius * double.CosPi(i / 24.0))
                )),
        ];
        var engine = new TimeEngine(
            grid,
            Survey.FixedSpread([new(1605, 1605)], ring),
            new TimeAxis(550, 0.001, 0.55),
            Wavelet
        );
        TimeData data = engine.Simulate(
            Uniform(grid)
                .With(Parameter.Epsilon, Field.Constant(grid, epsilon))
                .With(Parameter.Delta, Field.Constant(grid, delta))
        );
        double lag =
            PeakTime([.. Enumerable.Range(0, 550).Select(i => Green(default, new(Radius, 0), data.Time[i]))])
            - (Radius / Velocity);

        // The wavefront is the envelope of the plane waves, so a point is reached when the last of them passes.
        Check(
            0.002,
            ring.Select(
                    (_, i) =>
                        Math.Abs(
                            (
                                (PeakTime(data.Trace(i).ToArray()) - lag)
                                / Enumerable
                                    .Range(0, 3600)
                                    .Max(k =>
                                        Radius * double.CosPi((k / 1800.0) - (i / 24.0)) / PhaseVelocity(k / 1800.0)
                                    )
                            ) - 1
                        )
                )
                .Max()
        );

        double PhaseVelocity(double halfTurns)
        {
            double sum = 1 + (2 * epsilon * Math.Pow(double.SinPi(halfTurns), 2));
            return Velocity
                * Math.Sqrt(
                    (sum + Math.Sqrt((sum * sum) - (2 * (epsilon - delta) * Math.Pow(double.SinPi(2 * halfTurns), 2))))
                        / 2
                );
        }

        double PeakTime(double[] trace)
        {
            // The first peak, as the false wave can be the stronger.
            double least = 0.1 * trace.Max();
            int peak = Enumerable.Range(1, trace.Length - 2).First(i => trace[i] > least && trace[i] >= trace[i + 1]);
            return data.Time[peak]
                + (
                    data.Time.Interval
                    * 0.5
                    * (trace[peak - 1] - trace[peak + 1])
                    / (trace[peak - 1] - (2 * trace[peak]) + trace[peak + 1])
                );
        }
    }

    [Theory]
    [InlineData(4, 0, 8)]
    [InlineData(8, 0.2, 8)]
    [InlineData(8, 0, 3)]
    public void TheAbsorbingLayersReflectUnderOnePercentEvenAtGrazingAngles(int order, double epsilon, double frequency)
    {
        // The large grid's own echoes come after the record's end.
        var small = new Grid(31, 201, 20);
        var large = new Grid(new Axis(331, 20, -3000), new Axis(421, 20, -2200));
        var survey = Survey.FixedSpread(
            [new(100, 10)],
            [.. Position.Line(0, 500, 9, 0), .. Position.Line(0, 1000, 5, 600)]
        );
        TimeData near = Simulate(small),
            far = Simulate(large);
        Check(
            0.01,
            Enumerable.Range(0, survey.TraceCount).Max(trace => RelativeError(near.Trace(trace), far.Trace(trace)))
        );

        TimeData Simulate(Grid grid) =>
            new TimeEngine(grid, survey, new TimeAxis(350, 0.008), new RickerWavelet(frequency, 1.2 / frequency))
            {
                Order = order,
                Aperture = double.PositiveInfinity,
            }.Simulate(
                Uniform(grid)
                    .With(Parameter.Epsilon, Field.Constant(grid, epsilon))
                    .With(Parameter.Delta, Field.Constant(grid, epsilon))
            );
    }

    [Theory]
    [InlineData(4, false, 0.08)]
    [InlineData(8, true, 0.08)]
    [InlineData(8, true, 0.16)]
    public void FiftyThousandStepsAtTheLongestStepStayStable(int order, bool freeSurface, double delta)
    {
        var grid = new Grid(40, 60, 20);
        Field rock = Field.FromFunction(grid, p => p.Z < 100 + (0.1 * p.X) ? 0 : 1);
        Field layers = Field.FromFunction(grid, p => p.Z % 200 < 100 ? 2400 : 3500);
        Field vp = layers.Combine(rock, (v, r) => r > 0 ? v : 1500);
        var model = new EarthModel(
            vp,
            rock.Map(r => 1000 + (1400 * r)),
            epsilon: rock.Map(r => 0.16 * r),
            delta: rock.Map(r => delta * r)
        );
        var survey = Survey.FixedSpread([new(300, 30), new(700, 500)], [new(900, 30), new(0, 780), new(600, 400)]);
        var engine = new TimeEngine(grid, survey, new TimeAxis(700, 0.02, 0), Wavelet)
        {
            Order = order,
            FreeSurface = freeSurface,
            MaxVelocity = 3500 * Math.Sqrt(1.32),
        };
        var late = new TimeEngine(grid, survey, new TimeAxis(100, 0.02, 50_000 * engine.Steps(model).Step), Wavelet)
        {
            Order = order,
            FreeSurface = freeSurface,
            MaxVelocity = engine.MaxVelocity,
        };
        Assert.True(late.Steps(model).Count > 50_000);
        Check(
            0.01,
            late.Simulate(model).Values.ToArray().Max(Math.Abs) / engine.Simulate(model).Values.ToArray().Max(Math.Abs)
        );
    }

    [Fact]
    public void AirOverRockGetsAStepThatIsStable()
    {
        var grid = new Grid(40, 40, 5);
        var model = new EarthModel(
            Field.FromFunction(grid, p => p.Z < 50 ? 1500 : 3000),
            Field.FromFunction(grid, p => p.Z < 50 ? 1.2 : 2500)
        );
        TimeData data = new TimeEngine(
            grid,
            Survey.FixedSpread([new(100, 100)], [new(50, 80)]),
            new TimeAxis(250, 0.004),
            Wavelet
        ).Simulate(model);
        Below(0.01, Math.Abs(data.Values[^1]) / data.Values.ToArray().Max());
    }

    private static EarthModel Uniform(Grid grid) => new(Field.Constant(grid, Velocity), Field.Constant(grid, Density));

    // rho / (2 pi) times the integral of w(t - (r / v) cosh u) over u from 0.
    private static double Green(Position source, Position receiver, double time)
    {
        const double Du = 0.004;
        double travel = double.Hypot(source.X - receiver.X, source.Z - receiver.Z) / Velocity,
            sum = 0;
        for (double u = Du / 2; travel * Math.Cosh(u) < time + 0.2; u += Du)
        {
            double square = Math.Pow(
                Math.PI * Wavelet.PeakFrequency * (time - Wavelet.Delay - (travel * Math.Cosh(u))),
                2
            );
            sum += Wavelet.Amplitude * (1 - (2 * square)) * Math.Exp(-square);
        }

        return Density / (2 * Math.PI) * sum * Du;
    }

    private static double WorstError(TimeData data, Func<Position, double, double> exact) =>
        data
            .Survey.Shots[0]
            .Receivers.Select(
                (receiver, trace) =>
                    RelativeError(
                        data.Trace(trace),
                        [.. Enumerable.Range(0, data.Time.Samples).Select(i => exact(receiver, data.Time[i]))]
                    )
            )
            .Max();

    private void Check(double limit, double error)
    {
        output.WriteLine(Invariant($"error {error:G3}"));
        Below(limit, error);
    }
}
