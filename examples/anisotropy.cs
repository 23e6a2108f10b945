// A fast body between two wells, in tilted anisotropic rock. An isotropic inversion blames the tilt on the velocity.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;

// Near the wells delta rises to epsilon, so that no source sends out the false slow wave of acoustic anisotropy.
double Delta(Position p) => 0.1 - (0.05 * Math.Exp(-Math.Pow((p.X - 400) / 230, 4)));
EarthModel Tilted(Field vp) =>
    new EarthModel(vp, epsilon: Field.Constant(vp.Grid, 0.1), delta: Field.FromFunction(vp.Grid, Delta)).With(
        Parameter.Tilt,
        Field.Constant(vp.Grid, 30)
    );
Field Truth(Grid grid) =>
    Field.FromFunction(grid, p => 2000 + (250 * Math.Exp(-Math.Pow(p.DistanceTo(new(400, 500)) / 130, 4))));
IEnumerable<Position> Well(double x, int count) =>
    Enumerable.Range(0, count).Select(i => new Position(x, 20 + (960.0 * i / (count - 1))));

// The data come from a finer grid, with noise and a source that the inversion does not know.
Grid fine = new(nz: 76, nx: 61, spacing: 40 / 3.0),
    grid = new(nz: 51, nx: 41, spacing: 20);
var survey = Survey.FixedSpread(Well(20, 16), Well(780, 40));
double[] frequencies = [4, 7, 11, 16];
FrequencyData data = new FrequencyEngine(fine, survey, frequencies) { Wavelet = new RickerWavelet(10, 0.1) }.Simulate(
    Tilted(Truth(fine))
);
data.AddNoise(level: 0.03, seed: 1);

var inversion = new Inversion(new FrequencyEngine(grid, survey, frequencies), data)
{
    Iterations = 10,
    Fit = new DataFit { SourceEstimation = SourceEstimation.AllShots },
    Preconditioner = new GaussianSmoother(grid, 30),
};
Field start = Field.Constant(grid, 2000),
    truth = Truth(grid),
    withTilt = inversion.Run(Tilted(start)).Model.Vp,
    without = inversion.Run(new EarthModel(start)).Model.Vp;
Console.WriteLine(
    $"The RMS error goes from {start.RmsDifference(truth):F0} to {withTilt.RmsDifference(truth):F0} m/s with the "
        + $"anisotropy, and to {without.RmsDifference(truth):F0} m/s without it."
);

var scale = new ColorScale(1850, 2400, "vp (m/s)");
(Field Vp, string Title)[] panels = [(truth, "True"), (withTilt, "With the anisotropy"), (without, "Isotropic")];
Console.WriteLine(
    Picture
        .Tile(
            "Tilted anisotropy",
            columns: 3,
            panels.Select(panel => Picture.Section(panel.Vp, panel.Title, scale, width: 400))
        )
        .Save("out/examples/anisotropy.png")
);
return withTilt.RmsDifference(truth) < 0.75 * start.RmsDifference(truth) ? 0 : 1;
