// A 3D ocean-bottom survey over a gas cloud and a fast channel. The time engine models it on a finer grid, and the
// frequency engine inverts it, with one factorisation for all 225 sources. Give it "small" for a run of under a minute.
#:project ../workflows/Fwi.Jobs

using System.Diagnostics;
using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Regularization;
using Fwi.Time;

bool isSmall = args is ["small"];
double width = isSmall ? 900 : 1800,
    depth = isSmall ? 600 : 900;
const double SeaFloor = 150;
Grid GridAt(double spacing) =>
    new([
        .. ((double[])[depth, width, width]).Select(length => new Axis(1 + (int)Math.Round(length / spacing), spacing)),
    ]);

double Background(Position p) => p.Z < SeaFloor ? 1500 : 1650 + (0.9 * (p.Z - SeaFloor));
double Anomalies(Position p)
{
    double fromCloud = double.Hypot(
            double.Hypot((p.X / width) - 0.35, (p.Y / width) - 0.5) / 0.17,
            ((p.Z / depth) - 0.5) / 0.13
        ),
        channelAt = 0.72 + (0.08 * double.SinPi(2 * p.Y / width)),
        fromChannel = double.Hypot(((p.X / width) - channelAt) / 0.08, ((p.Z / depth) - 0.42) / 0.1);
    return (300 * Math.Exp(-Math.Pow(fromChannel, 4))) - (250 * Math.Exp(-Math.Pow(fromCloud, 4)));
}

// By reciprocity each node on the sea floor is a source, and the air guns' positions are its receivers.
int nodes = isSmall ? 4 : 15,
    guns = isSmall ? 12 : 24;
var survey = Survey.FixedSpread(
    Position.Carpet(110, 95, (width - 200) / (nodes - 1), nodes, nodes, depth: SeaFloor - 10),
    Position.Carpet(20, 25, (width - 50) / (guns - 1), guns, guns, depth: 12)
);
var clock = Stopwatch.StartNew();
Grid fine = GridAt(37.5),
    grid = GridAt(50);
TimeData traces = new TimeEngine(fine, survey, new TimeAxis(isSmall ? 110 : 160, 0.016), new RickerWavelet(4, 0.32))
{
    FreeSurface = true,
    PmlCells = 8,
}.Simulate(new EarthModel(Field.FromFunction(fine, p => Background(p) + Anomalies(p))));
traces.AddNoise(level: 0.05, seed: 1);
Console.WriteLine($"The time engine modelled {survey.Shots.Length} sources in {clock.Elapsed.TotalSeconds:F0} s.");

var engine = new FrequencyEngine(grid, survey, frequencies: [3.5, 5, 7])
{
    FreeSurface = true,
    Damping = 0.8,
    Solver = new MultifrontalSolver { DoublePrecision = false },
};
Field start = Field.FromFunction(grid, Background),
    truth = Field.FromFunction(grid, p => Background(p) + Anomalies(p));
InversionResult result = new Inversion(engine, traces)
{
    Iterations = isSmall ? 4 : 8,
    Fit = new DataFit
    {
        SourceEstimation = SourceEstimation.AllShots,
        TraceWeights = survey.OffsetWeights(minOffset: 150),
        EndTaper = 0.3,
    },
    Frozen = Field.FromFunction(grid, p => p.Z < SeaFloor ? 1 : 0),
    Preconditioner = new GaussianSmoother(grid, 25),
}.Run(new EarthModel(start));
Field found = result.Model.Vp;
Console.WriteLine(
    $"The RMS error went from {start.RmsDifference(truth):F1} to "
        + $"{found.RmsDifference(truth):F1} m/s in {result.Elapsed.TotalSeconds:F0} s."
);

// The change from the start, in slices through the gas cloud.
var scale = new ColorScale(-300, 300, "change of vp (m/s)") { Diverging = true };
var cloud = new Position(X: 0.35 * width, Z: 0.45 * depth, Y: 0.5 * width);
IEnumerable<Picture> pictures =
    from vp in (Field[])[truth, found]
    from picture in Picture.Slices(vp.Combine(start, (a, b) => a - b), vp == truth ? "True" : "Result", scale, cloud)
    select picture;
Console.WriteLine(Picture.Tile("Ocean-bottom survey", columns: 3, pictures).Save("out/examples/ocean-bottom-3d.png"));
return found.RmsDifference(truth) < 0.75 * start.RmsDifference(truth) ? 0 : 1;
