using Fwi.Frequency;

namespace Fwi.Benchmarks;

/// <summary>
/// The wave solves that each optimiser needs to cut the misfit of one small inversion a hundredfold and a thousandfold.
/// </summary>
internal static class OptimizerBenchmark
{
    public static void Run()
    {
        var grid = new Grid(50, 150, 20);
        var start = new EarthModel(Field.FromFunction(grid, p => 1700 + (1.2 * p.Z)));
        var truth = new EarthModel(
            Field.FromFunction(grid, p =>
                (1700 + (1.2 * p.Z)) * (1 + (0.06 * Math.Tanh(3 * Math.Sin((p.Z - (80 * Math.Sin(p.X / 400))) / 45))))
            )
        );
        var engine = new FrequencyEngine(
            grid,
            Survey.FixedSpread(Position.Line(80, 190, 16, 10), Position.Line(0, 40, 75, 10)),
            [4, 6, 9]
        );
        var inversion = new Inversion(engine, engine.Simulate(truth)) { Stages = [new Stage()], Iterations = 400 };
        (string Name, Optimizer Method, int SolvesPerProduct)[] methods =
        [
            ("Steepest descent", new SteepestDescent(), 0),
            ("Conjugate gradient", new ConjugateGradient(), 0),
            ("L-BFGS", new Lbfgs(), 0),
            ("Truncated Gauss-Newton", new TruncatedNewton(HessianKind.GaussNewton), 3),
            ("Truncated Newton", new TruncatedNewton(HessianKind.Full), 4),
        ];
        Console.WriteLine(
            "| Method | Solves to 1e-2 | Solves to 1e-3 | Iterations | Factorisations | RMS error (m/s) |\n"
                + "|---|---|---|---|---|---|"
        );
        foreach (var (name, method, solvesPerProduct) in methods)
        {
            InversionResult rough = Solve(1e-2),
                close = Solve(1e-3);
            Console.WriteLine(
                $"| {name} | {Solves(rough)} | {Solves(close)} | {close.Stages[0].Iterations} | "
                    + $"{close.Stages[0].Evaluations} | {close.Model.Vp.RmsDifference(truth.Vp):0.0} |"
            );

            InversionResult Solve(double tolerance) =>
                (inversion with { Optimizer = method, Tolerance = tolerance }).Run(start);

            string Solves(InversionResult result) =>
                (result.Stages[0].Stop == StopReason.ToleranceReached ? "" : "over ")
                + ((2 * result.Stages[0].Evaluations) + (solvesPerProduct * result.Stages[0].HessianProducts));
        }

        Console.WriteLine($"\nThe start's error is {start.Vp.RmsDifference(truth.Vp):0.0} m/s.");
    }
}
