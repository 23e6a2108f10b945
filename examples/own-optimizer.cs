// Your own optimiser: Polak and Ribiere's conjugate gradients. You give the direction, and the library gives the
// bounds, the preconditioner, the line search and the checkpoints.
#:project ../workflows/Fwi.Jobs

using System.Numerics.Tensors;
using Fwi;
using Fwi.Frequency;
using Fwi.Plots;

// The truth has a fast lens that the start lacks. Its data come from a grid twice as fine, with noise.
var (grid, fine) = (new Grid(nz: 41, nx: 101, spacing: 20), new Grid(nz: 81, nx: 201, spacing: 10));
double Layers(Position p) => 1800 + (2 * p.Z);
double Lens(Position p) => Layers(p) + (double.Hypot((p.X - 1000) / 3, p.Z - 300) < 90 ? 300 : 0);
var start = new EarthModel(Field.FromFunction(grid, Layers));
Field truth = Field.FromFunction(grid, Lens);

var survey = Survey.FixedSpread(Position.Line(50, 125, count: 16, depth: 20), Position.Line(0, 40, 51, depth: 60));
var engine = new FrequencyEngine(grid, survey, frequencies: [4, 6, 9, 13]);
var recorder = new FrequencyEngine(fine, survey, engine.Frequencies);
FrequencyData observed = recorder.Simulate(new EarthModel(Field.FromFunction(fine, Lens)));
observed.AddNoise(level: 0.01, seed: 1);

// An optimiser trusts its gradients, so check those first.
var fit = new DataFit { TraceWeights = survey.OffsetWeights(minOffset: 100) };
using var objective = new WaveformObjective(engine, observed, start, fit: fit);
TaylorTest taylor = TaylorTest.Run(objective, start.ToVector(Parameter.Vp), seed: 1);
Console.WriteLine($"The Taylor test {taylor}.");

var inversion = new Inversion(engine, observed)
{
    Fit = fit,
    Stages = [new Stage { Frequencies = [6, 9], Iterations = 15 }],
};
Optimizer[] optimizers =
[
    new SteepestDescent(),
    new PolakRibiere
    {
        LineSearch = new() { Curvature = 0.3, Strong = true },
    },
    new Lbfgs(),
];
List<Curve> curves = [];
foreach (Optimizer optimizer in optimizers)
{
    InversionResult result = (inversion with { Optimizer = optimizer }).Run(start);
    var (name, stage) = (optimizer.GetType().Name, result.Stages[0]);
    double[] shares = [.. stage.Misfits.Select(misfit => misfit / stage.Misfits[0])];
    Console.WriteLine(
        $"{name}: {shares[^1]:P1} of the misfit, "
            + $"and {result.Model.Vp.RmsDifference(truth):F0} m/s, after {stage.Evaluations} gradients."
    );
    curves.Add(new Curve(name, [.. shares.Select((_, iteration) => (double)iteration)], shares));
}

Console.WriteLine(
    Picture
        .Chart("Optimisers", "iteration", "share of the first misfit", curves, VerticalAxis.Logarithmic)
        .Save("out/examples/own-optimizer.png")
);
return taylor.Passed && curves[1].Y[^1] < curves[0].Y[^1] ? 0 : 1;

// d = -P g + beta d', with beta = (P g)^T (g - g') / (P g')^T g'. A prime marks the last iteration's.
sealed class PolakRibiere : Optimizer
{
    protected override Proposal Propose(
        OptimizationProblem problem,
        OptimizerState state,
        FreeUnknowns free,
        CancellationToken cancellation
    )
    {
        double[] direction = free.Downhill();
        if (state.History is [var lastDirection, var lastGradient])
        {
            double[] last = free.Restrict(lastGradient.Span);
            double beta = (Dot(direction, last) - Dot(direction, free.Gradient)) / Dot(free.Precondition(last), last);
            TensorPrimitives.MultiplyAdd(free.Restrict(lastDirection.Span), Math.Max(0, beta), direction, direction);
        }

        bool descends = Dot(direction, free.Gradient) < 0;
        return Proposal.LikeLast(state, free, descends ? direction : free.Downhill());
    }

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);
}
