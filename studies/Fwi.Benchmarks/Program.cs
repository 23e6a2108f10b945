using System.Globalization;
using Fwi.Benchmarks;

switch (args)
{
    case ["solver"] or ["solver", "--no-peers"]:
        // The gradient goes first, so that the process's peak memory is its own.
        GradientBenchmark.Run(1, BenchmarkProblem.Sources, 4, 6, 8, 10);
        SolverBenchmark.Run(new BenchmarkProblem(1, [10]), withPeers: args.Length == 1, rounds: 9);
        return 0;
    case ["vti"] or ["vti", "--no-peers"]:
        SolverBenchmark.Run(new BenchmarkProblem(1, [10], isVti: true), withPeers: args.Length == 1, rounds: 4);
        return 0;
    case ["solver3d", var side, "single" or "double", .. var rest] when rest is [] or ["--no-peers"]:
        var cube = new BenchmarkProblem(
            int.Parse(side, CultureInfo.InvariantCulture),
            sources: 128,
            args[2] == "double"
        );
        SolverBenchmark.Run(cube, withPeers: rest.Length == 0, rounds: 2);
        return 0;
    case ["crossover"]:
        CrossoverBenchmark.Run();
        return 0;
    case ["cubes"]:
        CubeBenchmark.Scale();
        return 0;
    case ["cubes", string side, string tolerance]:
        CubeBenchmark.Run(
            int.Parse(side, CultureInfo.InvariantCulture),
            double.Parse(tolerance, CultureInfo.InvariantCulture)
        );
        return 0;
    case ["scaling"]:
        GradientBenchmark.Scale();
        return 0;
    case ["scaling", string cells, string sources]:
        GradientBenchmark.Run(
            int.Parse(cells, CultureInfo.InvariantCulture),
            int.Parse(sources, CultureInfo.InvariantCulture),
            10
        );
        return 0;
    case ["points"]:
        GradientBenchmark.CompareSpreading();
        return 0;
    case ["shortcuts"]:
        ShortcutBenchmark.Run();
        return 0;
    case ["kernels"]:
        KernelBenchmark.Run();
        return 0;
    case ["ranks", .. var launcher] when launcher.Length <= 1:
        RankBenchmark.Launch(launcher.FirstOrDefault("mpiexec"));
        return 0;
    case ["rank"]:
        RankBenchmark.Run();
        return 0;
    case ["overthrust", string folder]:
        OverthrustBenchmark.Run(folder);
        return 0;
    case ["salt-lines", string section, string work]:
        SaltLines.Write(section, work);
        return 0;
    case ["anisotropy", string file]:
        AnisotropyBenchmark.Run(file);
        return 0;
    case ["verdicts", string lines, string work, .. var names]:
        VerdictBenchmark.Run(lines, work, names);
        return 0;
    case ["drawn", string work, string first, string last, .. var rest] when rest is [] or ["only-draw"]:
        DrawnBenchmark.Run(
            Path.GetFullPath(work),
            int.Parse(first, CultureInfo.InvariantCulture),
            int.Parse(last, CultureInfo.InvariantCulture),
            invert: rest.Length == 0
        );
        return 0;
    case ["time" or "time3d"] or ["time" or "time3d", "--no-peers"]:
        PropagationBenchmark.Forward(args[0] == "time" ? 2 : 3, withPeers: args.Length == 1);
        return 0;
    case ["gradient"]:
        PropagationBenchmark.Gradients();
        return 0;
    case ["storage"]:
        StorageBenchmark.Run();
        return 0;
    case ["joint", .. var file] when file.Length <= 1:
        JointBenchmark.Run(file.FirstOrDefault());
        return 0;
    case ["filter"]:
        FilterBenchmark.Run();
        return 0;
    case ["optimizers"]:
        OptimizerBenchmark.Run();
        return 0;
    case ["parsers"]:
        ParserBenchmark.Run();
        return 0;
    case ["large-line", string folder, string shots, string channels, string samples]:
        LargeLine.Write(
            folder,
            int.Parse(shots, CultureInfo.InvariantCulture),
            int.Parse(channels, CultureInfo.InvariantCulture),
            int.Parse(samples, CultureInfo.InvariantCulture)
        );
        return 0;
    case ["costs", _, ..]:
        CostBenchmark.Run(args[1..]);
        return 0;
    case ["segy"]:
        SegyBenchmark.Run();
        return 0;
    case ["segy", string file]:
        SegyBenchmark.Transform(file);
        return 0;
    default:
        Console.Error.WriteLine(
            "Usage: dotnet run -c Release --project studies/Fwi.Benchmarks -- "
                + "solver [--no-peers] | vti [--no-peers] | time [--no-peers] | time3d [--no-peers] "
                + "| solver3d SIDE single|double [--no-peers] | cubes | crossover "
                + "| scaling | points | shortcuts | kernels | ranks [LAUNCHER] | gradient | "
                + "storage | joint [FILE] | overthrust FOLDER | filter | optimizers | segy "
                + "| salt-lines FILE WORK "
                + "| large-line FOLDER SHOTS CHANNELS SAMPLES | costs JOB... "
                + "| anisotropy FILE | parsers | verdicts LINES WORK [RUN...] | drawn WORK FIRST LAST [only-draw]"
        );
        return 2;
}
