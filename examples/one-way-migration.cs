// Phase-shift migration of shots, and band-limited impedance inversion of the image. Neither models a single shot.
#:project ../workflows/Fwi.Jobs

using System.Numerics.Tensors;
using Fwi;
using Fwi.Imaging;
using Fwi.Plots;
using Fwi.Time;

// Thin beds and a fault in a smooth background. The data come from a grid twice as fine, with noise.
var (grid, fine) = (new Grid(nz: 61, nx: 141, spacing: 12), new Grid(nz: 121, nx: 281, spacing: 6));
double Background(Position p) => 2000 + (0.6 * p.Z);
double Beds(Position p) => Bed(p.Z - 220) - Bed(p.Z - 330 - (0.06 * p.X)) + Bed(p.Z - (p.X < 850 ? 540 : 590));
double Bed(double below) => 150 * Math.Exp(-Math.Pow(below / 20, 2));
var smooth = new EarthModel(Field.FromFunction(grid, Background));
Field beds = Field.FromFunction(grid, Beds);

var survey = Survey.FixedSpread(Position.Line(12, 36, count: 47, depth: 12), Position.Line(0, 24, 71, depth: 12));
var engine = new TimeEngine(
    grid,
    survey,
    new TimeAxis(samples: 250, interval: 0.004),
    new RickerWavelet(16, delay: 0.08)
);
var recorder = new TimeEngine(fine, survey, engine.Time, engine.Wavelet);
TimeData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, p => Background(p) + Beds(p))));
observed.AddNoise(level: 0.002, seed: 1);
var mute = new TimeWindow { Start = offset => 0.18 + (offset / 2000), Taper = 0.04 };

var band = new Passband(low: 5, high: 35);
var setup = MigrationSetup.Create(
    new PhaseShiftMigration(band) { MaxAngle = 35 },
    stacking: null,
    engine,
    observed,
    new DataFit { Window = mute },
    smooth
);
Field image = setup.Migration.Image(setup.Traces(smooth.Vp), smooth);
Field found = new Blimp(band)
    .Invert(image, pilot: smooth.Vp, vp: smooth.Vp)
    .Combine(smooth.Vp, (vp, pilot) => vp - pilot);

double correlation = TensorPrimitives.CosineSimilarity(found.Values, beds.Values);
Console.WriteLine($"What is found correlates with the true beds by {correlation:F2}.");
Picture[] pictures =
[
    Picture.Section(image, "Image", ColorScale.AboutZero("reflectivity", image), width: 560),
    Picture.Section(found, "Its band-limited inversion", ColorScale.AboutZero("change of vp (m/s)", beds), width: 560),
];
Console.WriteLine(Picture.Tile("Migration", columns: 2, pictures).Save("out/examples/one-way-migration.png"));
return correlation > 0.6 ? 0 : 1;
