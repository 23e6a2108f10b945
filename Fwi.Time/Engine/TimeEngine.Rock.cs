using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi.Time;

// The engine's attenuation, and the limits on the media that it can model.
public sealed partial class TimeEngine
{
    private const string ReferenceFact = "the reference frequency";

    // Set for a checkpoint of the first release, whose time engine had no attenuation.
    private bool _ignoresQ;
    private Relaxation? _relaxation;

    /// <summary>The frequency in Hz at which attenuated waves travel at vp; by default the wavelet's peak.</summary>
    public double? ReferenceFrequency
    {
        get;
        init => field = Sign.Positive(value, "The reference frequency must be positive");
    }

    /// <summary>The lowest Q that a stage may reach, if it inverts for Q.</summary>
    internal double? LeastQ { get; private set; }

    /// <summary>The memory variables, for the wavelet's whole band whatever a stage's own.</summary>
    internal Relaxation Relaxation =>
        _relaxation ??= new(Wavelet.Reach(Significant), ReferenceFrequency ?? PeakFrequency());

    /// <inheritdoc/>
    /// <remarks>A checkpoint that names no reference frequency was written without attenuation.</remarks>
    public override Engine Resuming(IReadOnlyList<Fact> recorded) =>
        Copy(engine => engine._ignoresQ = recorded.All(fact => fact.Name != ReferenceFact));

    internal bool Attenuates(EarthModel model) => !_ignoresQ && Qualities.Any(model.Parameters.Contains);

    internal bool IsElastic => Physics == Physics.Elastic;

    private Parameter[] Qualities => IsElastic ? [Parameter.Q, Parameter.Qs] : [Parameter.Q];

    internal Lattice Lattice => new(this, Order, Lanes);

    internal Components PartsOf(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        RequireElasticFits(model);
        return Components.Of(model, parameters, Attenuates(model), IsElastic);
    }

    internal Discretization Discretize(EarthModel model) =>
        new(Lattice, this, model, new(TimeStep, MaxVelocity, LeastQ, Attenuates(model) ? Relaxation : null), Threads);

    private void RequireKnownPhysics()
    {
        if (Physics != Physics.Acoustic && !IsElastic)
            throw new ArgumentException(
                $"The time engine has only acoustic and elastic waves, not {Physics.Name} waves."
            );
    }

    private void RequireElasticFits(EarthModel model)
    {
        if (IsElastic && model.IsAnisotropic)
            throw new ArgumentException(
                "The time engine's elastic waves are isotropic. "
                    + "Leave out epsilon and delta, or use the frequency engine."
            );
        if (IsElastic && Storage == WavefieldStorage.Excitation)
            throw new ArgumentException(
                "Excitation storage keeps the arrivals of acoustic waves alone. For elastic waves, use another storage."
            );
    }

    private void RequireSteppable(EarthModel model)
    {
        RequireElasticFits(model);
        if (Attenuates(model) && Stability.LowestQ(model, IsElastic) is double lowest && lowest < Relaxation.LeastQ)
        {
            throw new ArgumentException(
                Invariant($"Q falls to {lowest:G4}, and the time engine needs at least {Relaxation.LeastQ}. ")
                    + "Raise it there, or use the frequency engine."
            );
        }

        if (!model.IsAnisotropic)
            return;
        ReadOnlySpan<double> epsilon = model.OrZero(Parameter.Epsilon).Values,
            delta = model.OrZero(Parameter.Delta).Values,
            tilt = model.OrZero(Parameter.Tilt).Values;
        for (int i = 0; i < delta.Length; i++)
        {
            if (delta[i] > epsilon[i])
            {
                throw new ArgumentException(
                    Invariant($"delta is {delta[i]:G9} and epsilon {epsilon[i]:G9} at {model.Grid.Describe(i)}. ")
                        + "Acoustic waves grow without limit where delta exceeds epsilon, so lower it to epsilon there."
                );
            }

            if (tilt[i] != 0 && (epsilon[i], delta[i]) != (0, 0))
            {
                throw new ArgumentException(
                    Invariant($"The anisotropy is tilted by {tilt[i]:G4} degrees at {model.Grid.Describe(i)}, ")
                        + "and the time engine's axis is vertical. Use the frequency engine, or leave out the tilt."
                );
            }
        }
    }

    // Raises the lower bounds on Q and Qs to what the engine takes. If either is unknown, returns the least of any Q.
    private double? LimitQ(CellBounds bounds)
    {
        if (!bounds.Unknowns.Any(unknown => Qualities.Contains(unknown.Parameter)))
            return null;
        return Math.Max(Relaxation.LeastQ, Qualities.Intersect(bounds.Model.Parameters).Min(Limit));

        double Limit(Parameter quality)
        {
            Span<double> lower = bounds.Lower.AsSpan(bounds.RangeOf(quality));
            if (lower.IsEmpty)
                return bounds.Model[quality].Min;
            TensorPrimitives.Max(lower, Relaxation.LeastQ, lower);
            TensorPrimitives.Min<double>(lower, bounds.Point.AsSpan(bounds.RangeOf(quality)), lower);
            return TensorPrimitives.Min<double>(lower);
        }
    }

    // To three digits, so that a Ricker wavelet gives its own peak frequency.
    internal double PeakFrequency()
    {
        double reach = Wavelet.Reach(Significant),
            step = Math.Pow(10, Math.Floor(Math.Log10(reach / 2)) - 2);
        return Enumerable.Range(1, (int)(reach / step)).Select(k => k * step).MaxBy(f => Wavelet.Spectrum(f).Magnitude);
    }

    /// <summary>
    /// Returns a copy with the time step that an inversion for vp would use under this upper bound, so that their data
    /// agree to the bit.
    /// </summary>
    public Engine Under(double? bound, EarthModel model) =>
        Copy(engine => engine._maxVelocity = Ceiling(model, bound, model.OrZero(Parameter.Epsilon).Max));

    /// <inheritdoc/>
    public Engine Within(EarthModel start, CellBounds bounds)
    {
        ArgumentNullException.ThrowIfNull(bounds);
        AnisotropicBounds.KeepDeltaUnderEpsilon(bounds);
        double? stated = bounds.Unknowns.FirstOrDefault(unknown => unknown.Parameter == Parameter.Vp)?.Max;
        double fastest = Ceiling(start, stated, TensorPrimitives.Max(AnisotropicBounds.HighestEpsilon(bounds)));
        AnisotropicBounds.LimitVelocity(bounds, fastest);
        double? leastQ = LimitQ(bounds);
        return Copy(engine => (engine._maxVelocity, engine.LeastQ) = (fastest, leastQ));
    }

    private double Ceiling(EarthModel model, double? bound, double epsilon) =>
        MaxVelocity
        ?? (
            bound is double vp
                ? Math.Max(vp * Stability.Speedup(epsilon), Stability.Fastest(model))
                : Discretization.DefaultVelocity(model)
        );
}
