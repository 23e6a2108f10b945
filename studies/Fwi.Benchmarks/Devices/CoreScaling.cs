namespace Fwi.Benchmarks;

/// <summary>How much faster a gradient of the frequency engine is on all the cores than on one.</summary>
internal static class CoreScaling
{
    public static void Run()
    {
        int cores = Environment.ProcessorCount;
        double alone = Peaks.Flops();
        Console.WriteLine(
            $"Together the {cores} cores do {Together(cores, Peaks.Flops) / alone:0.0} times the multiply-adds of one."
        );
        foreach (double[] frequencies in (double[][])[DeviceProblem.EightFrequencies, [10]])
        {
            DeviceProblem problem = DeviceProblem.Plane(frequencies);
            Engine engine = problem.Engine(true);
            double Time(int threads, int rounds) =>
                GradientSeconds(engine.With(engine.Settings with { Threads = threads }), problem.Model, gradient =>
                    Best(rounds, gradient)
                );
            double all = Time(cores, rounds: frequencies.Length > 1 ? 6 : 30),
                one = Time(1, rounds: frequencies.Length > 1 ? 2 : 4);
            Console.WriteLine(
                $"{problem.Name}: a gradient takes {one:0.00} s on one core and {all:0.000} s on "
                    + $"{cores}: {one / all:0.0} times as fast."
            );
        }
    }

    // Each thread keeps going until all have been measured, so that none is measured on an idle machine.
    private static double Together(int threads, Func<double> rate)
    {
        int measured = 0;
        return Task.WhenAll(
                Enumerable
                    .Range(0, threads)
                    .Select(_ =>
                        Task.Factory.StartNew(
                            Measure,
                            CancellationToken.None,
                            TaskCreationOptions.LongRunning,
                            TaskScheduler.Default
                        )
                    )
            )
            .Result.Sum();

        double Measure()
        {
            double own = rate();
            Interlocked.Increment(ref measured);
            while (Volatile.Read(ref measured) < threads)
                rate();
            return own;
        }
    }
}
