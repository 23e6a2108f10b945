using Fwi.Planning;
using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>The automatic plan with the other ways of making stages.</summary>
public class ComposedPlanTests(ITestOutputHelper output) : FileTests
{
    // The receivers are buried under the sea floor, since encoded shots cannot leave out the traces beside a source.
    private static readonly TimeData Buried = (
        SeaLine.Trial with
        {
            Survey = Survey.FixedSpread(Position.Line(90, 200, 8, 15), Position.Line(10, 40, 39, 115)),
        }
    ).Record();

    [Theory]
    [InlineData("encoding = { shots = 4, redraw = 5 }")]
    [InlineData("shots = { random = 4, redraw = 5 }")]
    [InlineData("cycles = 2")]
    [InlineData("cascade = { length = 50, variation = 0.02 }")]
    [Trait("Category", "Slow")]
    public void ThePlanTakesAKeyThatMakesStagesAndTheJobAsRunRepeatsIt(string key)
    {
        InversionResult result = new JobInversion().Run(Open($"iterations = 10\n{key}"));
        double share = SeaLine.Error(result.Model.Vp) / SeaLine.Error(SeaLine.NearStart.Vp);
        output.WriteLine(
            $"{key}: {share:P0} of the error is left after {result.Stages.Count} stages; {result.Trust?.Verdict}."
        );
        Below(1, share);
        Assert.Equal(key.StartsWith("cascade", StringComparison.Ordinal) ? 0 : 1, result.Stages[0].PartsLeft);
        Assert.Equal(
            result.Model.Vp.Values,
            new JobInversion().Run(Job.Open(PathOf("out/as-run.toml"))).Model.Vp.Values
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("cycles = 2")]
    [Trait("Category", "Slow")]
    public void AnLCurveScalesThePriorsOfEveryPartOfAJobsPlan(string key)
    {
        Job job = Open($"iterations = 1\n{key}\n[[stage]]\nfrequencies = [6]");
        LCurve curve = LCurve.Run(job.ReadInversion(), job.Model, [0.1, 1, 10]);
        double[] weights = [.. curve.Points.Select(point => point.Result.Stages[^1].Penalties[0].Weight)];
        Assert.Equal(100, weights[2] / weights[0], tolerance: 20);
    }

    [Fact]
    public void InCSharpThePlanIsSplitAndSeesOnlyEachStepsLastPart()
    {
        var analysis = new SurveyAnalysis(Buried, SeaLine.NearStart);
        var options = new PlanOptions
        {
            EncodesShots = true,
            Groups =
            [
                [.. analysis.Frequencies.Take(2)],
                [analysis.Frequencies[4]],
            ],
        };
        var plan = new AutomaticPlan(SeaLine.Engine(analysis.Frequencies).WithSurvey(Buried.Survey), analysis, options);
        IWorkflow encoded = plan.Split("encoding", (stage, step) =>
            new SourceEncoding(step) { Redraw = 1 }.Stages([stage with { Iterations = 3 }])
        );
        InversionResult result = (plan.Inversion with { Workflow = encoded }).Run(analysis.Start);
        Assert.Equal(
            [(0, 2), (0, 1), (0, 0), (1, 2), (1, 1), (1, 0)],
            result.Stages.Select(stage => (PlannedStage.Of(stage).Index, stage.PartsLeft))
        );
        Refused<ArgumentException>(
            () => new AutomaticPlan(SeaLine.Engine(analysis.Frequencies), new(SeaLine.Data, SeaLine.Start), options),
            "5 m from a source",
            "random shots"
        );
    }

    [Fact]
    public void ARunInPartsResumesFromEveryCheckpointAndAReviewUndoesTheWholeStep()
    {
        Inversion inversion = Crosswell.Inversion(2) with
        {
            Stages = [],
            Workflow = new Reviewed().Split("twice", (stage, _) => [stage, stage]),
        };
        var store = new EveryCheckpoint(PathOf("{0}.fwi"));
        InversionResult whole = (inversion with { Checkpoints = store }).Run(Crosswell.Start);
        Assert.Equal([false, false, true, true], whole.Stages.Select(stage => stage.Stop == StopReason.Undone));
        Inversion first = inversion with
        {
            Workflow = null,
            Stages = [Reviewed.For(Crosswell.Start), Reviewed.For(Crosswell.Start)],
        };
        Assert.Equal(first.Run(Crosswell.Start).Model.Vp.Values, whole.Model.Vp.Values);
        for (int saved = 0; saved < store.Count; saved++)
        {
            InversionResult resumed = (
                inversion with
                {
                    Checkpoints = new CheckpointFile(PathOf($"{saved}.fwi")),
                }
            ).Resume(Crosswell.Start);
            Assert.Equal(whole.Model.Vp.Values, resumed.Model.Vp.Values);
            Assert.Equal(
                whole.Stages.SelectMany(stage => stage.Misfits),
                resumed.Stages.SelectMany(stage => stage.Misfits)
            );
        }
    }

    private Job Open(string keys)
    {
        DataFile.Write(PathOf("line.sgy"), Buried);
        FieldFile.Write(PathOf("start.npy"), SeaLine.NearStart.Vp);
        string path = Write(
            "job.toml",
            $$"""
            grid = { nz = 22, nx = 64, spacing = 25 }
            model.vp = "start.npy"
            physics = { free_surface = true, pml = 10, spreading = "line" }
            data.file = "line.sgy"
            [inversion]
            {{keys}}
            """
        );
        return Job.Open(path);
    }

    // Its stages depend on the model from which they are chosen, and it objects to the second.
    private sealed class Reviewed : IWorkflow
    {
        public string Description => "two steps";

        public static Stage For(EarthModel model) =>
            new() { Frequencies = [6], Unknowns = [new(Parameter.Vp, 1000, 2 * model.Vp.Max)] };

        public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
            state.Finished.Count == 2
                ? null
                : new(For(state.Model)) { Review = (_, _) => state.Finished.Count == 1 ? "No." : null };
    }

    private sealed class EveryCheckpoint(string pattern) : ICheckpointStore
    {
        public int Count { get; private set; }

        public void Save(Checkpoint checkpoint) =>
            new CheckpointFile(pattern.Replace("{0}", $"{Count++}", StringComparison.Ordinal)).Save(checkpoint);

        public Checkpoint? Load() => null;
    }
}
