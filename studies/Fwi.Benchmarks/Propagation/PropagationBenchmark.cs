using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// The time engine beside plain C, in turns, and the cost of a gradient with each storage. Times are medians.
/// </summary>
internal static class PropagationBenchmark
{
    public static void Forward(int rank, bool withPeers)
    {
        foreach (int order in (int[])[4, 8])
        {
            var (vti, isotropic) = (
                new PropagationProblem(rank, order, IsVti: true),
                new PropagationProblem(rank, order, IsVti: false)
            );
            TimeEngine engine = vti.Engine(),
                single = vti.Engine(shots: 1),
                alone = vti.Engine(shots: 1, threads: 1);
            Console.WriteLine(
                $"Order {order}, {engine.Steps(vti.Model).Count} steps. "
                    + "The engine's times are of a whole call to Simulate."
            );
            List<(string Name, int Shots, Func<double> Seconds)> runs =
            [
                ("VTI", 2, () => Seconds(() => engine.Simulate(vti.Model))),
                ("isotropic", 2, () => Seconds(() => engine.Simulate(isotropic.Model))),
                ("VTI, one shot on two threads", 1, () => Seconds(() => single.Simulate(vti.Model))),
                ("VTI, one shot on one thread", 1, () => Seconds(() => alone.Simulate(vti.Model))),
            ];
            Compare(vti, runs, withPeers);
        }
    }

    public static void Elastic(bool withPeers)
    {
        foreach (int order in (int[])[4, 8])
        {
            var problem = new PropagationProblem(2, order, IsVti: false) { IsElastic = true };
            TimeEngine engine = problem.Engine();
            EarthModel model = problem.Model,
                lossy = model.With(Parameter.Q, Field.Constant(model.Grid, 80));
            Console.WriteLine(
                $"Order {order}, {engine.Steps(model).Count} steps. The engine's times are of a whole call to Simulate."
            );
            Compare(
                problem,
                [
                    ("elastic", 2, () => Seconds(() => engine.Simulate(model))),
                    ("visco-elastic", 2, () => Seconds(() => engine.Simulate(lossy))),
                ],
                withPeers
            );
        }
    }

    public static void Gradients()
    {
        foreach (int order in (int[])[4, 8])
        {
            var problem = new PropagationProblem(2, order, IsVti: true);
            EarthModel model = problem.Model;
            TimeData observed = problem
                .Engine()
                .Simulate(model.With(Parameter.Vp, model.Vp.Map(vp => vp == 1500 ? vp : 0.99 * vp)));
            Console.WriteLine($"Order {order}: a VTI gradient by vp, against a forward run that is already set up.");
            double[] point = model.ToVector(Parameter.Vp),
                data = new double[observed.Values.Length];
            double[]? exact = null;
            foreach (
                WavefieldStorage storage in (WavefieldStorage[])
                    [WavefieldStorage.Checkpointed, WavefieldStorage.Full, WavefieldStorage.Subsampled]
            )
            {
                TimeEngine engine = problem.Engine(storage);
                if (storage == WavefieldStorage.Full && engine.MemoryBudget < 11.5e9)
                    continue;
                StoragePlan plan = engine.Plan(model, []);
                using ISimulation forward = engine.Start(model, []);
                using var objective = new WaveformObjective(engine, observed, model);
                double[] gradient = new double[point.Length];
                double[] seconds = Medians(
                    5,
                    () => Seconds(() => forward.Simulate(model, data, null, default)),
                    () => Seconds(() => objective.Evaluate(point, gradient))
                );
                exact ??= gradient;
                Console.WriteLine(
                    $"  {storage, -14}{seconds[1], 6:0.00} s {seconds[1] / seconds[0], 6:0.00} forward runs, "
                        + $"{plan.Bytes / 1e9 / plan.Shots, 6:0.00} GB a shot, "
                        + $"{plan.Shots} at once, "
                        + $"{RelativeError(gradient, exact):0.0e+0} from the first"
                );
            }
        }
    }

    // Times some runs in turns with the C versions, which do the work of the first.
    private static void Compare(
        PropagationProblem problem,
        List<(string Name, int Shots, Func<double> Seconds)> runs,
        bool withPeers
    )
    {
        TimeEngine engine = problem.Engine();
        TimeData data = engine.Simulate(problem.Model);
        using PlainC? byShot = withPeers ? new PlainC(engine, problem.Model, byShot: true) : null,
            byColumn = withPeers ? new PlainC(engine, problem.Model, byShot: false) : null;
        if (byShot is { Fault: null } && byColumn is { Fault: null })
            runs.AddRange(
                ("C, a thread for each shot", 2, byShot.Seconds),
                ("C, threads over columns", 2, byColumn.Seconds)
            );
        else if (withPeers)
            Console.WriteLine($"  The C version is left out: {byShot?.Fault}");

        double[] seconds = Medians(problem.Rank == 2 ? 5 : 3, [.. runs.Select(run => run.Seconds)]);
        foreach (var ((name, shots, _), time) in runs.Zip(seconds))
        {
            Console.WriteLine(
                $"  {name, -30}{time, 6:0.00} s "
                    + $"{shots * problem.Cells * problem.Steps / time / 1e9, 6:0.00} billion cell updates a second"
            );
        }

        if (byShot is { Fault: null })
        {
            Console.WriteLine(
                $"  {seconds[^2..].Min() / seconds[0]:0.00} times as fast as the faster C version, "
                    + $"whose trace differs by {byShot.DifferenceFrom(data):0.0e+0}."
            );
        }
    }
}
