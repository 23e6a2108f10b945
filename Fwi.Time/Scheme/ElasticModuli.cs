using static Fwi.Text;

namespace Fwi.Time;

/// <summary>The complex modulus Value + Loss x <see cref="ConstantQ.Loss"/>, in pascals, or a change of one.</summary>
internal readonly record struct Modulus(double Value, double Loss)
{
    public static Modulus operator +(Modulus a, Modulus b) => new(a.Value + b.Value, a.Loss + b.Loss);

    public static Modulus operator -(Modulus a, Modulus b) => new(a.Value - b.Value, a.Loss - b.Loss);

    public static Modulus operator *(double a, Modulus b) => new(a * b.Value, a * b.Loss);

    public double Dot(Modulus other) => (Value * other.Value) + (Loss * other.Loss);
}

/// <summary>
/// The two moduli of each cell of an elastic model: for a change of area, K = rho (vp^2 - vs^2), and for shear, mu =
/// rho vs^2. Those of cell n have the indices 2 n and 2 n + 1. K + mu attenuates by Q, and mu by Qs.
/// </summary>
internal sealed class ElasticModuli(EarthModel model, bool isLossy)
{
    private readonly Field _vp = model.Vp,
        _vs = model[Parameter.Vs],
        _density = model.Density;
    private readonly Field? _q = isLossy ? model[QualityOf(model, Parameter.Q)] : null,
        _qs = isLossy ? model[QualityOf(model, Parameter.Qs)] : null;

    public Modulus this[int index] => (index & 1) == 0 ? Longitudinal(index / 2) - Shear(index / 2) : Shear(index / 2);

    /// <summary>The parameter that gives a model's Q or Qs: that one, or the other if the model lacks it.</summary>
    public static Parameter QualityOf(EarthModel model, Parameter wanted) =>
        model.Parameters.Contains(wanted) ? wanted
        : wanted == Parameter.Q ? Parameter.Qs
        : Parameter.Q;

    /// <summary>The lowest Q of P waves anywhere, and of S waves in the solid.</summary>
    public static double LowestQ(EarthModel model) =>
        Math.Min(
            model[QualityOf(model, Parameter.Q)].Min,
            model[QualityOf(model, Parameter.Qs)]
                .Combine(model[Parameter.Vs], (q, vs) => vs > 0 ? q : double.MaxValue)
                .Min
        );

    /// <summary>Returns the derivatives of a cell's K and mu by a parameter.</summary>
    public Func<int, (Modulus Bulk, Modulus Shear)> DerivativeBy(Parameter parameter)
    {
        bool isQ = parameter == QualityOf(model, Parameter.Q) && isLossy,
            isQs = parameter == QualityOf(model, Parameter.Qs) && isLossy;
        return cell =>
        {
            var (p, s, vs) = (Longitudinal(cell), Shear(cell), _vs.Values[cell]);
            (p, s) = parameter switch
            {
                Parameter.Vp => (2 / _vp.Values[cell] * p, default),
                Parameter.Vs => (default, vs > 0 ? 2 / vs * s : default),
                Parameter.Density => (1 / _density.Values[cell] * p, 1 / _density.Values[cell] * s),
                _ => (
                    new Modulus(0, isQ ? -p.Loss * Inverse(_q, cell) : 0),
                    new Modulus(0, isQs ? -s.Loss * Inverse(_qs, cell) : 0)
                ),
            };
            return (p - s, s);
        };
    }

    /// <summary>Refuses a model in which K is not positive at every frequency, as its waves would grow.</summary>
    public void RequirePositive(Relaxation relaxation)
    {
        double atRest = relaxation.Loss(0).Real;
        for (int cell = 0; cell < model.Grid.Size; cell++)
        {
            var (bulk, loss) = this[2 * cell];
            if (bulk + Math.Min(loss * atRest, loss * relaxation.Instant) <= 0)
                throw new UnstableModelException(
                    Invariant($"vs is {_vs.Values[cell]:G6} m/s and vp {_vp.Values[cell]:G6} m/s ")
                        + $"at {model.Grid.Describe(cell)}. With its Q and Qs, S waves would overtake P waves "
                        + "at some frequencies. Lower vs, or bring Q and Qs closer together."
                );
        }
    }

    private static double Inverse(Field? q, int cell) => q is null ? 0 : 1 / q.Values[cell];

    private Modulus Longitudinal(int cell) => Of(_vp, _q, cell);

    private Modulus Shear(int cell) => Of(_vs, _qs, cell);

    private Modulus Of(Field velocity, Field? q, int cell) =>
        _density.Values[cell] * velocity.Values[cell] * velocity.Values[cell] * new Modulus(1, Inverse(q, cell));
}
