using System.Numerics.Tensors;

namespace Fwi.Tests;

public class ProcessingTests
{
    private static readonly TimeAxis Time = new(750, 0.004);

    [Fact]
    public void EachStreamerBandKeepsItsPassBandAndStopsTheRestWithNoChangeOfPhase() =>
        Assert.All(Butterworth.StreamerBands, band =>
        {
            var time = new TimeAxis(16_001, 0.002, -16);
            double[] spike = new double[time.Samples];
            spike[8000] = 1 / time.Interval;
            band.Apply(spike, time);
            var response = new SampledWavelet(spike, time.Interval, time.Delay);
            Assert.All((double[])[band.PassLow, band.PassHigh], f =>
                Assert.InRange(response.Spectrum(f).Real, 0.94, 0.951)
            );
            Assert.All((double[])[band.StopLow, band.StopHigh], f =>
                Assert.InRange(response.Spectrum(f).Real, 0, 0.05)
            );
            Assert.All((double[])[0.7, 2, 5, 13], f =>
                Below(0.01, (response.Spectrum(f) - band.Amplitude(f)).Magnitude)
            );
        });

    [SeededProperty]
    public void TheButterworthFilterIsItsOwnAdjoint(Seed seed)
    {
        Random random = seed.Random();
        var time = new TimeAxis(random.Next(1, 200), 0.004);
        var band = new Butterworth(seed.Value % 2, seed.Value % 2 * random.Next(2, 9), 20, random.Next(26, 200));
        var filter = LinearOperator.Symmetric(random.Next(1, 11) * time.Samples, (input, output) =>
        {
            input.CopyTo(output);
            band.Apply(output, time);
        });
        Below(1e-10, DotProductTest.Run(filter, seed.Value).RelativeError);
    }

    [Theory]
    [InlineData(0.001, 0.0)]
    [InlineData(0.004, 0.1013)]
    [InlineData(0.006, -0.02)]
    public void RecordsOnAnotherAxisAreResampledWithoutAliasing(double interval, double delay)
    {
        var survey = Survey.FixedSpread([default], [default]);
        var record = new ShotRecord(survey.Shots[0], (int)(3.2 / interval), interval);
        record.Delays.Fill(delay);
        for (int i = 0; i < record.Samples; i++)
        {
            record.Trace(0)[i] =
                Pulse(delay + (i * interval) - 1)
                + (interval < 0.002 ? Math.Sin(2 * Math.PI * 240 * i * interval) * Pulse((i * interval) - 2) : 0);
        }

        Below(
            1e-3,
            RelativeError(TimeData.FromRecords(survey, [record], Time).Values, Line(1, (_, t) => Pulse(t - 1)).Values)
        );
    }

    [Fact]
    public void EditingKillsOnlyTracesThatStandOutFromTheDecayWithOffset()
    {
        TimeData data = Line(60, (x, t) => Pulse(t - 0.2 - (x / 2000))
            / Math.Sqrt(10 + x)
            * (
                x is 0 or 500 or 512.5 or 737.5 ? 9
                : x == 300 ? 0
                : 1
            ));
        Assert.Equal([0, 40, 41, 59], new Preprocessing { NoisyTraceFactor = 4 }.Apply(data));
        Assert.Equal(5, Enumerable.Range(0, 60).Count(trace => !data.Trace(trace).ContainsAnyExcept(0.0)));
    }

    [Fact]
    public void TheFkFilterRemovesASlowEventAndKeepsAFastOne()
    {
        TimeData data = Line(121, (x, t) => x == 25 ? 0 : Fast(x, t) + (Taper(x) * Pulse(t - 0.3 - (x / 700))));
        new Preprocessing { SlowestVelocity = 1200 }.Apply(data);
        Below(0.05, RelativeError(data.Values, Line(121, Fast).Values));
        Assert.False(data.Trace(2).ContainsAnyExcept(0.0));
        var uneven = new TimeData(
            Survey.FixedSpread([default], [new(0, 0), new(25, 0), new(26, 0), new(50, 0), new(75, 0)]),
            Time
        );
        Refused<ArgumentException>(
            () => new Preprocessing { SlowestVelocity = 1200 }.Apply(uneven),
            "evenly spaced",
            "shot 1",
            "1 to 25 m"
        );

        static double Taper(double x) => Math.Pow(double.SinPi(x / 1500), 2);
        static double Fast(double x, double t) => Taper(x) * Pulse(t - 1.5 + (x / 4000));
    }

    [Fact]
    public void WhiteningRemovesABubbleAndMovesNothingAheadOfTheArrival()
    {
        TimeData data = Line(8, (x, t) =>
            Enumerable
                .Range(0, 8)
                .Sum(k => Math.Abs(t - 1 - (x / 12.5 * 0.004) - (0.08 * k)) < 1e-9 ? Math.Pow(-0.5, k) : 0)
        );
        new Preprocessing { Whitening = (0, 125) }.Apply(data);
        double[] trace = data.Trace(0).ToArray();
        Below(1e-3 * trace[250], TensorPrimitives.Norm<double>(trace.AsSpan(..250)));
        Below(0.1 * trace[250], TensorPrimitives.Norm<double>(trace.AsSpan(251..)));
    }

    [Fact]
    public void ThePhysicalCorrectionTurnsAPointSourceIntoALineSource()
    {
        const double Velocity = 1500,
            Range = 2400;
        TimeData data = Line(1, (_, t) => Pulse(t - (Range / Velocity)) / (4 * Math.PI * Range)),
            gained = Line(1, (_, _) => 2);
        new Preprocessing { LineSource = LineSourceCorrection.Physical }.Apply(data);
        TimeData expected = Line(1, (_, t) =>
            Enumerable.Range(0, 1000).Sum(i => Pulse(t - (Range / Velocity * Math.Cosh((i + 0.5) * 0.002))))
            * 0.002
            / (2 * Math.PI)
        );
        Below(0.02, RelativeError(data.Values, expected.Values));
        new Preprocessing { LineSource = LineSourceCorrection.TimeSquared }.Apply(gained);
        Assert.Equal(8, gained.Trace(0)[500], 1e-12);
    }

    private static double Pulse(double time) =>
        (1 - (2 * Math.Pow(Math.PI * 10 * time, 2))) * Math.Exp(-Math.Pow(Math.PI * 10 * time, 2));

    private static TimeData Line(int traces, Func<double, double, double> value)
    {
        var data = new TimeData(Survey.FixedSpread([default], Position.Line(0, 12.5, traces, 0)), Time);
        for (int i = 0; i < data.Values.Length; i++)
            data.Values[i] = value(12.5 * (i / Time.Samples), Time[i % Time.Samples]);
        return data;
    }
}
