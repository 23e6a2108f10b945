using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi.Time;

/// <summary>
/// The velocity stage of a joint cycle. Its misfit is that of the early arrivals plus that of the reflections, in the
/// whole model. Its gradient keeps only the terms of low wavenumber (the paper's equation 5).
/// </summary>
/// <remarks>
/// With G(m, a) the gradient in a model m for an adjoint source a, and m0 the same velocities with the background
/// impedance, that is G(m, r) - G(m0, r) + G(m0, e): the reflections' paths without their migration, and the early
/// arrivals' paths. The last two are one propagation, so it costs two plain gradients. What it drops is G(m, e) - G(m0,
/// e) + G(m0, r).
/// </remarks>
internal sealed class MacromodelMethod(JointFwi joint) : StageMethod
{
    public override string Name => Invariant($"the macromodel, from reflections beyond {joint.MinReflectionOffset} m");

    public override double Gradients(int shots) => 2;

    public override Stage Adapt(Stage stage, Engine engine)
    {
        joint.Require(stage, engine, joint.MinReflectionOffset, double.PositiveInfinity);
        if (stage.Optimizer is not { } optimizer || optimizer is TruncatedNewton)
            throw new ArgumentException("The joint gradient has no Hessian, so it cannot take a Newton method.");
        if (
            stage.Unknowns?.FirstOrDefault(unknown => unknown.Parameter is not (Parameter.Vp or Parameter.Impedance)) is
            { } other
        )
            throw new ArgumentException($"Joint inversion finds vp and the impedance, not {other.Parameter.Key()}.");
        return stage with
        {
            Unknowns =
            [
                stage.Unknowns?.FirstOrDefault(unknown => unknown.Parameter == Parameter.Vp) ?? new(Parameter.Vp),
                new(Parameter.Impedance),
            ],
            Penalties = [.. stage.Penalties?.Where(penalty => penalty.Parameter != Parameter.Impedance) ?? []],

            // A user's preparation, such as Gardner's law, must not undo the impedance that the cycle has found.
            Prepare = model =>
                stage.Prepare?.Invoke(model).With(Parameter.Impedance, model[Parameter.Impedance]) ?? model,
            Optimizer = optimizer.With(
                optimizer.LineSearch with
                {
                    MaxEvaluations = Math.Min(
                        optimizer.LineSearch.MaxEvaluations,
                        LineSearch.MostApproximateEvaluations
                    ),
                }
            ),
        };
    }

    public override void Limit(CellBounds bounds) => bounds.Hold(Parameter.Impedance);

    public override StageProblem Open(
        StagePlan plan,
        Engine engine,
        EarthModel start,
        CancellationToken cancellation
    ) => new Problem(joint, plan, engine, start, cancellation);

    private sealed class Problem : WaveformProblem
    {
        private readonly Field _background;
        private readonly Cluster _cluster;
        private readonly Parts _parts;

        public Problem(JointFwi joint, StagePlan plan, Engine engine, EarthModel start, CancellationToken cancellation)
            : base(plan, engine, start, cancellation)
        {
            (_background, _cluster) = (joint.Background, engine.Cluster);
            DataFit reflections = joint.Reflections(Comparison.Fit, joint.MinReflectionOffset, double.PositiveInfinity);
            _parts = new Parts(Compare(joint.EarlyArrivals(Comparison.Fit)), Compare(reflections));
        }

        public override double EvaluateLit(
            ReadOnlySpan<double> point,
            Span<double> gradient,
            Span<double> pseudoHessian,
            CancellationToken cancellation
        )
        {
            EarthModel model = ModelAt(point);
            double[] inBackground = new double[gradient.Length];
            _parts.InBackground = false;
            Simulation.Gradient(model, _parts, gradient, [], cancellation);
            _parts.InBackground = true;
            Simulation.Gradient(
                model.With(Parameter.Impedance, _background),
                _parts,
                inBackground,
                pseudoHessian,
                cancellation
            );
            TensorPrimitives.Add(gradient, inBackground, gradient);
            return _cluster.Sum(_parts.Misfit);
        }
    }

    /// <summary>Sends r back in the whole model, and keeps e - r for the background.</summary>
    private sealed class Parts(DataComparison early, DataComparison reflections) : IDataResponse
    {
        private readonly double[][] _differences = new double[early.ShotCount][];

        public bool InBackground { get; set; }

        public double Misfit => early.Misfit + reflections.Misfit;

        public bool CouplesShots => false;

        public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
        {
            double[] difference = _differences[shots.First] ??= new double[modelled.Length];
            if (InBackground)
            {
                difference.CopyTo(adjointSource);
                return;
            }

            reflections.AdjointSource(shots, modelled, adjointSource);
            early.AdjointSource(shots, modelled, difference);
            TensorPrimitives.Subtract(difference, adjointSource, difference);
        }

        public void AdjointSourceChange(
            ShotRange shots,
            ReadOnlySpan<double> modelled,
            ReadOnlySpan<double> change,
            HessianKind kind,
            Span<double> result
        ) => throw new InvalidOperationException("The joint gradient has no Hessian.");
    }
}
