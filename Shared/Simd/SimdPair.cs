using System.Runtime.Intrinsics;
using Half = Fwi.Simd128<double>;

namespace Fwi;

/// <summary>Two 128-bit registers used as one, which keeps 16 sums in flight on Arm's 32 registers.</summary>
internal readonly record struct VectorPair(Vector128<double> Low, Vector128<double> High);

internal readonly unsafe struct SimdPair : ISimd<VectorPair, double>
{
    public static int Count => 4;

    public static VectorPair Load(double* source) => new(Half.Load(source), Half.Load(source + 2));

    public static VectorPair Broadcast(double value) => new(Half.Broadcast(value), Half.Broadcast(value));

    public static void Store(VectorPair value, double* target)
    {
        Half.Store(value.Low, target);
        Half.Store(value.High, target + 2);
    }

    public static void Stream(VectorPair value, double* target) => Store(value, target);

    public static VectorPair Add(VectorPair a, VectorPair b) => new(Half.Add(a.Low, b.Low), Half.Add(a.High, b.High));

    public static VectorPair Subtract(VectorPair a, VectorPair b) =>
        new(Half.Subtract(a.Low, b.Low), Half.Subtract(a.High, b.High));

    public static VectorPair Difference(void* a, void* b) => Subtract(Load((double*)a), Load((double*)b));

    public static VectorPair Multiply(VectorPair a, VectorPair b) =>
        new(Half.Multiply(a.Low, b.Low), Half.Multiply(a.High, b.High));

    public static VectorPair Divide(VectorPair a, VectorPair b) =>
        new(Half.Divide(a.Low, b.Low), Half.Divide(a.High, b.High));

    public static VectorPair And(VectorPair a, VectorPair b) => new(Half.And(a.Low, b.Low), Half.And(a.High, b.High));

    public static VectorPair Abs(VectorPair a) => new(Half.Abs(a.Low), Half.Abs(a.High));

    public static VectorPair Sqrt(VectorPair a) => new(Half.Sqrt(a.Low), Half.Sqrt(a.High));

    public static VectorPair AddProduct(VectorPair c, VectorPair a, VectorPair b) =>
        new(Half.AddProduct(c.Low, a.Low, b.Low), Half.AddProduct(c.High, a.High, b.High));

    public static VectorPair AddProduct(VectorPair c, VectorPair a, double* b) =>
        new(Half.AddProduct(c.Low, a.Low, b), Half.AddProduct(c.High, a.High, b + 2));

    public static VectorPair SubtractProduct(VectorPair c, VectorPair a, VectorPair b) =>
        new(Half.SubtractProduct(c.Low, a.Low, b.Low), Half.SubtractProduct(c.High, a.High, b.High));

    public static VectorPair IfGreater(VectorPair a, VectorPair b, VectorPair then, VectorPair otherwise) =>
        new(
            Half.IfGreater(a.Low, b.Low, then.Low, otherwise.Low),
            Half.IfGreater(a.High, b.High, then.High, otherwise.High)
        );

    public static bool AnyGreater(VectorPair a, VectorPair b) =>
        Half.AnyGreater(a.Low, b.Low) || Half.AnyGreater(a.High, b.High);

    public static double Sum(VectorPair value) => Half.Sum(value.Low + value.High);
}
