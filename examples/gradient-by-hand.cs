// The adjoint-state gradient, written out on the factorised Helmholtz system, and a wrong one that lacks a conjugate.
// The Taylor test tells them apart.
#:project ../workflows/Fwi.Jobs

using System.Numerics;
using Fwi;
using Fwi.Frequency;
using Fwi.Plots;

var grid = new Grid(nz: 41, nx: 101, spacing: 20);
var start = new EarthModel(Field.FromFunction(grid, p => 1800 + (2 * p.Z)));
var shot = new Shot(source: new Position(X: 200, Z: 40), receivers: [new Position(1800, 40)]);
var engine = new FrequencyEngine(grid, new Survey([shot]), frequencies: [10]);
Complex observed = engine.Simulate(new EarthModel(start.Vp.Map(v => 1.03 * v)))[0, 0];

double[] point = start.ToVector(Parameter.Vp);
var (right, wrong) = (new Misfit(engine, observed, Complex.Conjugate), new Misfit(engine, observed, r => r));
var (passes, fails) = (TaylorTest.Run(right, point, seed: 1), TaylorTest.Run(wrong, point, seed: 1));
Console.WriteLine($"With the conjugate: {passes}");
Console.WriteLine($"Without it: {fails}");

double[] gradient = new double[point.Length];
right.Evaluate(point, gradient, CancellationToken.None);
var kernel = new Field(grid, gradient);
Picture section = Picture.Section(kernel, "The gradient of one trace at 10 Hz", ColorScale.AboutZero("", kernel));
Picture chart = Picture.Chart(
    "The Taylor test",
    "log10 h",
    "log10 remainder",
    [Line("right", passes), Line("wrong", fails)]
);
Console.WriteLine(Picture.Tile("Gradient", columns: 1, section, chart).Save("out/examples/gradient-by-hand.png"));
return passes.Passed && !fails.Passed ? 0 : 1;

static Curve Line(string name, TaylorTest test) =>
    new(
        $"{name}: slope {test.Order:F1}",
        [.. test.Remainders.Select(trial => Math.Log10(trial.Step))],
        [.. test.Remainders.Select(trial => Math.Log10(trial.Remainder))]
    );

sealed class Misfit(FrequencyEngine engine, Complex observed, Func<Complex, Complex> sendBack) : IObjective
{
    public int Size => engine.Grid.Size;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, CancellationToken cancellation)
    {
        Shot shot = engine.Survey.Shots[0];
        var model = new EarthModel(new Field(engine.Grid, point));
        using HelmholtzSystem system = engine.Factorize(model, engine.Frequencies[0]);

        Complex[] forward = system.Solve(system.Source(shot)); // B u = s
        Complex residual = system.Sample(forward, shot.Receivers)[0] - observed; // r = R u - d
        Complex[] adjoint = system.Solve(system.Inject(shot.Receivers, [sendBack(residual)])); // B v = R^T conj(r)
        double[] correlation = system.Correlate(adjoint, forward); // Re(v^T dB/dm u)
        for (int cell = 0; cell < Size; cell++)
            gradient[cell] = -correlation[cell];
        return 0.5 * residual.Magnitude * residual.Magnitude;
    }
}
