using Xunit.Abstractions;

namespace Fwi.Tests;

public class PickerTests(ITestOutputHelper output)
{
    private const double Period = 0.02;

    // A weak head wave overtakes a strong direct wave. The traces are shuffled; one is dead, one is only noise, and one
    // is wired the other way.
    [SeededProperty(8)]
    public void ItFollowsTheHeadWaveAndLeavesOutWhatItCannotPick(Seed seed)
    {
        Random random = seed.Random();
        Position[] receivers = Position.Line(0, 4, 48, 0);
        random.Shuffle(receivers);
        var shot = new Shot(new Position(30 + (120 * random.NextDouble()), 0), receivers);
        var record = new ShotRecord(shot, 900, 0.0005);
        record.Delays.Fill(-0.01);
        static double Pulse(double time) => time > 0 ? double.SinPi(2 * time / Period) * Math.Exp(-time / Period) : 0;
        static double First(double offset) => Math.Min(offset / 500, 0.03 + (offset / 2200));
        for (int r = 1; r < receivers.Length; r++)
        {
            double offset = shot.Source.DistanceTo(receivers[r]);
            for (int i = 0; i < record.Samples; i++)
            {
                double time = (i * record.Interval) - 0.01,
                    signal = Pulse(time - First(offset)) + (8 * Pulse(time - (offset / 500) - 0.015));
                record.Trace(r)[i] =
                    (
                        (
                            r == 1 ? 0
                            : r == 2 ? -1
                            : 1
                        ) * signal
                    ) + (0.08 * (random.NextDouble() - 0.5));
            }
        }

        IReadOnlyList<FirstBreak> picks = new FirstBreakPicker().PickShot(record, 1);
        Assert.DoesNotContain(picks, pick => pick.Receiver == receivers[0] || pick.Receiver == receivers[1]);
        Assert.InRange(picks.Count, 42, 46);
        double[] errors = [.. picks.Select(pick => Math.Abs(pick.Time - First(shot.Source.DistanceTo(pick.Receiver))))];
        Below(0.1 * Period, errors.Order().SkipLast(1).Max());
        Assert.InRange(picks.Zip(errors).Count(pair => pair.Second > 3 * pair.First.Uncertainty), 0, 1);
    }

    [Fact]
    public void NoiseAloneGivesAlmostNoPick()
    {
        var data = new TimeData(Survey.FixedSpread([default], Position.Line(5, 5, 60, 0)), new TimeAxis(600, 0.001));
        new Random(1).Values(data.Values.Length).CopyTo(data.Values);
        Assert.InRange(new FirstBreakPicker().PickShot(data.Records.First(), 1).Count, 0, 3);
    }

    [PublicDataFact]
    public void FourInFivePicksOfTheFieldLineLieWithin3MsOfItsOwn()
    {
        using var file = TraceFile.Open([Folders.DataFile("refraction/*.dat")]);
        FirstBreaks own = new FirstBreakPicker().Pick(RecordedSurvey.OnMap(file).ReadShots());
        var supplied = FirstBreakFile
            .Read(Folders.DataFile("refraction/picks.sgt"))
            .Picks.ToDictionary(pick => (pick.Source.X, pick.Receiver.X), pick => pick.Time);
        int near = own.Picks.Count(pick =>
            supplied.TryGetValue((pick.Source.X, pick.Receiver.X), out double time)
            && Math.Abs(time - pick.Time) <= 0.003
        );
        output.WriteLine($"{near} of {own.Picks.Length}");
        Assert.True(
            own.Picks.Length > 0.75 * supplied.Count && near >= 0.8 * own.Picks.Length,
            $"{near} of {own.Picks.Length}"
        );
    }
}
