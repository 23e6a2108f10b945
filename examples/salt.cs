// Salt from a start that has none: a plain inversion finds its top, and the cascade floods that downward.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

// The data come from a grid twice as fine, with noise.
var (grid, fine) = (new Grid(nz: 41, nx: 121, spacing: 50), new Grid(nz: 81, nx: 241, spacing: 25));
double Sediment(Position p) => 1700 + (0.7 * p.Z);
double Salt(Position p) => double.Hypot((p.X - 3000) / 1300, (p.Z - 850) / 380) < 1 ? 4500 : Sediment(p);
var start = new EarthModel(Field.FromFunction(grid, Sediment));
Field truth = Field.FromFunction(grid, Salt);
var survey = Survey.FixedSpread(Position.Line(150, 380, count: 16, depth: 50), Position.Line(0, 100, 61, depth: 50));
var engine = new FrequencyEngine(grid, survey, frequencies: [2, 2.5, 3, 4]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Salt)));
observed.AddNoise(level: 0.01, seed: 1);

Stage[] stages =
[
    .. Enumerable.Range(0, 12).Select(cycle => new Stage { Frequencies = cycle < 8 ? [2, 2.5] : [3, 4] }),
];
var inversion = new Inversion(engine, observed)
{
    Iterations = 12,
    Unknowns = [new Unknown(Parameter.Vp, Min: 1600, Max: 4500)],
    Frozen = Field.FromFunction(grid, p => p.Z < 150 ? 1 : 0),
    Fit = new DataFit { TraceWeights = survey.OffsetWeights(minOffset: 200) },
    Illumination = new Illumination { Power = 1.5, Damping = 0.001 },
};
var cascade = new SaltCascade(new Flooding(length: 400) { OnlyRaises = true });
Field plain = (inversion with { Stages = stages }).Run(start).Model.Vp;
Field flooded = (inversion with { Stages = cascade.Stages(engine, stages) }).Run(start).Model.Vp;

var (before, after) = (start.Vp.RmsDifference(truth), flooded.RmsDifference(truth));
Console.WriteLine(
    $"From {before:F0} m/s, a plain inversion ends at {plain.RmsDifference(truth):F0} and the cascade at {after:F0}."
);
Picture models = Picture.Compare(
    Parameter.Vp,
    ("Start", start.Vp),
    ("Truth", truth),
    ("Plain", plain),
    ("Cascade", flooded)
);
Console.WriteLine(models.Save("out/examples/salt.png"));
return after < plain.RmsDifference(truth) ? 0 : 1;
