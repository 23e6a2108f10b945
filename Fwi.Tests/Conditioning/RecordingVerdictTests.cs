namespace Fwi.Tests;

/// <summary>What a verdict says of recordings, and of updates that are not geology.</summary>
public class RecordingVerdictTests
{
    private static readonly DataFit Estimated = new() { SourceEstimation = SourceEstimation.AllShots };

    [Fact]
    public void AStartLeavesTheSameShareUnexplainedWhateverTheSettings()
    {
        DataFit[] settings =
        [
            Estimated,
            Estimated with
            {
                SourceEstimation = SourceEstimation.EachShot,
                Damping = 4,
            },
            Estimated with
            {
                BalanceAmplitudes = true,
                Misfit = new HuberMisfit(),
            },
            Estimated with
            {
                Window = new TimeWindow { End = offset => 0.5 + (offset / 1500) },
                Damping = 4,
            },
        ];
        double[] shares = [.. settings.Select(fit => Judge(Unmoved(fit)).Measures!.Unexplained.Start)];
        Assert.InRange(shares[0], 0.02, 1);
        Assert.All(shares, share => Assert.Equal(shares[0], share, 1e-9));
    }

    [Fact]
    public void ACrewsFaultsDoNotCountAgainstTheTrueModel()
    {
        Trust trust = Judge(Unmoved(Estimated, FaultyLine.Data), new EarthModel(SeaLine.Trial.Truth));
        Below(0.1, trust.Measures!.Unexplained.Final);
        Assert.Contains(trust.Findings, finding =>
            finding.Advice.Contains("conditioning = true", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void TracesThatWereHeldOutDoNotMoveTheModelAndAreJudgedApart()
    {
        var held = new HeldOutTraces(SeaLine.Data.Survey, 0.2);
        var spoiled = (TimeData)SeaLine.Data.Copy();
        foreach (int trace in Enumerable.Range(0, spoiled.Survey.TraceCount).Where(held.Holds))
            spoiled.Trace(trace).Reverse();
        var (sound, wrong) = (Invert(SeaLine.Data), Invert(spoiled));
        Assert.Equal(sound.Vp.Values, wrong.Vp.Values);
        Below(0.6 * sound.Unseen.Start, sound.Unseen.Final);
        Below(wrong.Unseen.Final, 5 * sound.Unseen.Final);

        (Field Vp, (double Start, double Final) Unseen) Invert(TimeData data)
        {
            DataFit fit = Estimated with
            {
                Operators = [held],
                TraceWeights = new DistanceWeighting(0.5, 120).For(data.Survey),
                Damping = 1,
            };
            Inversion inversion = Unmoved(fit, data) with { Iterations = 8 };
            InversionResult result = inversion.Run(SeaLine.Start);
            return (result.Model.Vp, Trust.Assess(inversion, SeaLine.Start, result).Measures!.UnexplainedUnseen!.Value);
        }
    }

    [Theory]
    [InlineData("beds", null)]
    [InlineData("speckle", "speckled")]
    [InlineData("edge", "along an edge")]
    public void SpeckleAndArtefactsAtAnEdgeAreFlaggedAndBedsAreNot(string pattern, string? finding)
    {
        var random = new Random(1);
        Field change = Field.FromFunction(SeaLine.Grid, p => pattern switch
            {
                "beds" => 0.1 * Math.Sin((p.Z + (0.05 * p.X)) / 25),
                "speckle" => 0.2 * (random.NextDouble() - 0.5),
                _ => p.Z > 490 ? 0.1 : 0.01,
            });
        Inversion inversion = Unmoved(Estimated);
        InversionResult result = inversion.Run(SeaLine.Start);
        Field vp = result.Model.Vp.Combine(change, (value, share) => value * (1 + share));
        string[] reasons =
        [
            .. Trust
                .Assess(inversion, SeaLine.Start, new(result.Model.With(Parameter.Vp, vp), result.Stages, [], default))
                .Findings.Select(found => found.Reason),
        ];
        Assert.All((string[])["speckled", "along an edge"], words =>
            Assert.Equal(words == finding, reasons.Any(reason => reason.Contains(words, StringComparison.Ordinal)))
        );
    }

    [Theory]
    [InlineData(0.002, Verdict.Good)]
    [InlineData(-0.5, Verdict.Failed)]
    public void AModelIsHeldAgainstThePicks(double faster, Verdict verdict)
    {
        var rays = new TraveltimeEngine(SeaLine.Grid, SeaLine.Data.Survey);
        var picks = new PickConstraint(rays, TraveltimeTests.Noisy(rays.Simulate(SeaLine.Start), 0.003));
        var found = new EarthModel(SeaLine.Start.Vp.Map(vp => (1 + faster) * vp));
        var result = new InversionResult(found, [], [], TimeSpan.Zero);
        Assert.Equal(verdict, Assert.Single(picks.Judge(SeaLine.Start, result, default)).Verdict);
    }

    [Theory]
    [InlineData(PointKind.Monopole, true)]
    [InlineData(PointKind.VerticalDipole, false)]
    public void OnlyASurveyThatIsNotOnTheGroundIsToldToRemoveItsFreeSurface(PointKind receivers, bool isTold)
    {
        Engine Top(bool isFree) => SeaLine.Engine([5, 7], freeSurface: isFree).WithKinds(PointKind.Monopole, receivers);
        var inversion = new Inversion(Top(isFree: true), Top(isFree: false).Simulate(SeaLine.Start))
        {
            Fit = Estimated,
        };
        Assert.Equal(
            isTold,
            Trust
                .Forewarn(inversion, SeaLine.Start)
                .Any(warning => warning.Contains("free_surface = false", StringComparison.Ordinal))
        );
    }

    private static Inversion Unmoved(DataFit fit, TimeData? data = null) =>
        new(SeaLine.Engine([5, 7, 9]), data ?? SeaLine.Data)
        {
            Stages = [new Stage { Frequencies = [5, 7, 9] }],
            Fit = fit,
            Iterations = 0,
            Prepare = SeaLine.WithDensity,
            Frozen = Planning.WaterLayer.Find(SeaLine.Start.Vp),
            Unknowns = [new(Parameter.Vp, 1400, 3600)],
        };

    private static Trust Judge(Inversion inversion, EarthModel? start = null) =>
        Trust.Assess(inversion, start ?? SeaLine.Start, inversion.Run(start ?? SeaLine.Start));
}
