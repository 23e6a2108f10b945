using System.Diagnostics;
using Fwi.Frequency;
using static Fwi.Benchmarks.PropagationBenchmark;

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
        {
            using Process process = Process.Start(
                "dotnet",
                [typeof(GradientBenchmark).Assembly.Location, "scaling", $"{cells}", $"{sources}"]
            );
            process.WaitForExit();
        }
    }

    /// <summary>The cost of point sources beside that of line sources.</summary>
    public static void CompareSpreading()
    {
        var problem = new BenchmarkProblem(2, [4, 6, 8, 10], 1, BenchmarkProblem.Sources);
        double lines = BestSeconds(problem.Engine, problem.Model),
            points = BestSeconds((FrequencyEngine)problem.Engine.WithSpreading(Spreading.Point), problem.Model);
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

    private static double BestSeconds(FrequencyEngine engine, EarthModel model)
    {
        var observed = new FrequencyData(engine.Survey, engine.Frequencies);
        observed.Values.Fill(1);
        using var objective = new WaveformObjective(engine, observed, model);
        double[] point = model.ToVector(Parameter.Vp),
            gradient = new double[point.Length];
        return Enumerable
            .Range(0, 3)
            .Min(_ =>
            {
                point[0]++;
                return Seconds(() => objective.Evaluate(point, gradient));
            });
    }
}
