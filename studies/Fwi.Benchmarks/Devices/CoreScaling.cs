namespace Fwi.Benchmarks;

/// <summary>How much faster a gradient of the frequency engine is on all the cores than on one.</summary>
internal static class CoreScaling
{
    public static void Run()
    {
        foreach (double[] frequencies in (double[][])[DeviceProblem.EightFrequencies, [10]])
        {
            DeviceProblem problem = DeviceProblem.Plane(frequencies);
            Engine engine = problem.Engine(true);
            double Time(int threads, int rounds) =>
                GradientSeconds(engine.With(engine.Settings with { Threads = threads }), problem.Model, gradient => Best(rounds, gradient));
            double all = Time(Environment.ProcessorCount, rounds: 8),
                one = Time(1, rounds: frequencies.Length > 1 ? 2 : 3);
            Console.WriteLine(
                $"{problem.Name}: a gradient takes {one:0.00} s on one core and {all:0.000} s on "
                    + $"{Environment.ProcessorCount}: {one / all:0.0} times as fast."
            );
        }
    }
}
