using Half = Fwi.Lanes128<double>;

namespace Fwi;

/// <summary>Two 128-bit registers used as one, which keeps 16 sums in flight on Arm's 32 registers.</summary>
internal readonly unsafe record struct LanePair(Half Low, Half High) : ILanes<LanePair, double>
{
    public static int Count => 4;

    public static LanePair operator +(LanePair a, LanePair b) => new(a.Low + b.Low, a.High + b.High);

    public static LanePair operator -(LanePair a, LanePair b) => new(a.Low - b.Low, a.High - b.High);

    public static LanePair operator *(LanePair a, LanePair b) => new(a.Low * b.Low, a.High * b.High);

    public static LanePair operator /(LanePair a, LanePair b) => new(a.Low / b.Low, a.High / b.High);

    public static LanePair operator &(LanePair a, LanePair b) => new(a.Low & b.Low, a.High & b.High);

    public static LanePair MultiplyAdd(LanePair a, LanePair b, LanePair c) =>
        new(Half.MultiplyAdd(a.Low, b.Low, c.Low), Half.MultiplyAdd(a.High, b.High, c.High));

    public static LanePair MultiplyAdd(LanePair a, double* b, LanePair c) => MultiplyAdd(a, Load(b), c);

    public static LanePair SubtractProduct(LanePair c, LanePair a, LanePair b) =>
        new(Half.SubtractProduct(c.Low, a.Low, b.Low), Half.SubtractProduct(c.High, a.High, b.High));

    public static LanePair Subtract(void* a, void* b) => Load((double*)a) - Load((double*)b);

    public static LanePair Abs(LanePair a) => new(Half.Abs(a.Low), Half.Abs(a.High));

    public static LanePair Sqrt(LanePair a) => new(Half.Sqrt(a.Low), Half.Sqrt(a.High));

    public static LanePair IfGreater(LanePair a, LanePair b, LanePair then, LanePair otherwise) =>
        new(
            Half.IfGreater(a.Low, b.Low, then.Low, otherwise.Low),
            Half.IfGreater(a.High, b.High, then.High, otherwise.High)
        );

    public static bool AnyGreater(LanePair a, LanePair b) =>
        Half.AnyGreater(a.Low, b.Low) || Half.AnyGreater(a.High, b.High);

    public static LanePair Broadcast(double value) => new(Half.Broadcast(value), Half.Broadcast(value));

    public static LanePair Load(double* source) => new(Half.Load(source), Half.Load(source + 2));

    public static void Store(LanePair value, double* target)
    {
        Half.Store(value.Low, target);
        Half.Store(value.High, target + 2);
    }

    public static void Stream(LanePair value, double* target) => Store(value, target);

    public static double Sum(LanePair value) => Half.Sum(value.Low + value.High);
}
