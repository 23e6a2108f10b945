// Your own workflow: it stays at a frequency while that still pays, and then climbs to the next. Inverting the highest
// frequency at once is cycle-skipped, and the verdict says so.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

// A slow body delays the waves that cross it by over half a period of the highest frequency.
var (grid, fine) = (new Grid(nz: 61, nx: 81, spacing: 10), new Grid(nz: 121, nx: 161, spacing: 5));
double Body(Position p) => 2500 - (650 * Math.Exp(-Math.Pow(double.Hypot((p.X - 400) / 1.5, p.Z - 300) / 130, 4)));
var start = new EarthModel(Field.Constant(grid, 2500));
Field truth = Field.FromFunction(grid, Body);
Position[] Well(double x, int count) =>
    [.. Enumerable.Range(0, count).Select(i => new Position(x, 600.0 * i / (count - 1)))];
var survey = Survey.FixedSpread(
    sources: [.. Well(10, count: 11), .. Position.Line(100, 100, 7, depth: 10)],
    receivers: [.. Well(790, count: 31), .. Position.Line(0, 20, 39, depth: 590)]
);
var engine = new FrequencyEngine(grid, survey, frequencies: [4, 7, 12, 18, 25]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Body)));
observed.AddNoise(level: 0.02, seed: 1);

using var objective = new WaveformObjective(engine, observed, start);
TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);
Console.WriteLine($"The Taylor test {taylor}.");

var shared = new Inversion(engine, observed)
{
    Unknowns = [new Unknown(Parameter.Vp, Min: 1500, Max: 3500)],
    Preconditioner = new AilSmoother(grid, along: 30, across: 30),
};
var (atOnce, ofAtOnce) = Run(
    "25 Hz at once",
    shared with
    {
        Stages = [new Stage { Frequencies = [25], Iterations = 40 }],
    }
);
var (climbed, ofClimb) = Run("The climb", shared with { Workflow = new Climb(engine.Frequencies) });
Picture models = Picture.Compare(
    Parameter.Vp,
    ("Start", start.Vp),
    ("Truth", truth),
    ("25 Hz at once", atOnce),
    ("The climb", climbed)
);
Console.WriteLine(models.Save("out/examples/own-workflow.png"));
bool isTold = ofAtOnce != Verdict.Good && ofClimb == Verdict.Good;
return taylor.Passed && isTold && climbed.RmsDifference(truth) < 0.5 * atOnce.RmsDifference(truth) ? 0 : 1;

(Field Vp, Verdict Verdict) Run(string name, Inversion inversion)
{
    InversionResult result = inversion.Run(start);
    Trust trust = Trust.Assess(inversion, start, result);
    double before = start.Vp.RmsDifference(truth),
        after = result.Model.Vp.RmsDifference(truth);
    Console.WriteLine(
        $"{name}: from {before:F0} to {after:F0} m/s in {result.Stages.Count} stages. Verdict: {trust.Verdict}."
    );
    return (result.Model.Vp, trust.Verdict);
}

// Its answer depends only on the state, so a run can be resumed, or spread over ranks.
sealed class Climb(IReadOnlyList<double> frequencies) : IWorkflow
{
    public string Description => $"a climb through {string.Join(", ", frequencies)} Hz";

    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation)
    {
        // A frequency is done with once a stage has failed to halve its misfit.
        int done = state.Finished.Count(stage => stage.Misfits[^1] > 0.5 * stage.Misfits[0]);
        if (done == frequencies.Count)
            return null;
        var stage = new Stage { Frequencies = [frequencies[done]], Iterations = 5 };
        return new WorkflowStep(stage)
        {
            Reason = $"{done} frequencies are done.",
            StagesLeft = frequencies.Count - done - 1,
        };
    }
}
