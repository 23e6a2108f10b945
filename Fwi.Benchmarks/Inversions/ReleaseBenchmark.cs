using System.Diagnostics;
using System.Text.Json.Nodes;
using Fwi.IO;

namespace Fwi.Benchmarks;

/// <summary>
/// Whole runs of fwi invert, by the first release and by today's tool, turn by turn. Both are built from the repository
/// that it is run in. Every model has constant density.
/// </summary>
internal static class ReleaseBenchmark
{
    private const string FirstRelease = "4afb45f";

    private const string InFrequency = "frequencies = [3, 4, 5, 6, 8, 10, 13, 16]",
        OneStage = "[[stage]]\niterations = 8",
        ShortStage = "[[stage]]\niterations = 3";

    private static readonly Case[] Cases =
    [
        new("double", new Grid(200, 600, 15), 64, InFrequency, OneStage),
        new(
            "single",
            new Grid(200, 600, 15),
            64,
            $"{InFrequency}\nprecision = \"single\"",
            $"{OneStage}\nsource_estimation = \"all\""
        ),
        new("time", new Grid(250, 900, 10), 8, InTime(samples: 1000, peak: 8), ShortStage),
        new(
            "time3d",
            new Grid(new Axis(80, 25), new Axis(120, 25), new Axis(100, 25)),
            2,
            InTime(samples: 400, peak: 5),
            ShortStage
        ),
    ];

    /// <summary>
    /// Runs some of the cases, or all, for some rounds. The builds and the jobs stay in a folder, for the next time.
    /// </summary>
    public static void Run(string work, int count, string[] names)
    {
        string[] tools = [Path.Combine(work, "first"), Path.Combine(work, "today")];
        if (!Directory.Exists(tools[0]))
        {
            Directory.CreateDirectory(work);
            Call("git", "worktree", "add", "--detach", Path.Combine(work, "source"), FirstRelease);
            Build(Path.Combine(work, "source"), tools[0]);
            Call("git", "worktree", "remove", "--force", Path.Combine(work, "source"));
        }

        Build(".", tools[1]);
        Console.WriteLine(
            "| Run | First release (s a gradient) | Today | Ratio | Whole runs (s) |\n|---|---|---|---|---|"
        );
        foreach (Case each in Cases.Where(each => names.Length == 0 || names.Contains(each.Name)))
        {
            string job = each.Write(Path.Combine(work, each.Name));
            Call("dotnet", Path.Combine(tools[1], "Fwi.Cli.dll"), "model", job, "--overwrite");
            var rounds = Enumerable
                .Range(0, count)
                .Select(_ => tools.Select(tool => Invert(tool, job)).ToArray())
                .ToArray();
            var (first, today) = (rounds.Min(round => round[0]), rounds.Min(round => round[1]));
            Console.WriteLine(
                $"| {each.Name} | {first.Gradient:0.00} | {today.Gradient:0.00} | "
                    + $"{first.Gradient / today.Gradient:0.00} | {first.Whole:0.0}, {today.Whole:0.0} |"
            );
        }
    }

    private static string InTime(int samples, int peak) =>
        $"domain = \"time\"\ndt = 0.004\nsamples = {samples}\nwavelet = {{ ricker = {peak}, delay = {1.2 / peak} }}";

    private static void Build(string repository, string output) =>
        Call(
            "dotnet",
            "build",
            Path.Combine(repository, "Fwi.Cli"),
            "-c",
            "Release",
            "-o",
            output,
            "-p:RunAnalyzers=false",
            "--disable-build-servers"
        );

    private static (double Gradient, double Whole) Invert(string tool, string job)
    {
        string results = Path.Combine(Path.GetDirectoryName(job) ?? "", "out");
        if (Directory.Exists(results))
            Directory.Delete(results, recursive: true);
        double whole = PropagationBenchmark.Seconds(() =>
            Call("dotnet", Path.Combine(tool, "Fwi.Cli.dll"), "invert", job)
        );
        JsonNode summary = JsonNode.Parse(File.ReadAllText(Path.Combine(results, "summary.json")))!;
        return ((double)summary["seconds"]! / (double)summary["gradients"]!, whole);
    }

    private static void Call(string program, params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException(
                $"{program} {string.Join(' ', arguments)} failed.\n{output.Result}{errors}"
            );
    }

    /// <summary>A marine gradient with folded layers, under a fixed spread and evenly spaced shots.</summary>
    private sealed record Case(string Name, Grid Grid, int Shots, string Physics, string Stages)
    {
        public string Write(string folder)
        {
            Directory.CreateDirectory(folder);
            string In(string name) => Path.Combine(folder, name);
            var start = Field.FromFunction(Grid, p => p.Z < 200 ? 1500 : 1700 + (2300 * p.Z / Grid.Z.End));
            FieldFile.Write(In("start.npy"), start);
            FieldFile.Write(
                In("true.npy"),
                Field.FromFunction(Grid, p =>
                    start.Nearest(p) + (p.Z < 200 ? 0 : 100 * Math.Sin((p.Z + (80 * Math.Sin(p.X / 700))) / 50))
                )
            );

            bool isVolume = Grid.Rank == 3;
            double step = Grid.X.End / Shots;
            var survey = Survey.FixedSpread(
                Position.Line(step / 2, step, Shots, 20).Select(point => point with { Y = Grid.Y.End / 2 }),
                isVolume ? Position.Carpet(50, 50, 100, 29, 24, depth: 25) : Position.Line(10, 30, 298, 25)
            );
            SurveyFile.Write(In("sources.csv"), In("receivers.csv"), survey);
            string[] lines =
            [
                $"[grid]\nnz = {Grid.Z.Count}\nnx = {Grid.X.Count}\nspacing = {Grid.Z.Spacing}",
                isVolume ? $"ny = {Grid.Y.Count}" : "",
                "[model]\nvp = \"start.npy\"\n[true_model]\nvp = \"true.npy\"",
                "[survey]\nsources = \"sources.csv\"\nreceivers = \"receivers.csv\"",
                $"[physics]\n{Physics}\n[data]\nfile = \"observed.npy\"\n{Stages}",
            ];
            File.WriteAllLines(In("job.toml"), lines);
            return In("job.toml");
        }
    }
}
