using System.Diagnostics;
using Fwi.Frequency;

namespace Fwi.Benchmarks;

/// <summary>
/// The time and the process's peak memory for gradients on the solver benchmark's problem, and on larger ones.
/// </summary>
internal static class GradientBenchmark
{
    /// <summary>Each size runs in a process of its own, so that the peak is its own.</summary>
    public static void Scale()
    {
        foreach (var (cells, sources) in ((int, int)[])[(1, 48), (3, 48), (10, 48), (1, 480)])
            RunProcess("dotnet", typeof(GradientBenchmark).Assembly.Location, "scaling", $"{cells}", $"{sources}");
    }

    /// <summary>The cost of point sources beside that of line sources.</summary>
    public static void CompareSpreading()
    {
        var problem = new BenchmarkProblem(2, [4, 6, 8, 10], 1, BenchmarkProblem.Sources);
        double lines = BestSeconds(problem.Engine, problem.Model),
            points = BestSeconds(problem.Engine.WithSpreading(Spreading.Point), problem.Model);
        Console.WriteLine(
            $"A gradient of four frequencies takes {lines:0.00} s with line sources, "
                + $"and {points:0.00} s with point sources: {points / lines:0.0} times as long."
        );
    }

    public static void Run(int cells, int sources, params double[] frequencies)
    {
        var problem = new BenchmarkProblem(2, frequencies, cells, sources);
        FrequencyEngine engine = problem.Engine;
        double best = BestSeconds(engine, problem.Model);
        using var process = Process.GetCurrentProcess();
        Console.WriteLine(
            $"{problem.Grid.Size:N0} unknowns and {sources} sources on two cores: "
                + $"{best / frequencies.Length:0.00} s a frequency in a gradient of "
                + $"{frequencies.Length}. The process peaked at {process.PeakWorkingSet64 / 1e9:0.00} "
                + $"GB; the estimate is {engine.EstimateBytes() / 1e9:0.00} GB."
        );
    }

    private static double BestSeconds(Engine engine, EarthModel model) =>
        GradientSeconds(engine, model, gradient => Best(3, gradient));
}
