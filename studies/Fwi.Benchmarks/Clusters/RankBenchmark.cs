using Fwi.Frequency;
using Fwi.Mpi;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// Whole inversions on single-threaded ranks, and the costs from which docs/clusters.md predicts larger jobs.
/// </summary>
internal static class RankBenchmark
{
    private const int Iterations = 3;

    public static void Launch(string launcher)
    {
        foreach (int ranks in (int[])[1, 2])
            RunProcess(launcher, "-n", $"{ranks}", "dotnet", typeof(RankBenchmark).Assembly.Location, "rank");
    }

    public static void Run()
    {
        Cluster world = MpiCluster.World;
        TextWriter output = world.IsRoot ? Console.Out : TextWriter.Null;
        var problem = new BenchmarkProblem(1, [4, 6]);
        var spectra = new FrequencyEngine(problem.Engine.Grid, problem.Engine.Survey, [3, 4, 5, 6, 7, 8])
        {
            PmlCells = problem.Engine.PmlCells,
            Threads = 1,
            Cluster = world,
        };
        var line = new PropagationProblem(2, 4, IsVti: true);
        TimeEngine traces = line.Engine(shots: 6, threads: 1, cluster: world);
        foreach (
            var (name, engine, model) in ((string, Engine, EarthModel)[])
                [("frequency", spectra, problem.Model), ("time", traces, line.Model)]
        )
        {
            var inversion = new Inversion(
                engine,
                engine.Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => 1.01 * vp)))
            )
            {
                Stages = [new()],
                Iterations = Iterations,
            };
            var before = world.Traffic;
            InversionResult result = inversion.Run(model);
            double gradients = result.Stages[0].Evaluations;
            output.WriteLine(
                $"{world.Size} ranks, {name} engine: "
                    + $"{result.Elapsed.TotalSeconds:0.0} s for {gradients} gradients of {model.Grid.Size:N0} cells, "
                    + $"each with {(world.Traffic.Sums - before.Sums) / gradients:0} sums of "
                    + $"{(world.Traffic.Bytes - before.Bytes) / gradients / 1e6:0.0} MB in all."
            );
        }

        if (world.Size == 1)
        {
            PredictionCosts.Measure(problem, line).Print();
            return;
        }

        double[] large = new double[problem.Model.Grid.Size];
        double[] seconds = Medians(21, [() => Seconds(() => world.Sum(0)), () => Seconds(() => world.Sum(large))]);
        output.WriteLine(
            $"A sum over {world.Size} ranks here takes {1e6 * seconds[0]:0} microseconds for one number, "
                + $"and {1e3 * seconds[1]:0.0} ms for {large.Length:N0}."
        );
    }
}
