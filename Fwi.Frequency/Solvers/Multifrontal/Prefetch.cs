using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Fwi.Frequency;

/// <summary>
/// Small fronts are over before their cache misses are, so they ask early for the memory of those that follow.
/// </summary>
internal static unsafe class Prefetch
{
    private const int Line = 8;

    /// <summary>For a small panel in a rising sweep, as much again of the factors some way ahead.</summary>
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

    /// <summary>A box's part of a grid array, at the one level of the tree where that is about 20 kB.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Nodes(double* corner, Triple extent, StencilPattern pattern, int perUnknown)
    {
        if (!Sse.IsSupported || extent.Y > 1 || (long)extent.Z * extent.X * perUnknown is <= 1280 or > 3200)
            return;
        nint next = (nint)pattern.Nz * pattern.UnknownsPerNode * perUnknown;
        for (int column = 0; column < extent.X; column++, corner += next)
        {
            for (int i = 0; i < extent.Z * perUnknown; i += Line)
                Sse.Prefetch1(corner + i);
        }
    }

    /// <summary>Some consecutive bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Range(void* start, int bytes)
    {
        for (double* line = (double*)start; Sse.IsSupported && line < (byte*)start + bytes; line += Line)
            Sse.Prefetch1(line);
    }
}
