using Fwi.Planning;

namespace Fwi.Tests;

public class EarlyArrivalTests
{
    private const double Lead = 0.1,
        Length = 0.45;

    private static readonly double[] Arrivals = FirstArrivalTimes.Of(SeaLine.Engine([6]), new(SeaLine.Trial.Truth));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void WhatFollowsTheWindowChangesNeitherTheMisfitNorTheGradient(bool inTime)
    {
        var spoiled = (TimeData)SeaLine.Data.Copy();
        for (int trace = 0; trace < Arrivals.Length; trace++)
        {
            for (int i = 0; i < spoiled.Time.Samples; i++)
                spoiled.Trace(trace)[i] *= spoiled.Time[i] > Arrivals[trace] + Length ? -50 : 1;
        }

        var early = new EarlyArrivals(Arrivals, Lead, Length);
        var fit = new DataFit { Operators = [early], Damping = inTime ? null : early.LeastDamping };
        Engine engine = inTime
            ? new TimeEngine(SeaLine.Grid, spoiled.Survey, spoiled.Time, new RickerWavelet(5)) { FreeSurface = true }
            : SeaLine.Engine([6, 9]).ForStage(new Stage { Fit = fit });
        double[] sound = Evaluate(SeaLine.Data);
        Assert.All((double[])[sound[0], sound[1..].Max()], value => Assert.NotEqual(0, value));
        Below(1e-12, RelativeError(Evaluate(spoiled), sound));

        double[] Evaluate(TimeData data)
        {
            using var objective = new WaveformObjective(engine, data, SeaLine.Start, null, fit);
            double[] gradient = new double[objective.Size];
            return [objective.Evaluate(SeaLine.Start.ToVector(Parameter.Vp), gradient), .. gradient];
        }
    }

    [Fact]
    public void TheFrequencyEngineRefusesAWindowWithoutItsDampingAndSpectraWithoutTheirTraces()
    {
        var fit = new DataFit { Operators = [new EarlyArrivals(Arrivals, Lead, Length)] };
        FrequencyEngine engine = SeaLine.Engine([6]);
        Refused<ArgumentException>(
            () => new WaveformObjective(engine, SeaLine.Data, SeaLine.Start, null, fit),
            "a damping of at least 4.47"
        );
        Refused<ArgumentException>(
            () => new WaveformObjective(engine, engine.Simulate(SeaLine.Start), SeaLine.Start, null, fit),
            "needs the data as traces"
        );
        Refused<ArgumentException>(
            () => new DataFit { Operators = [new FrontMute([0.1], 0.1)] }.Bind(SeaLine.Data, [6]),
            "1 first arrivals for 312 traces"
        );
    }

    [Fact]
    public void ThePlanDampsWhatItModelsBeforeAMuteCloses()
    {
        var analysis = new SurveyAnalysis(SeaLine.Data, SeaLine.Start);
        var mute = new TimeWindow { End = offset => 0.5 + (offset / 1800), Taper = 0.05 };
        var plan = new AutomaticPlan(SeaLine.Engine(analysis.Frequencies), analysis, new PlanOptions { Mute = mute });
        Assert.All(plan.Forecast(), stage =>
        {
            Assert.InRange(stage.Early!.Length, 0.4, 0.55);
            Below(Math.Exp(-2), Math.Exp(-stage.Damping!.Value * stage.Early.Length));
        });
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void InFrequencyTheEarlyArrivalsAloneImproveTheModel() => Improves(inTime: false, mostError: 0.6);

    [Fact]
    [Trait("Category", "Release")]
    public void InTimeTheEarlyArrivalsAloneImproveTheModel() => Improves(inTime: true, mostError: 0.95);

    private static void Improves(bool inTime, double mostError)
    {
        var analysis = new SurveyAnalysis(SeaLine.Data, SeaLine.Start);
        var options = new PlanOptions { EarlyArrivalsOnly = true };
        Engine engine = inTime
            ? new TimeEngine(SeaLine.Grid, SeaLine.Data.Survey, SeaLine.Data.Time, analysis.Wavelet)
            {
                FreeSurface = true,
                PmlCells = 10,
                Threads = 1,
            }
            : SeaLine.Engine(analysis.Frequencies);
        Inversion inversion = new AutomaticPlan(engine, analysis, options).Inversion;
        Below(mostError, SeaLine.Error(inversion.Run(SeaLine.Start).Model.Vp));
    }
}
