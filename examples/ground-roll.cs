// Inverts the ground roll of a hammer line for the shear velocity, with no starting model and no settings.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Planning;
using Fwi.Plots;
using Fwi.Time;

// A soil that stiffens with depth, with a soft lens in it.
static double Vs(Position at) =>
    (150 + (14 * at.Z)) * (1 - (0.25 * Math.Exp(-Math.Pow(double.Hypot((at.X - 24) / 5, (at.Z - 2.5) / 1.5), 2))));
var survey = Survey.FixedSpread(Position.Line(2, 8.8, 6, depth: 0), Position.Line(3, 1.5, 29, depth: 0));
var hammer = new EngineSettings
{
    Physics = Physics.Elastic,
    FreeSurface = true,
    SourceKind = PointKind.AlongZ,
    ReceiverKind = PointKind.AlongZ,
};

// The time engine records the line on a finer grid, with attenuation, noise and a wavelet that the plan is not given.
Field fine = Field.FromFunction(new Grid(nz: 33, nx: 129, spacing: 0.375), Vs);
var soil = new EarthModel(fine.Map(vs => 2.2 * vs), q: Field.Constant(fine.Grid, 25));
var recorder = new TimeEngine(fine.Grid, survey, new TimeAxis(300, 0.002), new RickerWavelet(22, delay: 0.06))
{
    Settings = hammer,
};
TimeData traces = recorder.Simulate(soil.With(Parameter.Vs, fine));
traces.AddNoise(level: 0.01, seed: 1);

// The starting model is fitted to the dispersion of the surface waves. The plan then chooses its own frequencies.
var grid = new Grid(nz: 17, nx: 65, spacing: 0.75);
FrequencyEngine EngineAt(IReadOnlyList<double> frequencies) =>
    new(grid, survey, frequencies) { Settings = hammer, Spreading = Spreading.Line };
EarthModel start = new ShearStart(EngineAt([20]), traces, given: null).Model;
var analysis = SurveyAnalysis.For(Physics.Elastic, traces, start);
var plan = new AutomaticPlan(EngineAt(analysis.Frequencies), analysis, new() { TrustsStartingLayers = true });
Field found = plan.Inversion.Run(start).Model[Parameter.Vs];

// Surface waves of these frequencies see the top 5 m, between the shots.
Field truth = Field.FromFunction(grid, Vs),
    seen = Field.FromFunction(grid, at => at is { Z: < 5, X: > 6 and < 42 } ? 1 : 0);
double Error(Field vs) =>
    Math.Sqrt(vs.Combine(truth, (a, b) => (a - b) * (a - b)).Combine(seen, (a, b) => a * b).Mean / seen.Mean);
var (before, after) = (Error(start[Parameter.Vs]), Error(found));
Console.WriteLine($"In the top 5 m, the RMS error of vs went from {before:0.0} to {after:0.0} m/s.");
Picture
    .Compare(Parameter.Vs, ("Truth", truth), ("Start, from the dispersion", start[Parameter.Vs]), ("Result", found))
    .Save("out/examples/ground-roll.png");
return after < 0.6 * before ? 0 : 1;
