using System.Diagnostics;
using Fwi.Frequency;

namespace Fwi.Benchmarks;

/// <summary>How the time and the memory of the 3D frequency engine grow, in single precision on two cores.</summary>
internal static class CubeBenchmark
{
    private const int Sources = 16;

    /// <summary>Each size runs in a process of its own, so that the peak is its own.</summary>
    public static void Scale()
    {
        Console.WriteLine(
            "| Unknowns | Factorise (s) | Solve (s) | Residual | Estimate (GB) | Peak (GB) |\n|---|---|---|---|---|---|"
        );
        foreach (var (side, tolerance) in ((int, string)[])[(40, "0"), (64, "0"), (100, "0"), (100, "1e-4")])
            RunProcess("dotnet", typeof(CubeBenchmark).Assembly.Location, "cubes", $"{side}", tolerance);
    }

    public static void Run(int side, double compression)
    {
        var problem = new BenchmarkProblem(side, Sources, isDouble: false, compression);
        StencilMatrix matrix = problem.Matrix();
        using var block = new WavefieldBlock(matrix.Size, Sources);
        foreach (var (source, taps) in problem.RightHandSides().Index())
            Array.ForEach(taps, tap => block[tap.Node, source] = tap.Value);

        var clock = Stopwatch.StartNew();
        using var factors = (CheckedFactorization)problem.Engine.Solver.Factorize(matrix, 2, default);
        double factorize = clock.Elapsed.TotalSeconds,
            solve = Seconds(() => factors.Solve(block, 2)),
            estimate = problem.Engine.PlannedBytes(problem.Model, [], Workload.Modelling);
        using var process = Process.GetCurrentProcess();
        Console.WriteLine(
            $"| {side} cubed{(compression > 0 ? ", compressed" : "")} | {factorize:0.0} | {solve:0.00} | "
                + $"{factors.Probe(matrix, 2):0e+0} after {factors.Refinements} refinements "
                + $"| {estimate / 1e9:0.00} | {process.PeakWorkingSet64 / 1e9:0.00} | {factors.Warning}"
        );
    }
}
