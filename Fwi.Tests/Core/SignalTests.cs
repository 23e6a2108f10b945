namespace Fwi.Tests;

public class SignalTests
{
    private static readonly Survey Survey = Survey.FixedSpread([new(0, 5)], [new(300, 5), new(900, 5)]);

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.104, 2)]
    public void ARickerTraceGivesTheRickerSpectrum(double delay, double damping)
    {
        FrequencyData data = new SpectralTransform { Damping = damping, EndTaper = 0.2 }.Apply(
            Survey,
            [Record(delay, 0.5)],
            [3.3, 11]
        );
        Below(
            1e-9,
            RelativeError(
                [data[0, 0], data[1, 1]],
                [new RickerWavelet(8, 0.5).Spectrum(3.3, damping), new RickerWavelet(8, 0.5).Spectrum(11, damping)]
            )
        );
    }

    [Fact]
    public void MutesFollowTheOffset()
    {
        var window = new TimeWindow
        {
            Start = offset => offset / 1000,
            End = PiecewiseLinear.Through([(300, 0.9), (900, 2)]),
            Taper = 0.05,
        };
        FrequencyData data = new SpectralTransform { Window = window }.Apply(Survey, [Record(0, 0.6, 1.3)], [7]);
        Below(
            1e-6,
            RelativeError(
                data.Spectra(0),
                [new RickerWavelet(8, 0.6).Spectrum(7), new RickerWavelet(8, 1.3).Spectrum(7)]
            )
        );
        Assert.Equal(0.5, window.Weight(300, 0.325), 1e-12);
    }

    [Fact]
    public void AFrequencyPastNyquistIsRefused() =>
        Refused<ArgumentException>(
            () => new SpectralTransform().Apply(Survey, [Record(0, 1)], [130]),
            "Nyquist",
            "125 Hz"
        );

    [SeededProperty]
    public void ResamplingKeepsALinearFieldAndCroppingKeepsValues(Grid grid, Seed seed)
    {
        Random random = seed.Random();
        var finer = new Grid([
            .. grid.Axes.Select(axis => new Axis((3 * axis.Count) - 2, axis.Spacing / 3, axis.Origin)),
        ]);
        var coarser = new Grid([
            .. grid.Axes.Select(axis => new Axis((axis.Count + 1) / 2, 2 * axis.Spacing, axis.Origin)),
        ]);
        Assert.All((Grid[])[finer, coarser], other =>
            Below(1e-9, Field.FromFunction(grid, Plane).Resample(other).RmsDifference(Field.FromFunction(other, Plane)))
        );

        Field field = random.Field(grid);
        var part = new Grid([
            .. grid.Axes.Select(axis => new Axis((axis.Count + 1) / 2, axis.Spacing, axis[axis.Count / 2])),
        ]);
        Assert.Equal(
            Field.FromFunction(part, p => field[grid.Z.Nearest(p.Z), grid.X.Nearest(p.X), grid.Y.Nearest(p.Y)]).Values,
            field.Resample(part).Values
        );

        static double Plane(Position p) => p.Z + (2 * p.X) - (3 * p.Y);
    }

    [Fact]
    public void CoarseningAveragesInsteadOfAliasing() =>
        Assert.Equal(
            0.5,
            Field.FromFunction(new Grid(new Axis(21, 1)), p => p.Z % 2).Resample(new Grid(new Axis(11, 2)))[5]
        );

    private static ShotRecord Record(double delay, params double[] arrivals)
    {
        var record = new ShotRecord(Survey.Shots[0], 500, 0.004);
        record.Delays.Fill(delay);
        for (int i = 0; i < 1000; i++)
        {
            record.Trace(i / 500)[i % 500] = arrivals
                .Select(time => Math.Pow(Math.PI * 8 * (delay + (0.004 * (i % 500)) - time), 2))
                .Sum(a => (1 - (2 * a)) * Math.Exp(-a));
        }

        return record;
    }
}
