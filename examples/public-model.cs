// Loads Marmousi-II (Martin, Wiley and Marfurt 2006, CC BY 4.0), and inverts data made from it, from a smooth start.
// Give it the path of the velocities: raw float32, 351 x 1701 nodes at 10 m, depth fastest.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;

if (args is not [string path])
{
    Console.Error.WriteLine("Give the path of vp_351x1701_10m.bin.");
    return 2;
}

Field marmousi = FieldFile.Read(path, new Grid(nz: 351, nx: 1701, spacing: 10));
var (grid, fine) = (new Grid(nz: 88, nx: 426, spacing: 40), new Grid(nz: 175, nx: 851, spacing: 20));
Field truth = marmousi.Resample(grid);
Field water = Field.FromFunction(grid, p => p.Z < 460 ? 1 : 0);
Field smooth = new GaussianSmoother(grid, 300).Smooth(truth.Map(v => 1 / v)).Map(slowness => 1 / slowness);
var start = new EarthModel(smooth.Combine(water, (v, wet) => wet > 0 ? 1500 : v));

// The data come from a grid twice as fine, with noise and a wavelet that the inversion is not told.
var survey = Survey.FixedSpread(Position.Line(300, 520, count: 32, depth: 40), Position.Line(0, 80, 213, depth: 40));
var engine = new FrequencyEngine(grid, survey, frequencies: [2.5, 3.2, 4, 5, 6]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies) { Wavelet = new RickerWavelet(5, delay: 0.3) };
FrequencyData observed = recorder.Simulate(new EarthModel(marmousi.Resample(fine)));
observed.AddNoise(level: 0.02, seed: 1);

InversionResult result = new Inversion(engine, observed)
{
    Iterations = 10,
    Unknowns = [new Unknown(Parameter.Vp, Min: 1400, Max: 5000)],
    Frozen = water,
    Fit = new DataFit
    {
        SourceEstimation = SourceEstimation.AllShots,
        TraceWeights = survey.OffsetWeights(power: 0.25, minOffset: 300),
    },
    Preconditioner = new AilSmoother(grid, along: 100, across: 20),
}.Run(start);

var (before, after) = (start.Vp.RmsDifference(truth), result.Model.Vp.RmsDifference(truth));
Console.WriteLine($"The error went from {before:F0} to {after:F0} m/s.");
Picture models = Picture.Compare(Parameter.Vp, ("Start", start.Vp), ("Result", result.Model.Vp), ("Truth", truth));
Console.WriteLine(models.Save("out/examples/public-model.png"));
return after < 0.9 * before ? 0 : 1;
