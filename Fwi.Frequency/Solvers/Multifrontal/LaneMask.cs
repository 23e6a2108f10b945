using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fwi.Frequency;

/// <summary>Vectors whose bits are all set in some lanes, and clear in the others.</summary>
internal static unsafe class LaneMask<TSimd, T, TReal>
    where TSimd : ISimd<T, TReal>
    where T : struct
    where TReal : unmanaged
{
    // A load that starts n numbers before the run of ones gives a mask that clears the first n lanes. One that starts n
    // numbers before the final zeros keeps only those lanes. Constant data never move, so they need no pinning.
    private static ReadOnlySpan<long> Table =>
        [0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T From(int first) => TSimd.Load(At(8) - first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Between(int first, int end) => TSimd.And(From(first), TSimd.Load(At(16) - end));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TReal* At(int index) =>
        (TReal*)((long*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(Table)) + index);
}
