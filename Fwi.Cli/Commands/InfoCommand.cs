using System.CommandLine;
using System.Runtime.InteropServices;
using Fwi.Frequency;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Fwi.Cli;

/// <summary>fwi info: what this machine offers, or what a job holds.</summary>
internal static class InfoCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE") { Description = "A job file.", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("info", "Describe this machine, or a job.") { file };
        command.SetAction(parsed =>
        {
            foreach (var (name, value) in parsed.GetValue(file) is { } path ? Describe(new Job(path, new Resources(null, null), note => terminal.Warn(note))) : Machine())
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
        ("memory budget", $"{Text.Bytes(Engine.DefaultMemoryBudget)} by default"),
        ("Math.NET", $"{LinearAlgebraControl.Provider} provider"),
    ];

    private static IEnumerable<(string, string)> Describe(Job job)
    {
        FrequencyEngine engine = job.Engine;
        Grid grid = engine.Grid;
        return
        [
            ("job", job.Title),
            ("grid", $"{grid}; x = {grid.X}, z = {grid.Z}"),
            .. job.Model.Parameters.Select(p => (p.Key(), Invariant($"{job.Model[p].Min:G6} to {job.Model[p].Max:G6} {p.Unit()}"))),
            ("survey", $"{engine.Survey.Shots.Length} shots, {engine.Survey.TraceCount} traces"),
            ("frequencies", $"{Text.List(engine.Frequencies)} Hz"),
            ("top", engine.FreeSurface ? "free surface" : "absorbing"),
            ("data", job.DataPath + (File.Exists(job.DataPath) ? "" : " (not there yet)")),
            .. job.Stages.Select((stage, i) => ($"stage {i + 1}", $"{Text.List(stage.Frequencies ?? engine.Frequencies)} Hz, {stage.Iterations} iterations")),
            ("output", job.OutputDirectory),
        ];
    }
}
