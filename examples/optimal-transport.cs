// Why inversions skip cycles: against a wrong velocity, least squares has false minima beside the right one.
// Optimal transport has a wider valley.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Plots;
using Fwi.Time;

var grid = new Grid(nz: 21, nx: 121, spacing: 20);
var survey = new Survey([new Shot(new Position(X: 100, Z: 200), Position.Line(1900, 10, count: 40, depth: 200))]);
var engine = new TimeEngine(
    grid,
    survey,
    new TimeAxis(samples: 450, interval: 0.004),
    new RickerWavelet(6, delay: 0.25)
);
TimeData observed = Model(2000);
double[] velocities = [.. Enumerable.Range(0, 46).Select(i => 1600.0 + (20 * i))];
TimeData[] trials = [.. velocities.Select(Model)];

Curve[] curves =
[
    Scan("least squares", new L2Misfit()),
    Scan("optimal transport", new OptimalTransportMisfit(tau: 0.5) { HighestFrequency = 50 }),
];
foreach (Curve curve in curves)
    Console.WriteLine($"The misfit of {curve.Name} has {Minima(curve.Y)} minima.");
Console.WriteLine(
    Picture
        .Chart("The truth is 2000 m/s", "velocity (m/s)", "misfit, over its largest", curves)
        .Save("out/examples/optimal-transport.png")
);
return Minima(curves[0].Y) > 1 && Minima(curves[1].Y) == 1 ? 0 : 1;

TimeData Model(double velocity) => engine.Simulate(new EarthModel(Field.Constant(grid, velocity)));

Curve Scan(string name, IMisfit misfit)
{
    double[] unused = new double[observed.Values.Length];
    double[] values =
    [
        .. trials.Select(trial => misfit.Evaluate(observed.GatherOf(0, 0), trial.Values, observed.Values, unused)),
    ];
    return new Curve(name, velocities, [.. values.Select(value => value / values.Max())]);
}

static int Minima(IReadOnlyList<double> y) =>
    Enumerable.Range(1, y.Count - 2).Count(i => y[i] < y[i - 1] && y[i] < y[i + 1]);
