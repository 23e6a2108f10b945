using System.CommandLine;
using System.Runtime.InteropServices;
using Fwi.Gpu;
using Fwi.IO;
using Fwi.Mpi;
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
            IEnumerable<(string, string)> lines =
                parsed.GetValue(file) is not [var path, .. var more] ? Machine(parsed)
                : more.Length > 0 ? TraceDescription.Of([path, .. more], cancellation)
                : InputFile.HasExtension(path, ".toml")
                    ? JobDescription.Of(Job.Open(path, new JobOptions { Monitor = terminal, Device = Device.Cpu }))
                : FileDescription.Of(path, cancellation);
            foreach (var (name, value) in lines)
                terminal.Output.WriteLine($"{name, -16}{value}");
        });
        return command;
    }

    private static IEnumerable<(string, string)> Machine(ParseResult parsed) =>
        [
            ("fwi", typeof(Engine).Assembly.GetName().Version?.ToString(3) ?? ""),
            (
                "runtime",
                $"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.OSDescription}, "
                    + $"{RuntimeInformation.ProcessArchitecture}"
            ),
            ("threads", $"{Environment.ProcessorCount}"),
            ("vectors", $"{VectorWidth.Bits}-bit"),
            ("memory budget", $"{Text.Bytes(Cluster.Alone.MemoryBudget)} by default"),
            ("GPU", DescribeGpu()),
            ("Math.NET", $"{LinearAlgebraControl.Provider} provider"),
            .. Ranks.Of(parsed) is MpiCluster world
                ? [("MPI", $"{world.Size} ranks, on {world.Library}")]
                : ((string, string)[])[],
        ];

    private static string DescribeGpu()
    {
        try
        {
            GpuDevice gpu = GpuDevice.Open();
            return $"{gpu}, with a budget of {Text.Bytes(gpu.MemoryBudget ?? 0)} by default";
        }
        catch (PlatformNotSupportedException missing)
        {
            return missing.Message;
        }
    }
}
