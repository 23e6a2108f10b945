using System.Diagnostics;
using System.Numerics.Tensors;

namespace Fwi.Benchmarks;

/// <summary>The ways in which the benchmarks take their measurements.</summary>
internal static class Measuring
{
    public static double Seconds(Action work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    /// <summary>The least time of some rounds. What comes before each round is not timed.</summary>
    public static double Best(int rounds, Action work, Action? before = null) =>
        Enumerable
            .Range(0, rounds)
            .Min(_ =>
            {
                before?.Invoke();
                return Seconds(work);
            });

    /// <summary>The median of each run's seconds, when they take turns.</summary>
    public static double[] Medians(int count, params Func<double>[] runs)
    {
        double[][] rounds = [.. Enumerable.Range(0, count).Select(_ => runs.Select(run => run()).ToArray())];
        return [.. runs.Select((_, run) => rounds.Select(round => round[run]).Order().ElementAt(count / 2))];
    }

    /// <summary>The time of a gradient by vp, as the timer takes it. Each gradient is at a new point.</summary>
    public static double GradientSeconds(Engine engine, EarthModel model, Func<Action, double> timer)
    {
        SeismicData observed = engine.NewData();
        observed.Values.Fill(1);
        using var objective = new WaveformObjective(engine, observed, model);
        double[] point = model.ToVector(Parameter.Vp),
            gradient = new double[point.Length];
        return timer(() =>
        {
            point[0]++;
            objective.Evaluate(point, gradient);
        });
    }

    public static double RelativeError(ReadOnlySpan<double> values, ReadOnlySpan<double> exact) =>
        TensorPrimitives.Distance(values, exact) / TensorPrimitives.Norm(exact);

    /// <summary>Runs a program to its end, on this one's console.</summary>
    public static void RunProcess(string program, params string[] arguments)
    {
        using Process process = Process.Start(program, arguments);
        process.WaitForExit();
    }
}
