using static Fwi.Text;

namespace Fwi;

/// <summary>P and SV waves in a solid, which may lie under water.</summary>
internal sealed class ElasticWaves : Physics
{
    public override string Name => "elastic";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [Parameter.Vp, Parameter.Vs, Parameter.Density, Parameter.Q, Parameter.Qs, Parameter.Epsilon, Parameter.Delta];

    public override IReadOnlyList<PointKind> Components { get; } =
    [PointKind.Monopole, PointKind.AlongX, PointKind.AlongZ];

    // Records on land are mostly surface waves, and records at sea mostly P waves.
    public override Parameter MainVelocity(EarthModel model) => model.Vs?.Min > 0 ? Parameter.Vs : Parameter.Vp;

    public override double Slowest(EarthModel model) =>
        model[Parameter.Vs].Combine(model.Vp, (vs, vp) => vs > 0 ? vs : vp).Min;

    public override double Fastest(EarthModel model) =>
        model.Vp.Combine(model.OrZero(Parameter.Epsilon), (vp, e) => vp * Math.Sqrt(1 + (2 * Math.Max(0, e)))).Max;

    public override void Validate(EarthModel model)
    {
        if (model.Grid.Rank != 2)
            throw new ArgumentException($"Elastic waves need a 2D grid, not one of {model.Grid}.");
        if (model.Vs is not { } shear)
            throw new ArgumentException("Elastic waves need a model with vs, which is zero in water.");
        if (model.IsAnisotropic && model.OrZero(Parameter.Tilt).Values.ContainsAnyExcept(0.0))
            throw new ArgumentException("Elastic waves have a vertical axis of symmetry. Leave out the tilt.");
        ReadOnlySpan<double> vp = model.Vp.Values,
            vs = shear.Values;
        for (int cell = 0; cell < vp.Length; cell++)
        {
            if (!(vs[cell] >= 0 && vs[cell] < vp[cell]))
                throw new UnstableModelException(
                    Invariant($"vs is {vs[cell]:G6} m/s and vp {vp[cell]:G6} m/s at {model.Grid.Describe(cell)}. ")
                        + "In every cell vs must be at least zero, and less than vp."
                );
        }

        if (model.IsAnisotropic)
            RequireStable(model, vs);
    }

    // In units of C33: C13 must be real, and C13^2 less than C11.
    private static void RequireStable(EarthModel model, ReadOnlySpan<double> vs)
    {
        ReadOnlySpan<double> epsilon = model.OrZero(Parameter.Epsilon).Values,
            delta = model.OrZero(Parameter.Delta).Values;
        for (int cell = 0; cell < vs.Length; cell++)
        {
            double c55 = Math.Pow(vs[cell] / model.Vp.Values[cell], 2),
                c13 = Math.Sqrt((1 - c55) * (1 - c55 + (2 * delta[cell]))) - c55;
            if (vs[cell] > 0 && !(c13 * c13 < 1 + (2 * epsilon[cell])))
                throw new UnstableModelException(
                    Invariant($"No solid has an epsilon of {epsilon[cell]:G4} and a delta of {delta[cell]:G4} ")
                        + $"with the vp / vs at {model.Grid.Describe(cell)}."
                );
        }
    }
}
