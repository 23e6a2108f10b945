using static Fwi.Text;

namespace Fwi.Time;

/// <summary>The short-offset impedance inversion of a joint cycle.</summary>
internal sealed class ImpedanceMethod(JointFwi joint) : StageMethod
{
    // Reflectors are contrasts of tens of percent, so a cautious first step would only cost evaluations.
    private static readonly LineSearch Search = new()
    {
        FirstChange = 0.15,
        Curvature = 0.5,
        Strong = true,
    };

    public override string Name => Invariant($"the impedance, from offsets up to {joint.ShortOffset} m");

    public override double Gradients(int shots) => 2;

    public override Stage Adapt(Stage stage, Engine engine)
    {
        joint.Require(stage, engine, 0, joint.ShortOffset);
        return stage with
        {
            Unknowns = [stage.Unknowns?.FirstOrDefault(unknown => unknown.Parameter == Parameter.Impedance) ?? Usual()],
            Fit = joint.Reflections((stage.Fit ?? new()) with { Misfit = new L2Misfit() }, 0, joint.ShortOffset),
            Optimizer = joint.UsesApproximateInverse ? new GuidedDescent { LineSearch = Search } : stage.Optimizer,
            Penalties = [.. stage.Penalties?.Where(penalty => penalty.Parameter == Parameter.Impedance) ?? []],
            Prepare = model => (stage.Prepare?.Invoke(model) ?? model).With(Parameter.Impedance, joint.Background),
            Preconditioner = null,
            Parameterization = null,
            Tolerance = 0,
            LeastDecrease = 0,
        };
    }

    public override StageProblem Open(
        StagePlan plan,
        Engine engine,
        EarthModel start,
        CancellationToken cancellation
    ) => new ImpedanceProblem(plan, engine, start, cancellation);

    // Wider contrasts would only shorten the time step.
    private Unknown Usual() => new(Parameter.Impedance, joint.Background.Min / 2, joint.Background.Max * 2);
}

/// <summary>The misfit of the reflections, which can also apply an approximate inverse to its residual.</summary>
internal sealed class ImpedanceProblem(StagePlan plan, Engine engine, EarthModel start, CancellationToken opening)
    : WaveformProblem(plan, engine, start, opening)
{
    /// <summary>An estimate of the impedance's error, of any positive scale.</summary>
    public double[] EstimateError(ReadOnlySpan<double> point, CancellationToken cancellation)
    {
        double[] estimate = new double[Size];
        ((IApproximateInverse)Simulation).Invert(ModelAt(point), Comparison, estimate, cancellation);
        return estimate;
    }
}
