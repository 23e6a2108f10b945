// A program of the second release. It may use only what that release had. Its argument is the folder of fixtures.
// Plans and verdicts may change between releases, so of them it prints only that they are there and make sense.
using Fwi;
using Fwi.Frequency;
using Fwi.Imaging;
using Fwi.IO;
using Fwi.Jobs;
using Fwi.Planning;
using Fwi.Plots;
using Fwi.Regularization;
using Fwi.Time;
using Fwi.Tomography;

var grid = new Grid(24, 50, 20);
var start = new EarthModel(Field.FromFunction(grid, p => 1800 + p.Z));
var truth = new EarthModel(Field.FromFunction(grid, p => 1800 + p.Z + (p.Z is > 200 and < 280 ? 150 : 0)));
var survey = Survey.FixedSpread(Position.Line(100, 250, 4, 20), Position.Line(0, 40, 25, 20));
var spectra = new FrequencyEngine(grid, survey, [5, 9]);
var traces = new TimeEngine(grid, survey, new TimeAxis(120, 0.008), new RickerWavelet(8, 0.15));
TimeData recorded = traces.Simulate(truth);
recorded.AddNoise(level: 0.01, seed: 1);
var inFrequency = new Inversion(spectra, spectra.Simulate(truth)) { Iterations = 3 };
var inTime = new Inversion(traces, recorded) { Iterations = 2 };
var options = new JobOptions { Monitor = new QuietMonitor(), Overwrite = true };

Inversions();
Checks();
Verdicts();
Plans();
Tomography();
Jobs();

void Inversions()
{
    Show("frequency", inFrequency);
    Show("smoothed", inFrequency with { Preconditioner = new AilSmoother(grid, 80, 20) });
    Show("splines", inFrequency with { Parameterization = new BSplines(Across: 60, Along: 200) });
    Show("encoded", inFrequency with { Stages = new SourceEncoding(Seed: 2).Stages([new Stage()]) });
    Show("own workflow", inFrequency with { Workflow = new Climb(spectra.Frequencies) });
    Show("time", inTime with { Stages = [new Stage { Band = new Butterworth(2, 4, 10, 16), Shots = [0, 2] }] });
    Show("transport", inTime with { Fit = new() { Misfit = new OptimalTransportMisfit(tau: 0.2) } });
    var checkpointed = new TimeEngine(grid, survey, traces.Time, traces.Wavelet)
    {
        Storage = WavefieldStorage.Checkpointed,
        DoublePrecision = true,
        Order = 4,
    };
    Show("checkpointed", new Inversion(checkpointed, recorded) { Iterations = 2 });

    List<Snapshot> snapshots = [];
    traces.Watch(truth, shot: 0, at: [0.3], snapshots.Add);
    Console.WriteLine($"snapshot: {snapshots[0].Real.Max:G5} {traces.Steps(truth).Count}");
    Console.WriteLine($"migration: {new ReverseTimeMigration(traces, recorded).Image(start).Max:G5}");
    LeastSquaresImage image = new LeastSquaresMigration(traces, recorded) { Iterations = 2 }.Image(start);
    Console.WriteLine($"least-squares migration: {image.Residuals[^1]:G5}");
}

void Checks()
{
    using Jacobian born = spectra.Jacobian(start);
    using var objective = new WaveformObjective(spectra, inFrequency.Observed, start);
    TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);
    var (forward, _, error) = DotProductTest.Run(born, seed: 1);
    Console.WriteLine($"checks: {taylor.Passed} {taylor.Order:F1} {taylor.Remainders[0].Remainder:G5} {forward:G5}");
    Require("the adjoint", error < 1e-10);
}

void Verdicts()
{
    Require("forewarnings", Trust.Forewarn(inTime, start).All(warning => warning.Length > 0));
    InversionResult result = inTime.Run(start);
    Trust trust = Trust.Assess(inTime, start, result);
    Require("the verdict", Enum.IsDefined(trust.Verdict) && trust.Verdict.Word().Length > 0);
    Require("its findings", trust.Findings.All(f => Enum.IsDefined(f.Verdict) && (f.Reason + f.Advice).Length > 0));
    TrustMeasures measures = trust.Measures!;
    Require("its shares", measures is { ShareDark: >= 0, ShareOnBound: >= 0, IdleShare: >= 0 });
    Require("its fits", measures.Fits.All(fit => fit.Frequency > 0) && measures is { Before: { }, After: { } });
    Require("its maps", measures.Illumination.Grid.Size == grid.Size && measures.OnBound.Grid.Size == grid.Size);
    Require("its skips", measures is { SkipsBefore: { }, SkipsAfter: { }, Spectrum: { } });
    string report = InversionReport.Create("Old", survey, start, result with { Trust = trust }, truth).ToHtml();
    Require("its report", report.Length > 0);
}

void Plans()
{
    var advice = new GridAdvice(recorded);
    Require("the grid's advice", advice is { Spacing: > 0, Velocity: > 0 } && advice.Band.High > advice.Band.Low);
    var analysis = new SurveyAnalysis(recorded, start);
    Require("the analysis", analysis.Band.High > analysis.Band.Low && analysis.Bounds.Max > analysis.Bounds.Min);
    Require("the water", WaterLayer.Find(Field.FromFunction(grid, p => p.Z < 90 ? 1500 : 1800 + p.Z)) is not null);
    var brief = new PlanOptions { LooksForSalt = false, Adjust = (_, stage) => stage with { Iterations = 1 } };
    var plan = new AutomaticPlan(new FrequencyEngine(grid, survey, analysis.Frequencies), analysis, brief);
    Require("the choices", plan.Choices.Count > 0 && plan.Choices.All(c => (c.Setting + c.Value + c.Reason) != ""));
    PlannedStage first = plan.Forecast()[0];
    Require("the forecast", first is { Iterations: > 0, Frequencies.Count: > 0 } && plan.StageOf(first) is not null);
    InversionResult result = plan.Inversion.Run(start);
    Require("the plan's run", PlannedStage.Of(result.Stages[0]).Reason != "" && result.Model.Vp.Max > 0);
}

void Tomography()
{
    FirstBreakFile.Write("picks.csv", new FirstBreakPicker().Pick(recorded.Records));
    FirstBreaks picks = FirstBreakFile.Read("picks.csv");
    Console.WriteLine($"picks: {picks.Picks.Length} {picks.Picks.Average(pick => pick.Time):G5}");
    var rays = new TraveltimeEngine(grid, picks.Survey);

    // The picker may improve, so the layers are fitted to modelled times.
    double[] times = rays.Simulate(truth).Values.ToArray();
    var exact = new FirstBreaks(picks.Picks.Zip(times, (pick, time) => pick with { Time = time }));
    var layered = new EarthModel(LayeredStart.Fit(exact, grid));
    Console.WriteLine($"layers: {layered.Vp.Mean:G5} {rays.Coverage(truth).Mean:G5} {PickMisfit.Cost(2):G5}");
    Show("tomography", new Inversion(rays, rays.Simulate(truth)) { Iterations = 3 });
    var plan = new TomographyPlan(rays, picks, layered) { Adjust = (_, stage) => stage with { Iterations = 1 } };
    Require("planned tomography", plan.Uncertainties.Count > 0 && plan.Inversion.Run(layered).Stages.Count > 0);
}

void Jobs()
{
    string path = Copy("job-1", "job.toml");
    JobModelling.Run(path, options);
    Job job = Job.Open(path, options);
    Console.WriteLine($"job: {job.Title} {job.IsAutomatic} {job.Stages.Count} {job.Engine.Grid} {JobCheck.Run(job)}");
    Require("its description", JobDescription.Of(job).Count > 0 && JobOptions.ParseMemory("1 GB") > 0);
    int iterations = 0;
    InversionResult result = new JobInversion { Observer = _ => iterations++ }.Run(job);
    Console.WriteLine($"its result: {result.Model.Vp.RmsDifference(job.TrueModel!.Vp):G5} {iterations}");
    Console.WriteLine($"in C#: {job.ReadInversion().Run(job.Model).Model.Vp.Mean:G7}");
    Require("its verdict and report", result.Trust is not null && File.Exists($"{job.OutputDirectory}/report.html"));

    Job automatic = Job.Open(Copy("checkpoint-2", "job.toml"), options);
    JobDescription.ShowPlan(automatic);
    Require("an automatic job", automatic.IsAutomatic && automatic.ReadInversion().Workflow is not null);
    TomographyJob land = TomographyJob.Open(Copy("job-1-land", "picks.toml"), options);
    Require("a job of picks", land.Plan.Picks.Picks.Length > 0 && new JobTomography().Run(land).Stages.Count > 0);
}

string Copy(string fixture, string job)
{
    Directory.CreateDirectory(fixture);
    foreach (string file in Directory.GetFiles(Path.Combine(args[0], fixture)))
        File.Copy(file, Path.Combine(fixture, Path.GetFileName(file)));
    return Path.Combine(fixture, job);
}

void Show(string name, Inversion inversion) =>
    Console.WriteLine($"{name}: {inversion.Run(start).Model.Vp.RmsDifference(truth.Vp):G5}");

static void Require(string name, bool holds) =>
    Console.WriteLine(holds ? $"{name}: in order" : throw new InvalidOperationException($"Not in order: {name}."));

internal sealed class QuietMonitor() : JobMonitor(TextWriter.Null, TextWriter.Null)
{
    public override void Print(string line) => ArgumentNullException.ThrowIfNull(line);
}

internal sealed class Climb(IReadOnlyList<double> frequencies) : IWorkflow
{
    public string Description => "a climb";

    public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
        state.Finished.Count < frequencies.Count
            ? new WorkflowStep(new Stage { Frequencies = [frequencies[state.Finished.Count]], Iterations = 2 })
            : null;
}
