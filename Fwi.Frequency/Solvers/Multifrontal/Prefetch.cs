using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// Prefetches memory. A small front takes less time to compute than its data take to arrive from main memory, so each
/// front prefetches the data of the fronts that follow it.
/// </summary>
internal static unsafe class Prefetch
{
    private const int Line = 8;

    /// <summary>If a panel is small, prefetches an equal length of the factors, a fixed distance after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Factors(void* panel, void* end)
    {
        const int Lead = 1024;
        for (
            double* line = (double*)panel;
            Sse.IsSupported && (double*)end - (double*)panel < Lead && line < end;
            line += Line
        )
            Sse.Prefetch1(line + Lead);
    }

    /// <summary>Prefetches a box's part of a grid array, only at the tree level where that is about 20 kB.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Nodes(double* corner, Triple extent, int columnStep, int perUnknown)
    {
        if (!Sse.IsSupported || extent.Y > 1 || (long)extent.Z * extent.X * perUnknown is <= 1280 or > 3200)
            return;
        nint next = (nint)columnStep * perUnknown;
        for (int column = 0; column < extent.X; column++, corner += next)
        {
            for (int i = 0; i < extent.Z * perUnknown; i += Line)
                Sse.Prefetch1(corner + i);
        }
    }

    /// <summary>Prefetches some consecutive bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Range(void* start, int bytes)
    {
        for (double* line = (double*)start; Sse.IsSupported && line < (byte*)start + bytes; line += Line)
            Sse.Prefetch1(line);
    }
}
