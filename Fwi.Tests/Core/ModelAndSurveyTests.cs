namespace Fwi.Tests;

public class ModelAndSurveyTests
{
    [Fact]
    public void DepthIsTheFastestAxis()
    {
        var grid = new Grid(new Axis(3, 10, 5), new Axis(4, 20, -100), new Axis(2, 30));
        Assert.Equal(2 + (3 * (1 + (4 * 1))), grid.IndexOf(2, 1, 1));
        Assert.Equal(new Position(-80, 25, 30), grid.PositionOf(grid.IndexOf(2, 1, 1)));
        Assert.Equal([-75, -65, -55], Field.FromFunction(grid, p => p.X + p.Z).Profile(-83));
    }

    [Theory]
    [InlineData(double.NaN, "NaN")]
    [InlineData(double.PositiveInfinity, "Infinity")]
    [InlineData(0, "is 0")]
    [InlineData(-1500, "-1500")]
    public void TheFirstImpossibleVelocityIsNamed(double value, string shown) =>
        Refused<ArgumentException>(
            () => new EarthModel(Field.FromFunction(new Grid(5, 6, 10), p => p.X >= 30 && p.Z >= 20 ? value : 2000)),
            shown,
            "iz = 2, ix = 3",
            "x = 30 m, z = 20 m"
        );

    [Fact]
    public void FieldsOnDifferentGridsAreRefused() =>
        Refused<ArgumentException>(
            () => new EarthModel(Field.Constant(new Grid(5, 6, 10), 2000), Field.Constant(new Grid(6, 5, 10), 1000)),
            "rho",
            "6 x 5",
            "5 x 6"
        );

    [Fact]
    public void AMovingSpreadFollowsItsSourceAndIsCutAtTheGrid()
    {
        Survey survey = Survey.MovingSpread(
            Position.Line(0, 50, 3, 5),
            Position.Line(-20, -20, 4, 8),
            new Grid(5, 20, 10)
        );
        Assert.Equal([2, 4], survey.Shots.Select(shot => shot.Receivers.Length));
        Assert.Equal(new Position(80, 8), survey.Shots[1].Receivers[0]);
        Assert.Equal((2, 6), (survey.FirstTrace(1), survey.TraceCount));
        Assert.Equal([0, 0.5, 0, 0.5, 0.75, 0], survey.OffsetWeights(1, 30, 70));
    }

    [Fact]
    public void NoiseHasItsLevelAtEachFrequencyAndFollowsItsSeed()
    {
        FrequencyData clean = Noisy(0, 1),
            noisy = Noisy(0.3, 1);
        Assert.All((int[])[0, 1], f => Assert.Equal(0.3, RelativeError(noisy.Spectra(f), clean.Spectra(f)), 1e-12));
        Assert.Equal(noisy.Values, Noisy(0.3, 1).Values);
        Assert.NotEqual(noisy.Values.ToArray(), Noisy(0.3, 2).Values.ToArray());

        static FrequencyData Noisy(double level, int seed)
        {
            var data = new FrequencyData(Survey.FixedSpread([new(0, 0)], Position.Line(0, 1, 50, 0)), [2, 3]);
            data.Spectra(0).Fill(1);
            data.Spectra(1).Fill(new Complex(0, 1000));
            data.AddNoise(level, seed);
            return data;
        }
    }

    [Fact]
    public void TheRickerSpectrumIsTheIntegralOfTheWavelet()
    {
        Complex sum = 0;
        for (double t = -1; t < 1; t += 1e-3)
        {
            double a = Math.Pow(Math.PI * 8 * (t - 0.2), 2);
            sum += 1e-3 * 3 * (1 - (2 * a)) * Math.Exp(-a) * Complex.Exp(new Complex(-1.5, 2 * Math.PI * 6) * t);
        }

        Below(1e-9, RelativeError([new RickerWavelet(8, 0.2, 3).Spectrum(6, damping: 1.5)], [sum]));
    }
}
