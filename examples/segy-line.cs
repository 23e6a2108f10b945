// A SEG-Y line from C#, as the fwi tool would run it: a job of four tables, the automatic plan, and a verdict. One line
// changes the misfit of every stage.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.IO;
using Fwi.Jobs;
using Fwi.Plots;
using Fwi.Time;

// A stand-in for your data: a line from the time engine on a finer grid, with noise.
var (grid, fine) = (new Grid(nz: 36, nx: 121, spacing: 20), new Grid(nz: 71, nx: 241, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z);
double Lens(Position p) => Layers(p) - (double.Hypot((p.X - 1200) / 4, p.Z - 260) < 100 ? 350 : 0);
var survey = Survey.FixedSpread(Position.Line(100, 200, count: 12, depth: 20), Position.Line(0, 40, 61, depth: 20));
var recorder = new TimeEngine(
    fine,
    survey,
    new TimeAxis(samples: 200, interval: 0.008),
    new RickerWavelet(7, delay: 0.2)
);
TimeData line = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Lens)));
line.AddNoise(level: 0.03, seed: 1);
string folder = Directory.CreateDirectory("out/examples/segy-line").FullName;
DataFile.Write($"{folder}/line.sgy", line);
FieldFile.Write($"{folder}/start.npy", Field.FromFunction(grid, Layers));

File.WriteAllText(
    $"{folder}/job.toml",
    """
    grid = { nz = 36, nx = 121, spacing = 20.0 }
    model = { vp = "start.npy" }
    physics = { free_surface = false }
    data = { file = "line.sgy" }
    """
);
var options = new JobOptions
{
    Monitor = new JobMonitor(results: Console.Out, notes: Console.Error),
    Overwrite = true,
    Adjust = stage => stage with { Fit = stage.Fit! with { Misfit = new HuberMisfit() } },
};
Job job = Job.Open($"{folder}/job.toml", options);
InversionResult result = new JobInversion().Run(job);

Field truth = Field.FromFunction(grid, Lens);
var (before, after) = (job.Model.Vp.RmsDifference(truth), result.Model.Vp.RmsDifference(truth));
Console.WriteLine($"The error went from {before:F0} to {after:F0} m/s.");
Console.WriteLine(
    Picture.Compare(Parameter.Vp, ("Result", result.Model.Vp), ("Truth", truth)).Save("out/examples/segy-line.png")
);
return after < 0.7 * before ? 0 : 1;
