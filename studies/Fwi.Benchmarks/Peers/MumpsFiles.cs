using System.Numerics;
using System.Runtime.InteropServices;
using Fwi.Frequency;

namespace Fwi.Benchmarks;

/// <summary>The files through which mumps.c takes a system and gives its last solution.</summary>
internal static class MumpsFiles
{
    /// <summary>
    /// Writes a matrix's upper triangle, the unknowns in their order of elimination, and the sources.
    /// </summary>
    public static void WriteSystem(
        string path,
        IReadOnlyCollection<(int Row, int Column, Complex Value)> entries,
        int[] order,
        (int Node, Complex Value)[][] sources
    )
    {
        var taps = sources.SelectMany(source => source).ToArray();
        int[] positions = new int[order.Length];
        for (int i = 0; i < order.Length; i++)
            positions[order[i]] = i + 1;

        using FileStream file = File.Create(path);
        Write([order.Length, entries.Count, sources.Length, taps.Length]);
        Write(entries.Select(entry => entry.Row + 1));
        Write(entries.Select(entry => entry.Column + 1));
        Write(entries.Select(entry => entry.Value));
        Write(positions);
        Write(Enumerable.Range(0, sources.Length + 1).Select(s => 1 + sources.Take(s).Sum(source => source.Length)));
        Write(taps.Select(tap => tap.Node + 1));
        Write(taps.Select(tap => tap.Value));

        void Write<T>(IEnumerable<T> values)
            where T : unmanaged => file.Write(MemoryMarshal.AsBytes<T>(values.ToArray()));
    }

    public static Complex[] Solution(CProgram peer) =>
        MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(peer.PathOf("solution"))).ToArray();

    public static Complex[] LastField(WavefieldBlock block) =>
        [.. Enumerable.Range(0, block.Size).Select(node => block[node, block.Count - 1])];

    public static double Difference(Complex[] field, Complex[] reference) =>
        RelativeError(MemoryMarshal.Cast<Complex, double>(field), MemoryMarshal.Cast<Complex, double>(reference));
}
