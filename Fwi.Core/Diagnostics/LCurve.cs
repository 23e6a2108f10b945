namespace Fwi;

/// <summary>One inversion of an L-curve.</summary>
/// <param name="Factor">The factor on every penalty's weight.</param>
/// <param name="Result">The inversion's result.</param>
public sealed record LCurvePoint(double Factor, InversionResult Result)
{
    /// <summary>The misfit at the end of the last stage, without the penalties.</summary>
    public double Misfit => Result.Stages[^1].DataMisfit;

    /// <summary>The sum of the last stage's penalties at its end, without their weights.</summary>
    public double Penalty => Result.Stages[^1].Penalties.Sum(penalty => penalty.Value);
}

/// <summary>The trade-off between misfit and penalty as the weights vary. Its corner is a good weight.</summary>
public sealed class LCurve
{
    /// <summary>Takes the results of inversions that differ only in their penalties' weights.</summary>
    public LCurve(IEnumerable<LCurvePoint> points)
    {
        Points = [.. points.OrderBy(point => point.Factor)];
        Corner =
            Points.Count < 3
                ? null
                : Enumerable
                    .Range(1, Points.Count - 2)
                    .Where(i => Bend(i) > 0)
                    .OrderByDescending(Bend)
                    .Select(i => Points[i])
                    .FirstOrDefault();
    }

    /// <summary>The inversions, by rising weight.</summary>
    public IReadOnlyList<LCurvePoint> Points { get; }

    /// <summary>
    /// The point where the curve of log penalty against log misfit bends most toward the origin, or null if it never
    /// does.
    /// </summary>
    public LCurvePoint? Corner { get; }

    /// <summary>An inversion with the weight of every penalty, in every stage, multiplied by a factor.</summary>
    public static Inversion Scale(Inversion inversion, double factor)
    {
        ArgumentNullException.ThrowIfNull(inversion);
        if (inversion.Workflow is { } workflow)
        {
            var scaled = new ScaledWorkflow(
                workflow,
                stage => stage with { Penalties = Scaled(stage.Penalties ?? []) },
                factor
            );
            return inversion with { Workflow = scaled, Penalties = Scaled(inversion.Penalties) };
        }

        if ((inversion.LastStage.Penalties ?? inversion.Penalties).Count == 0)
            throw new ArgumentException(
                "An L-curve needs a penalty in the last stage. Those of a cascade have fallen to zero by then."
            );
        return inversion with
        {
            Stages =
            [
                .. inversion.Stages.Select(stage =>
                    stage with
                    {
                        Penalties = Scaled(stage.Penalties ?? inversion.Penalties),
                    }
                ),
            ],
        };

        Penalty[] Scaled(IEnumerable<Penalty> penalties) =>
            [.. penalties.Select(p => p with { Weight = factor * p.Weight })];
    }

    /// <summary>Runs the inversion once for each factor.</summary>
    public static LCurve Run(
        Inversion inversion,
        EarthModel start,
        IEnumerable<double> factors,
        IProgress<InversionProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        new(
            factors.Select(factor => new LCurvePoint(
                factor,
                Scale(inversion, factor).Run(start, progress, cancellation)
            ))
        );

    // The angle through which the curve turns at a point, with each axis scaled to the curve's span.
    private double Bend(int i)
    {
        double width = Math.Log(Points.Max(p => p.Misfit) / Points.Min(p => p.Misfit)),
            height = Math.Log(Points.Max(p => p.Penalty) / Points.Min(p => p.Penalty));
        return Heading(i) - Heading(i - 1);

        double Heading(int k) =>
            Math.Atan2(
                Math.Log(Points[k + 1].Penalty / Points[k].Penalty) / height,
                Math.Log(Points[k + 1].Misfit / Points[k].Misfit) / width
            );
    }

    private sealed class ScaledWorkflow(IWorkflow inner, Func<Stage, Stage> scale, double factor) : IWorkflow
    {
        public string Description => Text.Invariant($"{inner.Description}, with its penalties times {factor}");

        public WorkflowStep? Next(WorkflowState state, CancellationToken cancellation) =>
            inner.Next(state, cancellation)?.Changed(scale);
    }
}
