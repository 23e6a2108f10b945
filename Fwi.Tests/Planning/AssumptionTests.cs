using Fwi.Planning;

namespace Fwi.Tests;

/// <summary>The plan finds the physics with which its data were made.</summary>
public class AssumptionTests
{
    private static readonly EarthModel Earth = SeaLine.WithDensity(new EarthModel(SeaLine.Trial.Truth));

    [Fact]
    [Trait("Category", "Slow")]
    public void PointSourcesAreToldFromLineSources()
    {
        Assert.Equal("line sources", Chosen(SeaLine.Plan(), "spreading"));

        // A 3D engine records the same earth, which does not vary along y.
        var volume = new Grid(SeaLine.Grid.Z, SeaLine.Grid.X, new Axis(5, 25, -50));
        Field Extruded(Field section) => Field.FromFunction(volume, p => section.Nearest(p with { Y = 0 }));
        TimeData points = Record(new EarthModel(Extruded(Earth.Vp), Extruded(Earth.Density)));
        Assert.Equal("point sources", Chosen(PlanFor(points), "spreading"));
    }

    [Fact]
    public void ADensityContrastIsToldFromAConstantDensity()
    {
        Assert.StartsWith("Gardner's law", Chosen(SeaLine.Plan(), "density"), StringComparison.Ordinal);
        Assert.Equal("constant", Chosen(PlanFor(Record(new EarthModel(Earth.Vp))), "density"));
    }

    [Fact]
    public void GeophonesAreToldFromHydrophones()
    {
        Assert.Equal("explosions, recorded as pressure", Chosen(SeaLine.Plan(), "instruments"));

        // Just under a free surface the two record alike, so these lie on the sea floor.
        var onFloor = Survey.FixedSpread(Position.Line(90, 200, 8, 15), Position.Line(10, 40, 39, 80));
        AutomaticPlan plan = PlanFor(Record(Earth, onFloor, PointKind.VerticalDipole));
        Assert.Equal(
            (PointKind.Monopole, PointKind.VerticalDipole),
            (plan.Inversion.Engine.SourceKind, plan.Inversion.Engine.ReceiverKind)
        );
    }

    [Theory]
    [InlineData(1e5, null, null)]
    [InlineData(20, 14.0, 30.0)]
    [Trait("Category", "Slow")]
    public void TheRocksAttenuationIsFound(double q, double? least, double? most)
    {
        TimeData data = Record(Earth.With(Parameter.Q, Earth.Vp.Map(vp => vp > 1500 ? q : 1e5)));
        InversionResult result = PlanFor(data, SeaLine.NearStart).Inversion.Run(SeaLine.NearStart);
        double? found = PlannedStage.Of(result.Stages[^1]).Q;
        Assert.True(least is null ? found is null : found >= least && found <= most, $"Q is {found}.");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ARadarSurveyGetsNeitherGardnersLawNorSalt()
    {
        const double Faster = 5e4;
        var data = new TimeData(
            SeaLine.Data.Survey,
            new TimeAxis(SeaLine.Data.Time.Samples, SeaLine.Data.Time.Interval / Faster)
        );
        SeaLine.Data.Values.CopyTo(data.Values);
        var start = new EarthModel(SeaLine.Start.Vp.Map(vp => Faster * vp));
        AutomaticPlan plan = PlanFor(data, start);
        Assert.Equal("constant", Chosen(plan, "density"));

        InversionResult result = plan.Inversion.Run(start);
        Assert.All(result.Stages.Select(PlannedStage.Of), stage =>
            Assert.Equal((0, null, false), (stage.SaltClimb, stage.FloodThickness, stage.UsesGardner))
        );
        Assert.InRange(result.Model.Vp.Min / start.Vp.Min, 0.69, 1);
    }

    [Fact]
    public void AStageThatItsReviewObjectsToIsUndone()
    {
        Inversion inversion = Crosswell.Inversion() with { Stages = [], Workflow = new SecondThoughts() };
        InversionResult result = inversion.Run(Crosswell.Start);
        Assert.Equal((StopReason.Undone, "Second. It is worse."), (result.Stages[1].Stop, result.Stages[1].Reason));
        InversionResult first = (Crosswell.Inversion() with { Stages = [SecondThoughts.Stage] }).Run(Crosswell.Start);
        Assert.Equal(first.Model.Vp.Values, result.Model.Vp.Values);
    }

    private static string Chosen(AutomaticPlan plan, string setting) =>
        plan.Choices.Single(choice => choice.Setting == setting).Value;

    private static AutomaticPlan PlanFor(TimeData data, EarthModel? start = null)
    {
        var analysis = new SurveyAnalysis(data, start ?? SeaLine.Start);
        var options = new PlanOptions { Adjust = (_, stage) => stage with { Iterations = 4 } };
        var engine = new FrequencyEngine(SeaLine.Grid, data.Survey, analysis.Frequencies)
        {
            FreeSurface = true,
            PmlCells = 10,
            Threads = 1,
        };
        return new AutomaticPlan(engine, analysis, options);
    }

    private static TimeData Record(EarthModel earth, Survey? survey = null, PointKind receivers = PointKind.Monopole)
    {
        var engine = new TimeEngine(
            earth.Grid,
            survey ?? SeaLine.Data.Survey,
            SeaLine.Data.Time,
            SeaLine.Trial.Wavelet()
        )
        {
            FreeSurface = true,
            ReceiverKind = receivers,
            PmlCells = 10,
            Threads = 1,
        };
        TimeData data = engine.Simulate(earth);
        data.AddNoise(0.05, seed: 1);
        return data;
    }

    private sealed class SecondThoughts : IWorkflow
    {
        public static Stage Stage { get; } = new() { Iterations = 2 };

        public string Description => "two stages";

        public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
            state.Finished.Count switch
            {
                0 => new(Stage) { Review = (_, _) => null },
                1 => new(Stage) { Reason = "Second.", Review = (_, _) => "It is worse." },
                _ => null,
            };
    }
}
