using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Fwi.Frequency;

/// <summary>
/// A complex number in the two lanes of one register. The compiler gives up inlining long expressions of
/// <see cref="Complex"/>.
/// </summary>
internal static class ComplexLanes
{
    public static Span<Vector128<double>> Of(Span<Complex> values) =>
        MemoryMarshal.Cast<Complex, Vector128<double>>(values);

    public static Vector128<double> Of(Complex value) => Vector128.Create(value.Real, value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Product(Vector128<double> a, Vector128<double> b) =>
        Vector128.MultiplyAddEstimate(
            Vector128.Shuffle(a, Vector128.Create(0L, 0)),
            b,
            (Vector128.Shuffle(a, Vector128.Create(1L, 1)) ^ Vector128.Create(-0.0, 0))
                * Vector128.Shuffle(b, Vector128.Create(1L, 0))
        );
}
