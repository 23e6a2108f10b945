// Geological priors on very noisy data: smoothing along the dip, and total variation.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

// Beds that dip by 12 degrees. The data come from a grid twice as fine.
var (grid, fine) = (new Grid(nz: 41, nx: 101, spacing: 20), new Grid(nz: 81, nx: 201, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z);
double Beds(Position p) => Layers(p) + (110 * Math.Tanh(4 * Math.Sin((p.Z - (0.21 * p.X)) / 45)));
var start = new EarthModel(Field.FromFunction(grid, Layers));
Field truth = Field.FromFunction(grid, Beds);
var survey = Survey.FixedSpread(Position.Line(100, 260, count: 8, depth: 20), Position.Line(0, 40, 51, depth: 60));
var engine = new FrequencyEngine(grid, survey, frequencies: [4, 6, 9, 13]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Beds)));
observed.AddNoise(level: 0.1, seed: 1);

var plain = new Inversion(engine, observed)
{
    Iterations = 12,
    Fit = new() { TraceWeights = survey.OffsetWeights(minOffset: 100) },
};
var variation = new Penalty(BlockyPenalty.TotalVariationOfChange(start.Vp, threshold: 10), weight: 0.03)
{
    Relative = true,
};
(string Name, Field Vp)[] results =
[
    ("No prior", plain.Run(start).Model.Vp),
    ("Total variation", (plain with { Penalties = [variation] }).Run(start).Model.Vp),
    (
        "Along the dip",
        (plain with { Preconditioner = new AilSmoother(grid, along: 300, across: 10, dip: 12) }).Run(start).Model.Vp
    ),
];
foreach (var (name, vp) in results)
    Console.WriteLine(
        $"{name}: the error went from {start.Vp.RmsDifference(truth):F0} to {vp.RmsDifference(truth):F0} m/s."
    );
Console.WriteLine(Picture.Compare(Parameter.Vp, [.. results, ("Truth", truth)]).Save("out/examples/priors.png"));
return results.Skip(1).All(result => result.Vp.RmsDifference(truth) < results[0].Vp.RmsDifference(truth)) ? 0 : 1;
