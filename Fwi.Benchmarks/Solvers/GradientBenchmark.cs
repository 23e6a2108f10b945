using System.Diagnostics;
using Fwi.Frequency;

namespace Fwi.Benchmarks;

/// <summary>The time and the process's peak memory for gradients on the solver benchmark's problem.</summary>
internal static class GradientBenchmark
{
    public static void Run()
    {
        var problem = new BenchmarkProblem(2, 4, 6, 8, 10);
        FrequencyEngine engine = problem.Engine;
        FrequencyData observed = engine.Simulate(problem.Model.With(Parameter.Vp, problem.Model.Vp.Map(v => 1.01 * v)));
        using var objective = new WaveformObjective(engine, observed, problem.Model);
        double[] point = problem.Model.ToVector(Parameter.Vp), gradient = new double[point.Length];
        double best = double.PositiveInfinity;
        for (int round = 0; round < 5; round++)
        {
            point[0]++;
            var clock = Stopwatch.StartNew();
            objective.Evaluate(point, gradient);
            best = Math.Min(best, clock.Elapsed.TotalSeconds);
        }

        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"A gradient of {engine.Frequencies.Length} frequencies on two cores: {best / engine.Frequencies.Length:0.000} s a frequency. "
            + $"The process peaked at {process.PeakWorkingSet64 / 1e9:0.00} GB; the engine's estimate is {engine.EstimateBytes() / 1e9:0.00} GB.");
    }
}
