namespace Fwi.Tests;

public class ImagingTests
{
    private static readonly Grid Grid = new(56, 161, 20);

    [Fact]
    public void StackingVelocitiesOfAGradientUnderASlopingSeaFloorGiveItBack()
    {
        var grid = new Grid(new Axis(121, 25), new Axis(81, 100, 5000));
        var builder = new StartingModel(((double[])[13_000, 5000, 9000, 7000, 11_000]).SelectMany(Picks))
        {
            SeaFloor = x => 2 * Floor(x) / 1480,
            WaterVelocity = _ => 1480,
        };
        Field vp = builder.Build(grid),
            water = builder.Water(grid),
            exact = Field.FromFunction(grid, p => Velocity(p.X, p.Z));
        Assert.All(
            Enumerable
                .Range(0, grid.Size)
                .Where(i => grid.PositionOf(i) is var p && (p.Z < Floor(p.X) - 13 || p.Z > Floor(p.X) + 120)),
            i => Assert.Equal(1, vp.Values[i] / exact.Values[i], 0.005)
        );
        Assert.Equal(Floor(9000), (25 * water.Profile(9000).Sum()) - 12.5, 1e-6);

        // Smoothing must not leak water into the rock, nor rock into the water.
        Field smooth = (builder with { Smoother = new GaussianSmoother(grid, 300) }).Build(grid);
        Assert.Equal(1480, smooth[10, 0], 1e-9);
        Assert.InRange(smooth[40, 0], 1800, 2100);

        static double Floor(double x) => 900 - (0.09 * (x - 5000));
        static double Velocity(double x, double z) => z < Floor(x) ? 1480 : 1800 + (0.6 * (z - Floor(x)));
        static IEnumerable<(double, double, double)> Picks(double x)
        {
            double time = 0,
                moment = 0;
            for (int metre = 0; metre < 3600; metre++)
            {
                (time, moment) = (time + (2 / Velocity(x, metre + 0.5)), moment + (2 * Velocity(x, metre + 0.5)));
                if (metre % 150 == 149)
                    yield return (x, time, Math.Sqrt(moment / time));
            }
        }
    }

    [Fact]
    public void PicksWithNoRealIntervalVelocityAreNamed()
    {
        Refused<ArgumentException>(
            () => new StartingModel([(100, 1, 2500), (100, 1.2, 2000)]).Build(Grid),
            "x = 100 m",
            "2500 m/s at 1 s",
            "2000 m/s at 1.2 s"
        );
        Refused<ArgumentException>(
            () => new StartingModel([(100, 1, 1500)]) { SeaFloor = _ => 1.3 }.Build(Grid),
            "under the sea floor"
        );
        Assert.Equal(1487.238, StartingModel.NorthWestShelfWater(1), 1e-9);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.2)]
    public void DivingWavesInAGradientTurnWhereTheirCircleDoes(double epsilon)
    {
        var grid = new Grid(121, 321, 25);
        var model = new EarthModel(
            Field.FromFunction(grid, p => 1600 + (0.8 * p.Z)),
            epsilon: Field.Constant(grid, epsilon)
        );
        double[] depth = DivingWaves.Depth(model, Survey.FixedSpread([new(7000, 0)], Position.Line(1000, 50, 110, 0)));
        double half = 3000 / Math.Sqrt(1 + (2 * epsilon));
        Assert.Equal(double.Hypot(2000, half) - 2000, depth[160], 25.0);
        Assert.Equal(double.Hypot(2000, half * Math.Sqrt(0.75)) - 2000, depth[100], 25.0);
        Assert.True(double.IsNaN(depth[20]) && double.IsNaN(depth[300]));
    }

    [Fact]
    public void TheRightVelocityImagesAReflectorAtItsDepthAndGivesTheFlattestGathers()
    {
        var survey = Survey.MovingSpread(Position.Line(900, 120, 20, 10), Position.Line(-1500, 40, 36, 10), Grid);
        var engine = new TimeEngine(Grid, survey, new TimeAxis(160, 0.008), new RickerWavelet(10))
        {
            PmlCells = 10,
            Aperture = 200,
        };
        Field vp = Field.Constant(Grid, 2000);
        TimeData data = engine.Simulate(new EarthModel(vp, Field.FromFunction(Grid, p => p.Z < 700 ? 2000
                    : p.Z == 700 ? 2200
                    : 2400)));
        var migration = new ReverseTimeMigration(engine, data)
        {
            Fit = new() { Window = new() { Start = offset => 0.1 + (offset / 2000) } },
        };

        double[] column = migration.Image(new EarthModel(vp)).Profile(1600);
        Assert.Equal(35, Array.IndexOf(column, column.MaxBy(Math.Abs)));
        Assert.True(column[35] > 0);

        ImageGathers[] gathers =
        [
            .. ((double[])[1800, 2000, 2200]).Select(v =>
                migration.OffsetGathers(new EarthModel(Field.Constant(Grid, v)), 240)
            ),
        ];
        Below(1e-5, RelativeError(Unit(gathers[1].Stack().Profile(1600)), Unit(column)));
        Field shallow = Field.FromFunction(Grid, p => p.Z < 400 ? 1 : 0);
        foreach (
            double[] moveout in (double[][])
                [
                    [.. gathers.Select(g => g.ResidualMoveout(400, shallow))],
                    [.. gathers.Select(g => g.ToAngles(vp, 45).ResidualMoveout(400, shallow))],
                ]
        )
        {
            Assert.True(
                moveout[1] < 0.02 && moveout[0] is > 0.07 and <= 0.12 && moveout[2] is > 0.07 and <= 0.12,
                string.Join(", ", moveout)
            );
        }

        // In a uniform medium 45 degrees at a depth of 480 m is an offset of 960 m, a twelfth of the way from the
        // fourth bin to the fifth.
        Assert.Equal(
            gathers[1].Images[3][24, 80] + ((gathers[1].Images[4][24, 80] - gathers[1].Images[3][24, 80]) / 12),
            gathers[1].ToAngles(vp, 45).At(1600)[24, 17],
            1e-12
        );

        static double[] Unit(double[] values) => [.. values.Select(value => value / values.Max())];
    }

    [Fact]
    public void TheFrequencyEngineMigratesToo()
    {
        var engine = new FrequencyEngine(
            Grid,
            Survey.FixedSpread(Position.Line(1000, 200, 7, 10), Position.Line(1000, 40, 31, 10)),
            Enumerable.Range(3, 18).Select(f => 1.0 * f)
        );
        var flat = new EarthModel(Field.Constant(Grid, 2000));
        FrequencyData data = engine.Simulate(flat.With(Parameter.Density, Field.FromFunction(Grid, p => p.Z < 700 ? 1000
                    : p.Z == 700 ? 1100
                    : 1200)));
        System.Numerics.Tensors.TensorPrimitives.Subtract(data.Values, engine.Simulate(flat).Values, data.Values);
        double[] column = new ReverseTimeMigration(engine, data).OffsetGathers(flat, 600).Stack().Profile(1600);
        Assert.Equal(35, Array.IndexOf(column, column.Max()));

        // An estimated source undoes a delay of the data.
        FrequencyData whole = engine.Simulate(flat),
            delayed = whole.SelectFrequencies(whole.Frequencies);
        for (int i = 0; i < whole.Survey.TraceCount * 18; i++)
            delayed[i % 18, i / 18] *= Complex.FromPolarCoordinates(1, 2 * whole.Frequencies[i % 18]);
        Field estimated = new ReverseTimeMigration(engine, delayed)
        {
            Fit = new() { SourceEstimation = SourceEstimation.AllShots },
        }.Image(flat);
        Below(1e-9, RelativeError(estimated.Values, new ReverseTimeMigration(engine, whole).Image(flat).Values));
    }
}
