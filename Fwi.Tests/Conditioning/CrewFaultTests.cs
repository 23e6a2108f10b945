using Fwi.Planning;
using static Fwi.Tests.FaultyLine;

namespace Fwi.Tests;

/// <summary>Faults that were put into a line are found again, and a sound line is left alone.</summary>
public class CrewFaultTests
{
    private static readonly DataFit Conditioned = new()
    {
        SourceEstimation = SourceEstimation.AllShots,
        TraceWeights = new DistanceWeighting(0.5, 120).For(SeaLine.Data.Survey),
        Damping = 1,
        EndTaper = 0.15,
        Operators = [new TraceRepair(), new NoiseWeights(), new Calibration()],
    };

    // The trace that lies next to its source gets no weight, and so is not examined.
    private static readonly int[] ReversedTraces =
    [
        .. TracesOf(ReversedReceiver).Where(trace => Conditioned.TraceWeights![trace] > 0),
    ];

    [Fact]
    public void RepairFindsEachBadTraceAndChangesNoOther()
    {
        TraceFaults faults = TraceRepair.Inspect(Data);
        Assert.Equal(
            [
                [SpikyTrace],
                [DeadTrace],
                [ClippedTrace],
            ],
            [faults.Spiky, faults.Dead, faults.Clipped]
        );

        var repaired = (TimeData)new TraceRepair().Edit(new DataContext(Data, [], new DataFit()));
        Below(0.02 * Data.Trace(SpikyTrace)[SpikySample], Math.Abs(repaired.Trace(SpikyTrace)[SpikySample]));
        Assert.Equal(
            [ClippedTrace, SpikyTrace],
            Enumerable.Range(0, Data.Survey.TraceCount).Where(t => !Data.Trace(t).SequenceEqual(repaired.Trace(t)))
        );
        Assert.Equal(SeaLine.Data.Values, new TraceRepair().Edit(new(SeaLine.Data, [], new DataFit())).Values);
    }

    [Fact]
    public void SwellLowersATracesWeightMostAtItsOwnFrequency()
    {
        var data = (TimeData)SeaLine.Data.Copy();
        const int Trace = 70;
        double size = 5 * data.Trace(Trace).ToArray().Max();
        for (int i = 0; i < data.Time.Samples; i++)
            data.Trace(Trace)[i] += size * double.SinPi(2 * 4 * data.Time[i]);
        TraceOperator weighting = new NoiseWeights().Weighting(new DataContext(data, [4, 13], new DataFit()));
        Below(0.1, Weight(panel: 0, Trace));
        Below(Weight(panel: 1, Trace), 10 * Weight(panel: 0, Trace));
        Below(Weight(panel: 0, Trace + 1), 0.7);

        double Weight(int panel, int trace)
        {
            double[] unit = [1, 0];
            weighting.Apply(unit, panel, trace);
            return unit[0];
        }
    }

    [Fact]
    public void CalibrationFindsGainsDelaysAndPolaritiesInTheStartingModel()
    {
        CrewErrors found = Measure(Data).CrewErrors!;
        Assert.Equal(
            ReversedTraces,
            found.ReceiverGains.Index().Where(gain => gain.Item < 0).Select(gain => gain.Index)
        );
        Assert.InRange(found.ReceiverGains[WeakReceiver], 0.42, 0.6);
        Assert.All(Enumerable.Range(0, 8), shot =>
        {
            Assert.InRange(found.ShotGains[shot] / (shot == StrongShot ? 1.8 : 1), 0.85, 1.15);
            Assert.Equal(shot == LateShot ? LateSamples * 0.008 : 0, found.ShotDelays[shot], 0.003);
        });
    }

    [Fact]
    public void CalibrationDoesNotTakeAWrongModelForFaults()
    {
        CrewErrors found = Measure(SeaLine.Data, SeaLine.FastStart).CrewErrors!;
        Assert.All(found.ReceiverGains.Concat(found.ShotGains), gain => Assert.InRange(gain, 0.8, 1.25));
        Assert.All(found.ShotDelays, delay => Assert.Equal(0, delay, 0.003));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ThePlanInvertsAFaultyLineAsWellAsASoundOneAndTheVerdictNamesTheFaults()
    {
        var analysis = new SurveyAnalysis(Data, SeaLine.Start);
        Inversion inversion = new AutomaticPlan(SeaLine.Engine(analysis.Frequencies), analysis).Inversion;
        InversionResult result = inversion.Run(SeaLine.Start);
        Below(0.8, SeaLine.Error(result.Model.Vp));

        var trust = Trust.Assess(inversion, SeaLine.Start, result);
        Assert.Equal(Verdict.Good, trust.Verdict);
        RecordingFaults faults = trust.Measures!.Faults!;
        Assert.Equal(ReversedTraces, faults.Reversed);
        Assert.Equal(TracesOf(NoisyReceiver), faults.Noisy.Intersect(TracesOf(NoisyReceiver)));
        Assert.Contains(trust.Findings, finding =>
            finding.Reason.Contains("1 dead, 1 clipped, 7 reversed", StringComparison.Ordinal)
        );
    }

    [SeededProperty(20)]
    public void EachShotHoldsOutOneRunOfItsShareOfTraces(Seed seed)
    {
        Random random = seed.Random();
        int receivers = random.Next(1, 90);
        double share = random.NextDouble() / 2;
        var survey = Survey.FixedSpread(Position.Line(0, 10, 7, 0), Position.Line(0, 5, receivers, 0));
        var held = new HeldOutTraces(survey, share);
        Assert.All(Enumerable.Range(0, survey.TraceCount).Chunk(receivers), shot =>
        {
            int[] run = [.. shot.Where(held.Holds)];
            Assert.Equal(Enumerable.Range(run.FirstOrDefault(), (int)(share * receivers)), run);
        });
    }

    private static SpectralFit Measure(TimeData data, EarthModel? model = null) =>
        SpectralFit.Measure(
            SeaLine.Engine([6]),
            data,
            SeaLine.WithDensity(model ?? SeaLine.Start),
            [5, 6.5, 8, 10],
            Conditioned
        );
}
