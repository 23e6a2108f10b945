// Your own engine: travel times along straight rays. With its modelling, its derivative and the transpose, it gets
// stages, priors, checkpoints and the report.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.IO;
using Fwi.Plots;
using Fwi.Regularization;

// Times between two wells, through two slow lenses, from a grid twice as fine and with noise.
var (grid, fine) = (new Grid(nz: 51, nx: 41, spacing: 2), new Grid(nz: 101, nx: 81, spacing: 1));
double Rock(Position p) =>
    double.Hypot((p.X - 30) / 2, p.Z - 30) < 9 || double.Hypot((p.X - 50) / 2, p.Z - 68) < 9 ? 1850 : 2000;
var start = new EarthModel(Field.Constant(grid, 2000));
var truth = new EarthModel(Field.FromFunction(grid, Rock));
Position[] Well(double x) => [.. Enumerable.Range(0, 26).Select(i => new Position(x, 4 * i))];
var survey = Survey.FixedSpread(sources: Well(0), receivers: Well(80));
SeismicData times = new RayEngine(fine, survey).Simulate(new EarthModel(Field.FromFunction(fine, Rock)));
times.AddNoise(level: 0.001, seed: 1);

var engine = new RayEngine(grid, survey);
using Jacobian jacobian = engine.Jacobian(truth);
using var objective = new WaveformObjective(engine, times, start);
DotProductTest dot = DotProductTest.Run(jacobian, seed: 1);
TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);
Console.WriteLine($"The dot-product test {dot}. The Taylor test {taylor}.");

Directory.CreateDirectory("out/examples");
var inversion = new Inversion(engine, times)
{
    Stages =
    [
        new Stage { Iterations = 10, Preconditioner = new GaussianSmoother(grid, 5) },
        new Stage
        {
            Iterations = 60,
            Penalties = [new Penalty(BlockyPenalty.TotalVariation(grid), 1) { Relative = true }],
        },
    ],
    Checkpoints = new CheckpointFile("out/examples/own-engine.fwi"),
};
InversionResult result = inversion.Run(start);
bool resumes = inversion.Resume(start).Model.Vp.RmsDifference(result.Model.Vp) == 0;
File.WriteAllText(
    "out/examples/own-engine.html",
    InversionReport.Create("Rays", survey, start, result, truth).ToHtml()
);

var (before, after) = (start.Vp.RmsDifference(truth.Vp), result.Model.Vp.RmsDifference(truth.Vp));
Console.WriteLine($"The error went from {before:F0} to {after:F0} m/s. The report is out/examples/own-engine.html.");
Console.WriteLine(
    Picture.Compare(Parameter.Vp, ("Result", result.Model.Vp), ("Truth", truth.Vp)).Save("out/examples/own-engine.png")
);
return dot.Passed && taylor.Passed && resumes && after < 0.7 * before ? 0 : 1;

sealed class RayEngine(Grid grid, Survey survey) : Engine(grid, survey)
{
    public override IReadOnlyList<Parameter> Differentiable => [Parameter.Vp];

    public override SeismicData NewData() => new TraceValues(Survey);

    public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) => new Rays(this);
}

// A time is the sum of length / v over the pieces of its ray, so its derivative by a cell's v is -length / v^2.
sealed class Rays(Engine engine) : Simulation(engine)
{
    private readonly (int Trace, int Cell, double Length)[] _pieces = [.. Pieces(engine.Grid, engine.Survey)];

    public override void Simulate(
        EarthModel model,
        double[] data,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        Array.Clear(data);
        foreach (var (trace, cell, length) in _pieces)
            data[trace] += length / model.Vp.Values[cell];
    }

    public override void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        Array.Clear(data);
        foreach (var (trace, cell, length) in _pieces)
            data[trace] += Slope(length, model.Vp.Values[cell]) * perturbation[cell];
    }

    public override void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation)
    {
        image.Clear();
        foreach (var (trace, cell, length) in _pieces)
            image[cell] += Slope(length, model.Vp.Values[cell]) * data[trace];
    }

    private static double Slope(double length, double velocity) => -length / (velocity * velocity);

    // Each ray is cut into pieces of a quarter cell, which take the velocity of the node nearest their middle.
    private static IEnumerable<(int, int, double)> Pieces(Grid grid, Survey survey)
    {
        var rays = survey.Shots.SelectMany(shot => shot.Receivers.Select(receiver => (shot.Source, receiver)));
        foreach (var (trace, (from, to)) in rays.Index())
        {
            int count = 1 + (int)(4 * from.DistanceTo(to) / grid.Z.Spacing);
            for (double along = 0.5 / count; along < 1; along += 1.0 / count)
            {
                int iz = grid.Z.Nearest(double.Lerp(from.Z, to.Z, along)),
                    ix = grid.X.Nearest(double.Lerp(from.X, to.X, along));
                yield return (trace, grid.IndexOf(iz, ix), from.DistanceTo(to) / count);
            }
        }
    }
}
