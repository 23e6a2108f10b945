using System.Runtime.CompilerServices;

namespace Fwi.Frequency;

/// <summary>Copies between a row of a <see cref="MapRun"/> and numbers that lie a step apart.</summary>
internal static class Strided
{
    /// <summary>Fills the start of a row, unless the row is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Read(ReadOnlySpan<double> source, int step, int count, Span<double> row)
    {
        for (int i = 0; i < count && i < row.Length; i++)
            row[i] = source[i * step];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Write(ReadOnlySpan<double> row, Span<double> target, int step)
    {
        for (int i = 0; i < row.Length; i++)
            target[i * step] = row[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<double> row, Span<double> target, int step)
    {
        for (int i = 0; i < row.Length; i++)
            target[i * step] += row[i];
    }
}
