// A first inversion: make data, invert them frequency by frequency, and write a report with a verdict.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

// The truth has a fast lens that the start lacks. Its data come from a grid twice as fine, with noise.
var (grid, fine) = (new Grid(nz: 41, nx: 101, spacing: 20), new Grid(nz: 81, nx: 201, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z);
double Lens(Position p) => Layers(p) + (double.Hypot((p.X - 1000) / 3, p.Z - 300) < 130 ? 400 : 0);
var start = new EarthModel(Field.FromFunction(grid, Layers));
Field truth = Field.FromFunction(grid, Lens);

var survey = Survey.FixedSpread(Position.Line(50, 125, count: 16, depth: 20), Position.Line(0, 40, 51, depth: 60));
var engine = new FrequencyEngine(grid, survey, frequencies: [4, 6, 9, 13]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Lens)));
observed.AddNoise(level: 0.01, seed: 1);

var inversion = new Inversion(engine, observed)
{
    Iterations = 10,
    Unknowns = [new Unknown(Parameter.Vp, Min: 1500, Max: 4000)],
    Fit = new DataFit { TraceWeights = survey.OffsetWeights(minOffset: 100) },
    Preconditioner = new AilSmoother(grid, along: 80, across: 20),
    Observer = now => Console.WriteLine($"stage {now.Stage + 1}, iteration {now.Number}: misfit {now.Misfit:G4}"),
};
InversionResult result = inversion.Run(start);
result = result with { Trust = Trust.Assess(inversion, start, result) };

var (before, after) = (start.Vp.RmsDifference(truth), result.Model.Vp.RmsDifference(truth));
Console.WriteLine($"The error went from {before:F0} to {after:F0} m/s. Verdict: {result.Trust.Verdict}.");
Picture models = Picture.Compare(Parameter.Vp, ("Start", start.Vp), ("Result", result.Model.Vp), ("Truth", truth));
Console.WriteLine(models.Save("out/examples/first-inversion.png"));
Report report = InversionReport.Create("A lens", survey, start, result, new EarthModel(truth));
File.WriteAllText("out/examples/first-inversion.html", report.ToHtml());
return after < 0.7 * before && result.Trust.Verdict == Verdict.Good ? 0 : 1;
