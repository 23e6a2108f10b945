using System.Globalization;
using Fwi.Benchmarks;

bool withPeers = args is not [.., "--no-peers"];
Action? benchmark = args switch
{
    ["solver"] or ["solver", "--no-peers"] => Solver,
    ["vti"] or ["vti", "--no-peers"] => () =>
        SolverBenchmark.Run(new BenchmarkProblem(1, [10], isVti: true), withPeers, rounds: 4),
    ["solver3d", var side, "single" or "double", .. var rest] when rest is [] or ["--no-peers"] => () =>
        SolverBenchmark.Run(new(Whole(side), sources: 128, isDouble: args[2] == "double"), withPeers, rounds: 2),
    ["elastic"] => ElasticBenchmark.Run,
    ["elastic-marmousi", var folder, var work] => () => ElasticMarmousiBenchmark.Run(folder, work),
    ["gpu", .. var parts] => () => GpuBenchmark.Run(parts),
    ["cores"] => CoreScaling.Run,
    ["crossover"] => CrossoverBenchmark.Run,
    ["cubes"] => CubeBenchmark.Scale,
    ["cubes", var side, var tolerance] => () =>
        CubeBenchmark.Run(Whole(side), double.Parse(tolerance, CultureInfo.InvariantCulture)),
    ["scaling"] => GradientBenchmark.Scale,
    ["scaling", var cells, var sources] => () => GradientBenchmark.Run(Whole(cells), Whole(sources), 10),
    ["points"] => GradientBenchmark.CompareSpreading,
    ["shortcuts"] => ShortcutBenchmark.Run,
    ["kernels"] => KernelBenchmark.Run,
    ["ranks"] or ["ranks", _] => () => RankBenchmark.Launch(args.ElementAtOrDefault(1) ?? "mpiexec"),
    ["rank"] => RankBenchmark.Run,
    ["overthrust", var folder] => () => OverthrustBenchmark.Run(folder),
    ["salt-lines", var section, var work] => () => SaltLines.Write(section, work),
    ["anisotropy", var file] => () => AnisotropyBenchmark.Run(file),
    ["verdicts", var lines, var work, .. var names] => () => VerdictBenchmark.Run(lines, work, names),
    ["drawn", var work, var first, var last, .. var rest] when rest is [] or ["only-draw"] => () =>
        DrawnBenchmark.Run(Path.GetFullPath(work), Whole(first), Whole(last), invert: rest.Length == 0),
    ["time" or "time3d"] or ["time" or "time3d", "--no-peers"] => () =>
        PropagationBenchmark.Forward(args[0] == "time" ? 2 : 3, withPeers),
    ["time-elastic"] or ["time-elastic", "--no-peers"] => () => PropagationBenchmark.Elastic(withPeers),
    ["gradient"] => PropagationBenchmark.Gradients,
    ["storage"] => StorageBenchmark.Run,
    ["joint"] or ["joint", _] => () => JointBenchmark.Run(args.ElementAtOrDefault(1)),
    ["filter"] => FilterBenchmark.Run,
    ["optimizers"] => OptimizerBenchmark.Run,
    ["parsers"] => ParserBenchmark.Run,
    ["large-line", var folder, var shots, var channels, var samples] => () =>
        LargeLine.Write(folder, Whole(shots), Whole(channels), Whole(samples)),
    ["costs", _, ..] => () => CostBenchmark.Run(args[1..]),
    ["segy"] => SegyBenchmark.Run,
    ["segy", var file] => () => SegyBenchmark.Transform(file),
    _ => null,
};
if (benchmark is null)
{
    Console.Error.WriteLine(
        "Usage: dotnet run -c Release --project studies/Fwi.Benchmarks -- "
            + "solver [--no-peers] | vti [--no-peers] | time [--no-peers] | time3d [--no-peers] "
            + "| time-elastic [--no-peers] "
            + "| solver3d SIDE single|double [--no-peers] | cubes | crossover "
            + "| gpu [PART...] [--no-peers] [--no-cublas] | cores "
            + "| scaling | points | shortcuts | kernels | ranks [LAUNCHER] | gradient | "
            + "storage | joint [FILE] | overthrust FOLDER | filter | optimizers | segy "
            + "| salt-lines FILE WORK | elastic | elastic-marmousi FOLDER WORK "
            + "| large-line FOLDER SHOTS CHANNELS SAMPLES | costs JOB... "
            + "| anisotropy FILE | parsers | verdicts LINES WORK [RUN...] | drawn WORK FIRST LAST [only-draw]"
    );
    return 2;
}

benchmark();
return 0;

// The gradient goes first, so that the process's peak memory is its own.
void Solver()
{
    GradientBenchmark.Run(1, BenchmarkProblem.Sources, 4, 6, 8, 10);
    SolverBenchmark.Run(new BenchmarkProblem(1, [10]), withPeers, rounds: 9);
}

static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);
