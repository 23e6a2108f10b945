// Checking a velocity model with no truth at hand: reverse-time migration by offset gives flat events only if it is
// right.
#:project ../workflows/Fwi.Jobs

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

var migration = new ReverseTimeMigration(engine, observed) { Fit = new DataFit { Window = mute } };
Field shallow = Field.FromFunction(grid, p => p.Z < 280 ? 1 : 0);
List<Picture> pictures = [];
double right = Moveout("The right velocity", factor: 1),
    slow = Moveout("6 % too slow", factor: 0.94);
Console.WriteLine(Picture.Tile("Gathers", columns: 1, pictures).Save("out/examples/image-gathers.png"));
return right < slow / 2 ? 0 : 1;

double Moveout(string name, double factor)
{
    var model = new EarthModel(smooth.Vp.Map(v => factor * v));
    ImageGathers gathers = migration.OffsetGathers(model, binWidth: 120, maxOffset: 960);
    double moveout = gathers.ResidualMoveout(ignored: shallow);
    Console.WriteLine($"{name}: a residual moveout of {moveout:P1}.");
    pictures.Add(GatherPictures.Reflectivity(gathers.Panel(8), $"{name}: offset gathers"));
    return moveout;
}
