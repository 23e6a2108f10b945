using System.Runtime.Intrinsics;

namespace Fwi;

/// <summary>The width of the vectors that the kernels use on this processor.</summary>
internal static class VectorWidth
{
    /// <summary>512, 256 or 128.</summary>
    public static int Bits =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;
}
