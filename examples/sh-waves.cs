// Your own physics: SH waves, written as one cell's matrix. A job file names them, and gets the plan and a verdict.
#:project ../workflows/Fwi.Jobs

using System.Numerics;
using Fwi;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Jobs;
using Fwi.Plots;
using Fwi.Time;
using MathNet.Numerics;
using static ShWaves;

// On a uniform half space, a line force gives the displacement i H0(k r) / (2 mu). This has 6 nodes a wavelength.
var grid = new Grid(nz: 26, nx: 101, spacing: 1);
var survey = Survey.FixedSpread(Position.Line(3.5, 8, count: 13, depth: 0), Position.Line(0, 2, count: 51, depth: 0));
var engine = new FrequencyEngine(grid, survey, frequencies: [50]) { Physics = new ShWaves(), FreeSurface = true };
FrequencyData field = engine.Simulate(new EarthModel(Field.Constant(grid, 600)).With(Vs, Field.Constant(grid, 300)));
Complex Exact(double r) => Complex.ImaginaryOne * SpecialFunctions.HankelH1(0, 2 * Math.PI / 6 * r) / (2 * 9e7);
double error = survey.Distances().Select((r, i) => r < 6 ? 0 : ((field[0, i] / Exact(r)) - 1).Magnitude).Max();
Console.WriteLine($"Beyond a wavelength from the source, the field is within {error:P2} of the analytic one.");

// The earth has a soft lens that the starting model lacks.
double Layers(Position p) => 180 + (8 * Math.Abs(p.Z));
double Lens(Position p) =>
    Layers(p) - (50 * Math.Exp(-Math.Pow(double.Hypot((p.X - 52) / 4, Math.Abs(p.Z) - 6) / 3, 2)));
var (start, truth) = (Field.FromFunction(grid, Layers), Field.FromFunction(grid, Lens));

// Its Love waves come from the time engine on a finer grid: acoustic waves with a density of 1 / mu obey the same
// equation, and a mirrored earth has the same surface. The traces are noisy, and the job is not told their wavelet.
Field mirrored = Field.FromFunction(new Grid(new Axis(101, 0.5, origin: -25), new Axis(201, 0.5)), Lens);
var recorder = new TimeEngine(mirrored.Grid, survey, new TimeAxis(400, 0.002), new RickerWavelet(16, delay: 0.09));
TimeData traces = recorder.Simulate(new EarthModel(mirrored, density: mirrored.Map(vs => 1e8 / (vs * vs))));
traces.AddNoise(level: 0.05, seed: 1);
string folder = Directory.CreateDirectory("out/examples/sh-waves").FullName;
DataFile.Write($"{folder}/line.sgy", traces);
FieldFile.Write($"{folder}/start.npy", start);
File.WriteAllText(
    $"{folder}/job.toml",
    """
    grid = { nz = 26, nx = 101, spacing = 1 }
    model.vs = "start.npy"
    physics = { waves = "sh", free_surface = true }
    data.file = "line.sgy"
    """
);

var options = new JobOptions
{
    Waves = [new ShWaves()],
    Monitor = new(Console.Out, Console.Error),
    Overwrite = true,
};
InversionResult result = new JobInversion().Run(Job.Open($"{folder}/job.toml", options));
var (before, after) = (start.RmsDifference(truth), result.Model[Vs].RmsDifference(truth));
Console.WriteLine($"The RMS error of vs went from {before:0.0} to {after:0.0} m/s.");
Picture.Compare(Vs, ("Truth", truth), ("Start", start), ("Result", result.Model[Vs])).Save($"{folder}.png");
return error < 0.02 && after < 0.5 * before && result.Trust?.Verdict == Verdict.Good ? 0 : 1;

// -div(mu grad u) - rho omega^2 u = f, for the displacement u across the line, with mu = rho vs^2.
sealed class ShWaves : CellPhysics
{
    public static readonly Parameter Vs = ParameterNames.Define("vs", "m/s");

    public override string Name => "sh";

    public override IReadOnlyList<Parameter> Parameters => [Vs, Parameter.Density];

    public override IReadOnlyList<PointKind> Components => [PointKind.AlongY];

    public override CellMatrix Matrix(Cell cell) =>
        cell.ScalarWaves(
            coefficient: corner => cell[Parameter.Density, corner] * cell[Vs, corner] * cell[Vs, corner],
            velocity: corner => cell[Vs, corner]
        );
}
