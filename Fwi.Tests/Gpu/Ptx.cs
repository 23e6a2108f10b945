using System.Reflection;
using System.Text.RegularExpressions;
using Fwi.Gpu;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Fwi.Tests;

/// <summary>A kernel as NVIDIA's assembly language, which ILGPU can write without a GPU.</summary>
internal sealed partial class Ptx
{
    private readonly string[] _lines;

    public Ptx(Type kernel, OptimizationLevel? level = null)
    {
        using var context = Context.Create(builder =>
        {
            Card.Compiler(builder);
            if (level is { } other)
                builder.Optimize(other);
        });
        using var backend = new PTXBackend(context, CudaArchitecture.SM_90, CudaInstructionSet.ISA_80, null!);
        MethodInfo entry = typeof(Card).GetMethod(nameof(Card.Entry))!.MakeGenericMethod(kernel);
        var limits = (KernelSpecialization)
            typeof(Card).GetMethod(nameof(Card.LimitsOf))!.MakeGenericMethod(kernel).Invoke(null, null)!;
        Text = (
            (PTXCompiledKernel)backend.Compile(EntryPointDescription.FromExplicitlyGroupedKernel(entry), limits)
        ).PTXAssembly;
        _lines = Text.Split('\n', StringSplitOptions.TrimEntries);
    }

    public string Text { get; }

    /// <summary>
    /// For the start and for each barrier, the 32-bit words of shared memory that instructions may read and write
    /// before the next barrier.
    /// </summary>
    public IEnumerable<(int Read, int Written)> Phases =>
        Enumerable
            .Range(0, _lines.Length)
            .Where(line => line == 0 || IsBarrier(line - 1))
            .Select(Reached)
            .Select(lines => (lines.Sum(line => Words(line, "ld")), lines.Sum(line => Words(line, "st"))));

    /// <summary>For each barrier, the words of shared memory that are read before it in the text.</summary>
    public IEnumerable<int> ReadsBeforeBarriers =>
        Enumerable
            .Range(0, _lines.Length)
            .Where(IsBarrier)
            .Select(barrier => Enumerable.Range(0, barrier).Sum(line => Words(line, "ld")));

    [GeneratedRegex(@"\b(ld|st)\.shared(?:\.v(\d))?\.[a-z](\d+)")]
    private static partial Regex SharedAccess { get; }

    [GeneratedRegex(@"^(@\S+\s+)?(?:bra(?:\.uni)?\s+(\w+)|ret);")]
    private static partial Regex Jump { get; }

    private bool IsBarrier(int line) => _lines[line].StartsWith("bar.", StringComparison.Ordinal);

    private int Words(int line, string kind)
    {
        Match match = SharedAccess.Match(_lines[line]);
        int Number(int group) => int.TryParse(match.Groups[group].Value, out int number) ? number : 1;
        return match.Groups[1].Value == kind ? Number(2) * Number(3) / 32 : 0;
    }

    private HashSet<int> Reached(int start)
    {
        HashSet<int> reached = [];
        Stack<int> pending = new([start]);
        while (pending.TryPop(out int line))
        {
            if (line == _lines.Length || IsBarrier(line) || !reached.Add(line))
                continue;
            Match jump = Jump.Match(_lines[line]);
            if (jump.Groups[2].Success)
                pending.Push(Array.IndexOf(_lines, jump.Groups[2].Value + ":"));
            if (!jump.Success || jump.Groups[1].Success)
                pending.Push(line + 1);
        }

        return reached;
    }
}
