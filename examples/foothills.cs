// A mountain line from nothing: tomography of its picks, and then its waveforms, both under the real relief.
// It takes the path of foothills.npz: vp on 321 x 801 nodes at 25 m, with 1500 m/s in the air.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Plots;
using Fwi.Regularization;
using Fwi.Tomography;
using MathNet.Numerics.Distributions;

if (args is not [string path])
{
    Console.Error.WriteLine("Give the path of foothills.npz.");
    return 2;
}

// The surface lies half a cell above the first node that is all rock. The top 5 km are enough for these offsets.
Field whole = FieldFile.Read(path, new Grid(321, 801, 25));
Grid fine = new(nz: 201, nx: 801, spacing: 25),
    grid = new(nz: 101, nx: 401, spacing: 50);
var surface = new Relief(
    Position
        .Line(0, 100, 201, 0)
        .Select(p => p with { Z = 25 * (Array.FindIndex(whole.Profile(p.X), vp => vp > 3000) + 0.5) })
);
Field truth = surface.Fill(Field.FromFunction(fine, p => Math.Max(3000, whole.Nearest(p))));

// Charges in 40 m holes, and vertical geophones on the ground.
var survey = Survey.FixedSpread(
    Position.Line(200, 632, 32, 0).Select(p => surface.Drape(p, depth: 40)),
    Position.Line(50, 100, 200, 0).Select(p => surface.Drape(p))
);
FrequencyEngine Engine(Grid on, Wavelet? wavelet = null) =>
    new(on, survey, [2, 2.5, 3.2, 4, 5, 6.3, 8, 10])
    {
        Surface = surface,
        ReceiverKind = PointKind.VerticalDipole,
        Wavelet = wavelet,
        Solver = new MultifrontalSolver { DoublePrecision = false },
    };

// The data and the picks come from the finer grid, with noise and a source that the inversion does not know.
FrequencyData data = Engine(fine, new RickerWavelet(6, 0.2)).Simulate(new EarthModel(truth));
data.AddNoise(level: 0.02, seed: 1);
var random = new Random(1);
double[] times = new TraveltimeEngine(fine, survey) { Surface = surface }
    .Simulate(new EarthModel(truth))
    .Storage;
var picks = new FirstBreaks(
    survey
        .Shots.SelectMany((shot, s) => shot.Receivers.Select(receiver => new FirstBreak(s, shot.Source, receiver, 0)))
        .Zip(times, (pick, time) => pick with { Time = time + Normal.Sample(random, 0, 0.01) })
        .Where(pick => pick.Time > 0)
);

var layers = new EarthModel(LayeredStart.Fit(picks, grid, surface));
var rays = new TraveltimeEngine(grid, picks.Survey) { Surface = surface };
EarthModel start = new TomographyPlan(rays, picks, layers).Inversion.Run(layers).Model;

// Rays ride the fast beds, so the start is too fast for long waves. The near offsets put that right first.
Stage Step(double reach, params double[] frequencies) =>
    new()
    {
        Frequencies = frequencies,
        Fit = new DataFit
        {
            SourceEstimation = SourceEstimation.AllShots,
            TraceWeights = survey.OffsetWeights(power: 0.5, minOffset: 300, maxOffset: reach),
            BalanceFrequencies = true,
        },
        Preconditioner = new AilSmoother(grid, 500 / frequencies[^1], 200 / frequencies[^1]),
    };
var inversion = new Inversion(Engine(grid), data)
{
    Stages =
    [
        Step(5000, 2, 2.5),
        Step(10000, 2, 2.5),
        Step(20000, 2.5, 3.2),
        Step(20000, 4, 5),
        Step(20000, 5, 6.3),
        Step(20000, 8, 10),
    ],
    Iterations = 12,
    Unknowns = [new Unknown(Parameter.Vp, 2500, 6500)],
};
Field result = inversion.Run(start).Model.Vp,
    known = truth.Resample(grid);
double Error(Field vp) => surface.RmsDifference(vp, known);
Console.WriteLine(
    $"The RMS error is {Error(layers.Vp):F0} m/s in layers, {Error(start.Vp):F0} after the tomography, "
        + $"and {Error(result):F0} after the waveforms."
);

var scale = new ColorScale(3000, 6000, "vp (m/s)");
(Field Vp, string Title)[] panels = [(start.Vp, "Tomography"), (result, "Waveform inversion"), (known, "True")];
Console.WriteLine(
    Picture
        .Tile("Foothills", 1, panels.Select(panel => Picture.Section(surface.Blank(panel.Vp), panel.Title, scale)))
        .Save("out/examples/foothills.png")
);
return Error(result) < 0.85 * Error(start.Vp) ? 0 : 1;
