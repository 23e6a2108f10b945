using System.CommandLine;
using System.Runtime.InteropServices;
using Fwi.Frequency;
using Fwi.IO;
using Fwi.Time;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Fwi.Cli;

/// <summary>fwi info: what this machine offers, or what a file holds.</summary>
internal static class InfoCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var file = new Argument<string?>("FILE") { Description = "A job, model, table, trace file or checkpoint.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("info", "Describe this machine, or a file.") { file };
        command.SetAction(parsed =>
        {
            IEnumerable<(string, string)> lines = parsed.GetValue(file) is not { } path ? Machine()
                : InputFile.HasExtension(path, ".toml") ? Describe(new Job(path, new Resources(null, null), note => terminal.Warn(note)))
                : FileDescription.Of(path, cancellation);
            foreach (var (name, value) in lines)
                terminal.Output.WriteLine($"{name,-16}{value}");
        });
        return command;
    }

    private static IEnumerable<(string, string)> Machine() =>
    [
        ("fwi", typeof(Engine).Assembly.GetName().Version?.ToString(3) ?? ""),
        ("runtime", $"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}"),
        ("threads", $"{Environment.ProcessorCount}"),
        ("vectors", $"{MultifrontalSolver.HardwareVectorBits}-bit"),
        ("memory budget", $"{Text.Bytes(Cluster.Alone.MemoryBudget)} by default"),
        ("Math.NET", $"{LinearAlgebraControl.Provider} provider"),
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
            engine is TimeEngine traces ? ("traces", $"{traces.Time}") : ("frequencies", Band(new Stage())),
            ("top", engine.FreeSurface ? "free surface" : "absorbing"),
            ("data", job.Data.Path + (File.Exists(job.Data.Path) ? "" : " (not there yet)")),
            .. job.Stages.Select(
                (stage, i) =>
                    (
                        $"stage {i + 1}",
                        $"{(stage.Method is { } method ? $"{method.Name}, " : "")}{Band(stage)}, "
                            + $"{stage.Iterations} iterations{(stage.Shots is { } some ? $", {some.Count} shots" : "")}")),
            ("output", job.OutputDirectory),
        ];

        string Band(Stage stage) =>
            engine is FrequencyEngine spectra ? $"{Text.List(stage.Frequencies ?? spectra.Frequencies)} Hz" : stage.Band?.ToString() ?? "no filter";
    }
}
