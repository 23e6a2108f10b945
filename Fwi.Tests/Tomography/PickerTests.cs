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
    [Trait("Category", "Slow")]
    public void NineInTenPicksOfDrawnGathersLieWithinTwoUncertainties()
    {
        // The picker was settled on the seeds up to 200.
        DrawnGather[] gathers = [.. Enumerable.Range(1001, 300).Select(seed => new DrawnGather(seed))];
        double[] errors =
        [
            .. from gather in gathers
            from pick in new FirstBreakPicker().PickShot(gather.Record, 1)
            select Math.Abs(pick.Time - gather.Arrivals[gather.Record.Shot.Receivers.IndexOf(pick.Receiver)])
                / pick.Uncertainty!.Value,
        ];
        double picked = (double)errors.Length / gathers.Sum(gather => gather.Arrivals.Length),
            covered = errors.Average(error => error <= 2 ? 1.0 : 0),
            tight = errors.Average(error => error <= 0.5 ? 1.0 : 0);
        output.WriteLine($"{picked:P1} are picked, and {covered:P1} of those lie within two uncertainties.");
        Assert.True(picked > 0.8 && covered >= 0.9 && tight < 0.6, $"{picked}, {covered}, {tight}");
    }

    [Fact]
    public void AHeadWaveOfOneFiftiethOfTheDirectWaveIsPicked()
    {
        var record = new ShotRecord(new Shot(default, Position.Line(260, 75, 36, 0)), 500, 0.0045);
        var random = new Random(1);
        static double Pulse(double time) => time > 0 ? double.SinPi(time / 0.025) * Math.Exp(-time / 0.03) : 0;
        foreach (var (r, x) in record.Shot.Receivers.Select(receiver => receiver.X).Index())
        {
            for (int i = 0; i < record.Samples; i++)
                record.Trace(r)[i] =
                    Pulse((i * 0.0045) - (x / 1490))
                    + (0.02 * Pulse((i * 0.0045) - 0.36 - (x / 2100)))
                    + (0.002 * random.NextDouble());
        }

        IReadOnlyList<FirstBreak> picks = new FirstBreakPicker().PickShot(record, 1);
        Assert.InRange(picks.Count(pick => pick.Receiver.X > 2200), 8, 10);
        Assert.All(picks, pick =>
            Assert.Equal(Math.Min(pick.Receiver.X / 1490, 0.36 + (pick.Receiver.X / 2100)), pick.Time, 0.008)
        );
    }

    [Fact]
    public void ReciprocalTimesNameAShotWithALateTrigger()
    {
        IEnumerable<FirstBreak> picks =
            from shot in Enumerable.Range(1, 8)
            from receiver in Position.Line(0, 5, 40, 0)
            let source = new Position((22 * shot) + 0.5, 0)
            select new FirstBreak(
                shot,
                source,
                receiver,
                (source.DistanceTo(receiver) / 900) + (shot == 3 ? 0.004 : 0),
                0.0005
            );
        var review = new PickReview(new FirstBreaks(picks));
        Assert.Equal(
            (28, 3, 0.004),
            (review.Pairs, Assert.Single(review.LateShots).Shot, Math.Round(review.LateShots[0].Seconds, 6))
        );
        Assert.False(review.MissesTimeZero);
    }

    [Fact]
    public void NoiseAloneGivesAlmostNoPick()
    {
        var data = new TimeData(Survey.FixedSpread([default], Position.Line(5, 5, 60, 0)), new TimeAxis(600, 0.001));
        new Random(1).Values(data.Values.Length).CopyTo(data.Values);
        Assert.InRange(new FirstBreakPicker().PickShot(data.Records.First(), 1).Count, 0, 3);
    }

    [PublicDataFact]
    public void SixInSevenPicksOfTheFieldLineLieWithin3MsOfItsOwn()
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
        Assert.True(near >= 150 && near >= 0.85 * own.Picks.Length, $"{near} of {own.Picks.Length}");
    }
}
