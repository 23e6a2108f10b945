using static Fwi.Text;

namespace Fwi.Time;

/// <summary>The short-offset impedance inversion of a joint cycle.</summary>
internal sealed class ImpedanceMethod(JointFwi joint) : StageMethod
{
    // Reflectors are contrasts of tens of percent, so a cautious first step would only cost evaluations.
    private static readonly LineSearch Search = new() { FirstChange = 0.15, Curvature = 0.5, Strong = true };

    public override string Name => Invariant($"the impedance, from offsets up to {joint.ShortOffset} m");

    public override bool IsJoint => true;

    public override Stage Adapt(Stage stage, Engine engine)
    {
        joint.Require(stage, engine, 0, joint.ShortOffset);
        return stage with
        {
            Unknowns = [stage.Unknowns?.FirstOrDefault(unknown => unknown.Parameter == Parameter.Impedance) ?? Usual()],
            Fit = joint.Reflections((stage.Fit ?? new()) with { Misfit = new L2Misfit() }, 0, joint.ShortOffset),
            Optimizer = joint.UsesApproximateInverse ? new GuidedDescent { LineSearch = Search } : stage.Optimizer,
            Penalties = [.. stage.Penalties?.Where(penalty => penalty.Parameter == Parameter.Impedance) ?? []],
            Preconditioner = null,
            Tolerance = 0,
        };
    }

    public override double[] Guide(ISimulation simulation, DataComparison comparison, EarthModel model, CancellationToken cancellation)
    {
        double[] estimate = new double[model.Grid.Size];
        ((IApproximateInverse)simulation).Invert(model, comparison, estimate, cancellation);
        return estimate;
    }

    // Wider contrasts would only shorten the time step.
    private Unknown Usual() => new(Parameter.Impedance, joint.Background.Min / 2, joint.Background.Max * 2);
}
