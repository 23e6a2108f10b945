using System.Diagnostics;
using Fwi.Experiments;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// What optimal transport and the joint gradient cost, on a quarter of the joint experiment's shots at the paper's
/// size.
/// </summary>
internal static class JointBenchmark
{
    private const int Rounds = 7;

    public static void Run(string? modelFile)
    {
        var setting = JointSetting.Of(ExperimentSize.Paper) with { Shots = 16 };
        EarthModel start = setting.Start;
        TimeEngine engine = setting.Engine(setting.Grid, new ExperimentOptions(ExperimentSize.Paper, ""));
        var inversion = new Inversion(engine, engine.Simulate(setting.Truth(modelFile, Console.WriteLine)))
        {
            Frozen = setting.Water,
            Unknowns = [new(Parameter.Vp, 1400, 5500)],
        };
        JointFwi joint = JointSetting.Joint(start);
        EarthModel imaged = (inversion with { Stages = [joint.ImpedanceStage()] }).Run(start).Model;
        TimedMisfit[] misfits = [new(new OptimalTransportMisfit(0.5)), new(new OptimalTransportMisfit(0.5))];
        Stage[] stages =
        [
            new Stage(),
            joint.MacromodelStage(),
            new Stage { Fit = new() { Misfit = misfits[0] } },
            joint.MacromodelStage(new Stage { Fit = new() { Misfit = misfits[1] } }),
        ];

        StageRun[] runs = [.. stages.Select(stage => new StageRun(new StagePlan(inversion, stage, 0, imaged), imaged))];
        var problems = runs.Select(run => run.Start(default)).ToArray();
        Array.ForEach(misfits, misfit => misfit.Reset());
        double[][] rounds =
        [
            .. Enumerable.Range(0, Rounds).Select(_ => problems.Select(run => Time(run.Problem, run.State)).ToArray()),
        ];
        Array.ForEach(runs, run => run.Dispose());

        Console.WriteLine(
            $"A gradient of {setting.Shots} shots on {setting.Grid} nodes. Medians of {Rounds} rounds, taken in turns."
        );
        Console.WriteLine(
            $"  Plain: {Median(round => round[0]):0.00} s. Joint: {Median(round => round[1]):0.00} s, "
                + $"or {Median(round => round[1] / round[0]):0.00} plain ones."
        );

        // The difference of two gradients' times is lost in the machine's noise, so the misfit is timed by itself.
        foreach (var (index, name) in ((string[])["plain", "joint"]).Index())
        {
            double inside = misfits[index].Seconds / engine.Threads,
                total = rounds.Sum(round => round[2 + index]);
            Console.WriteLine(
                "  Optimal transport with tau = 0.5 s adds "
                    + $"{100 * inside / (total - inside):0.0} % to a {name} gradient."
            );
        }

        double Median(Func<double[], double> figure) => rounds.Select(figure).Order().ElementAt(Rounds / 2);
    }

    private static double Time(OptimizationProblem problem, OptimizerState state) =>
        Seconds(() => problem.Objective.Evaluate(state.Point.Span, new double[state.Point.Length], default));

    private sealed class TimedMisfit(IMisfit misfit) : IMisfit
    {
        private long _ticks;

        /// <summary>Over all the threads.</summary>
        public double Seconds => TimeSpan.FromTicks(_ticks).TotalSeconds;

        public void Reset() => _ticks = 0;

        public double Evaluate(
            Gather gather,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> observed,
            Span<double> adjointSource
        )
        {
            var clock = Stopwatch.StartNew();
            double value = misfit.Evaluate(gather, modelled, observed, adjointSource);
            Interlocked.Add(ref _ticks, clock.Elapsed.Ticks);
            return value;
        }
    }
}
