namespace Fwi.Tests;

/// <summary>
/// No default, limit or tolerance assumes seismic seconds and metres, or that an offset is horizontal.
/// </summary>
public class ScaleTests : ToolTests
{
    [Fact]
    public void AnUltrasoundMuteGetsATaperOfItsOwnSize()
    {
        var grid = new Grid(41, 41, 0.0004);
        Position[] ring =
        [
            .. Enumerable
                .Range(0, 16)
                .Select(i => new Position(
                    0.008 + (0.007 * double.CosPi(i / 8.0)),
                    0.008 + (0.007 * double.SinPi(i / 8.0))
                )),
        ];
        var survey = new Survey(
            ring.Where((_, i) => i % 2 == 0)
                .Select(source => new Shot(source, ring.Where(receiver => receiver != source)))
        );
        var truth = new EarthModel(
            Field.FromFunction(grid, p => 1500 + (50 * Math.Exp(-Math.Pow(p.DistanceTo(new(0.009, 0.007)) / 0.002, 2))))
        );
        var wavelet = new RickerWavelet(300e3, 5e-6);
        TimeData data = new TimeEngine(grid, survey, new TimeAxis(110, 3e-7), wavelet).Simulate(truth);
        var start = new EarthModel(Field.Constant(grid, 1500));
        var engine = new FrequencyEngine(grid, survey, [200e3, 300e3, 400e3]) { Wavelet = wavelet };
        var mute = new TimeWindow { End = _ => 2.8e-5 };
        Below(3, Invert(mute).Model.Vp.RmsDifference(truth.Vp));
        Refused<ArgumentException>(() => Invert(mute with { Taper = 0.05 }), "leaves almost nothing");

        InversionResult Invert(TimeWindow window) =>
            new Inversion(
                engine,
                new SpectralTransform { Window = window }.Apply(survey, data.Records, engine.Frequencies)
            )
            {
                Iterations = 4,
            }.Run(start);
    }

    [Theory]
    [InlineData("{ start = 200 }")]
    [InlineData("{ end = 0.7, taper = 50 }")]
    [InlineData("{ start = { time = 0.05, velocity = 0.0025 } }")]
    public void AMuteInOtherUnitsIsRefused(string mute)
    {
        Use("job-1-time");
        Succeeds("model", Job);
        Edit("{ end = 0.7, taper = 0.05 }", mute);
        IsRefused(["check", Job], "leaves almost nothing", "seconds");
    }

    [Fact]
    public void TheDirectWaveIsFoundDownAWell()
    {
        var grid = new Grid(125, 15, 10);
        var survey = Survey.FixedSpread(
            [new(20, 10)],
            Enumerable.Range(0, 11).Select(i => new Position(60, 700 + (50 * i)))
        );
        var (time, model) = (new TimeAxis(250, 0.004), new EarthModel(Field.Constant(grid, 2000)));
        var wavelet = new RickerWavelet(15, 0.11, amplitude: -2);
        TimeData data = new TimeEngine(grid, survey, time, wavelet).Simulate(model);
        var fit = new DataFit
        {
            SourceEstimation = SourceEstimation.AllShots,
            SourceWindow = TimeWindow.DirectWave(2000, 0.3, 0, 1500),
        };
        var guess = new TimeEngine(grid, survey, time, new RickerWavelet(15, 0.1));
        SampledWavelet found = new Inversion(guess, data) { Fit = fit, Stages = [new Stage { Iterations = 1 }] }
            .Run(model)
            .Stages[0]
            .EstimatedWavelets[0];
        Below(0.01, RelativeError(found.Values, wavelet.Sample(found.Time).Values));
    }

    [Fact]
    public void AWindowCanFollowTheDistance()
    {
        var data = new TimeData(Survey.FixedSpread([default], [new(30, 40), new(50, 0)]), new TimeAxis(100, 0.01));
        data.Values.Fill(1);
        var window = new TimeWindow
        {
            Start = path => path / 100,
            Taper = 0,
            ByDistance = true,
        };
        new DataWeighting(data, new DataFit { Window = window }).Apply(data.Values, 0);
        Assert.Equal((50, 50), (data.Trace(0).IndexOf(1.0), data.Trace(1).IndexOf(1.0)));
    }

    [Fact]
    public void AnFkFilterRunsDownAWellAsItDoesAlongALine()
    {
        double[] samples = new Random(1).Values(24 * 64);
        TimeData[] gathers =
        [
            .. ((Func<int, Position>[])[i => new(100 + (10 * i), 5), i => new(40, 100 + (10 * i))]).Select(place =>
            {
                var data = new TimeData(
                    Survey.FixedSpread([default], Enumerable.Range(0, 24).Select(place)),
                    new TimeAxis(64, 0.004)
                );
                samples.CopyTo(data.Values);
                new Preprocessing { SlowestVelocity = 1500 }.Apply(data);
                return data;
            }),
        ];
        Below(1e-12, RelativeError(gathers[1].Values, gathers[0].Values));
        Assert.True(RelativeError(gathers[0].Values, samples) > 0.1);
    }

    [Theory]
    [InlineData(10, 0.004, true)]
    [InlineData(0.001, 0, true)]
    [InlineData(0.001, 0.004, false)]
    [InlineData(0, 0, false)]
    public void AnOffsetIsZeroOnlyBesideTheShotsSpacing(double step, double offset, bool isZero) =>
        Assert.Equal(
            isZero,
            new Survey(
                Enumerable
                    .Range(0, 9)
                    .Select(i => new Shot(new(step * i, 0), [new((step * i) + offset, step == 0 ? i : 0)]))
            ).IsZeroOffset
        );

    [Fact]
    public void AStatedUnitIsBelievedForRadar()
    {
        Write(
            "job.toml",
            "[grid]\nnz = 20\nnx = 20\nspacing = 0.1\n[model]\nvp = { value = 3e8, units = \"m/s\" }\n"
                + "[survey]\nsources = \"s.csv\"\nreceivers = \"s.csv\"\n"
                + "[physics]\nfrequencies = [2e8]\n[data]\nfile = \"d.npy\"\n"
        );
        Write("s.csv", "x,z\n0.5,0.5\n1.5,1\n");
        Succeeds("model", Job);
        Edit("{ value = 3e8, units = \"m/s\" }", "3e8");
        IsRefused(["check", Job], "units = \"m/s\"");
    }
}
