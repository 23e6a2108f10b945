// Source encoding: 24 shots are fired at once with random signs, so a gradient costs two propagations instead of 48.
// The signs are drawn again every few iterations, which averages the cross-talk away.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Plots;
using Fwi.Regularization;
using Fwi.Time;

var (grid, fine) = (new Grid(nz: 41, nx: 101, spacing: 20), new Grid(nz: 81, nx: 201, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z);
double Lens(Position p) => Layers(p) + (double.Hypot((p.X - 1000) / 3, p.Z - 300) < 90 ? 300 : 0);
var start = new EarthModel(Field.FromFunction(grid, Layers));
Field truth = Field.FromFunction(grid, Lens);

// Every shot must have the same receivers. The data come from a grid twice as fine, with noise.
var survey = Survey.FixedSpread(Position.Line(80, 80, count: 24, depth: 20), Position.Line(0, 40, 51, depth: 100));
var engine = new TimeEngine(
    grid,
    survey,
    new TimeAxis(samples: 175, interval: 0.008),
    new RickerWavelet(7, delay: 0.2)
);
var recorder = new TimeEngine(fine, survey, engine.Time, engine.Wavelet);
TimeData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Lens)));
observed.AddNoise(level: 0.02, seed: 1);

var inversion = new Inversion(engine, observed)
{
    Unknowns = [new Unknown(Parameter.Vp, Min: 1500, Max: 3600)],
    Frozen = Field.FromFunction(grid, p => p.Z < 130 ? 1 : 0),
    Preconditioner = new AilSmoother(grid, along: 80, across: 20),
};
IReadOnlyList<Stage> encoded = new SourceEncoding(Seed: 1) { Shots = 1, Redraw = 3 }.Stages([
    new Stage { Iterations = 24 },
]);
var (plain, plainCost) = Run("Each shot alone", [new Stage { Iterations = 8 }], shots: 24);
var (mixed, mixedCost) = Run("All at once", encoded, shots: 1);
Console.WriteLine(
    Picture
        .Compare(Parameter.Vp, ("Each shot alone", plain), ("All at once", mixed))
        .Save("out/examples/source-encoding.png")
);
return mixedCost < plainCost / 3 && mixed.RmsDifference(truth) < 1.2 * plain.RmsDifference(truth) ? 0 : 1;

(Field Vp, int Propagations) Run(string name, IReadOnlyList<Stage> stages, int shots)
{
    InversionResult result = (inversion with { Stages = stages }).Run(start);
    int propagations = 2 * shots * result.Stages.Sum(stage => stage.Evaluations);
    double before = start.Vp.RmsDifference(truth),
        after = result.Model.Vp.RmsDifference(truth);
    Console.WriteLine($"{name}: from {before:F0} to {after:F0} m/s, with {propagations} propagations.");
    return (result.Model.Vp, propagations);
}
