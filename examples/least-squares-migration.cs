// Least-squares migration on the Born operator. Its first iteration is a plain migration; later ones find the true
// amplitudes.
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
Field beds = Field.FromFunction(grid, Beds);

var survey = Survey.FixedSpread(Position.Line(70, 140, count: 12, depth: 12), Position.Line(0, 24, 71, depth: 12));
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

using Jacobian born = engine.SelectShots([5]).Jacobian(smooth);
Console.WriteLine(
    $"The dot-product test of the Born operator, in float32: {DotProductTest.Run(born, seed: 1).RelativeError:0e+0}."
);

var migration = new LeastSquaresMigration(engine, observed)
{
    Fit = new DataFit { Window = mute },
    Frozen = Field.FromFunction(grid, p => p.Z < 100 ? 1 : 0),
};
LeastSquaresImage first = (migration with { Iterations = 1 }).Image(smooth),
    last = (migration with { Iterations = 12 }).Image(smooth);
foreach (LeastSquaresImage image in new[] { first, last })
    Console.WriteLine(
        $"Iteration {image.Residuals.Count - 1}: {image.Residuals[^1]:P0} of the data is left, "
            + $"and the error is {image.Change.RmsDifference(beds):F0} m/s."
    );

var scale = ColorScale.AboutZero("change of vp (m/s)", beds);
Picture Draw(Field field, string title) => Picture.Section(field, title, scale, width: 560);
Picture[] pictures = [Draw(first.Change, "One iteration"), Draw(last.Change, "Twelve iterations"), Draw(beds, "Truth")];
Console.WriteLine(Picture.Tile("Images", columns: 2, pictures).Save("out/examples/least-squares-migration.png"));
return last.Change.RmsDifference(beds) < 0.9 * first.Change.RmsDifference(beds) ? 0 : 1;
