using System.CommandLine;
using System.Runtime.InteropServices;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Mpi;
using Fwi.Time;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Fwi.Cli;

/// <summary>fwi info: what this machine offers, or what a file holds.</summary>
internal static class InfoCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var file = new Argument<string[]>("FILE")
        {
            Description = "A job, model, table or checkpoint; or one or more trace files.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var command = new Command("info", "Describe this machine, or a file.") { file };
        command.SetAction(parsed =>
        {
            IEnumerable<(string, string)> lines = parsed.GetValue(file) is not [var path, .. var more] ? Machine(parsed)
                : more.Length > 0 ? TraceDescription.Of([path, .. more], cancellation)
                : InputFile.HasExtension(path, ".toml") ? Describe(new Job(path, new Resources(null, null), note => terminal.Warn(note)))
                : FileDescription.Of(path, cancellation);
            foreach (var (name, value) in lines)
                terminal.Output.WriteLine($"{name,-16}{value}");
        });
        return command;
    }

    /// <summary>A line for each of a job's own stages.</summary>
    public static IEnumerable<(string, string)> Stages(Job job) => job.Stages.Select((stage, i) =>
    {
        string method = stage.Method is { } own ? $"{own.Name}, " : "", shots = stage.Shots is { } some ? $", {some.Count} shots" : "";
        return ($"stage {i + 1}", $"{method}{Band(job.Engine, stage)}, {stage.Iterations} iterations{shots}");
    });

    private static IEnumerable<(string, string)> Machine(ParseResult parsed) =>
    [
        ("fwi", typeof(Engine).Assembly.GetName().Version?.ToString(3) ?? ""),
        ("runtime", $"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}"),
        ("threads", $"{Environment.ProcessorCount}"),
        ("vectors", $"{MultifrontalSolver.HardwareVectorBits}-bit"),
        ("memory budget", $"{Text.Bytes(Cluster.Alone.MemoryBudget)} by default"),
        ("Math.NET", $"{LinearAlgebraControl.Provider} provider"),
        .. Ranks.Of(parsed) is MpiCluster world ? [("MPI", $"{world.Size} ranks, on {world.Library}")] : ((string, string)[])[],
    ];

    private static IEnumerable<(string, string)> Describe(Job job)
    {
        Engine engine = job.Engine;
        Grid grid = engine.Grid;
        return
        [
            ("job", job.Title),
            ("grid", $"{grid}; {grid.Extents}"),
            .. job.Model.Parameters.Select(p => (p.Key(), Invariant($"{job.Model[p].Min:G6} to {job.Model[p].Max:G6} {p.Unit()}"))),
            ("survey", $"{engine.Survey.Shots.Length} shots, {engine.Survey.TraceCount} traces"),
            engine is TimeEngine traces ? ("traces", $"{traces.Time}")
                : ("frequencies", job.IsAutomatic ? "left to the plan" : Band(engine, new Stage())),
            ("top", engine.FreeSurface ? "free surface" : "absorbing"),
            ("data", string.Join(", ", job.Data.Names) + (job.Data.Exists ? "" : " (not there yet)")),
            .. job.IsAutomatic ? [("stages", "automatic; fwi plan shows them")] : Stages(job),
            ("output", job.OutputDirectory),
        ];
    }

    private static string Band(Engine engine, Stage stage) => engine is FrequencyEngine spectra
        ? $"{Text.List(stage.Frequencies ?? spectra.Frequencies)} Hz"
        : stage.Band?.ToString() ?? "no filter";
}
