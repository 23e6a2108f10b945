using System.Numerics;
using static Fwi.Text;

namespace Fwi.Time;

/// <summary>
/// What every back end needs of the model and the wavelets: the medium, its change, and the chain rule.
/// </summary>
internal sealed class ModelOnLattice<T>(
    TimeEngine engine,
    Discretization scheme,
    Components parts,
    IReadOnlyList<Parameter> parameters
) : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Lazy<double[]>[] _integrals =
    [
        .. engine.Wavelets.Select(wavelet => new Lazy<double[]>(() => scheme.Clock.Integral(wavelet))),
    ];
    private Medium<T>? _medium;
    private IMediumMap<T>? _map;
    private double[] _fastest = [];

    public EarthModel Model => Map.Model;

    public Medium<T> Medium => _medium ??= new(scheme.Lattice, parts);

    /// <summary>The change of the medium that scatters, and the factor on it.</summary>
    public (Medium<T>? Medium, double Factor) Change { get; private set; }

    /// <summary>The corrections at a solid's boundaries, or null for acoustic waves.</summary>
    public BoundaryRows<T>? Boundaries { get; private set; }

    public TraceSampler<T> Sampler { get; } = new(scheme.Clock, engine.Time.Samples, engine.Threads);

    private IMediumMap<T> Map => _map ?? throw new InvalidOperationException("No model is set.");

    /// <summary>Sets the model, and returns whether it is another than before.</summary>
    public bool MoveTo(EarthModel model)
    {
        if (ReferenceEquals(_map?.Model, model))
            return false;
        engine.Physics.Validate(model);
        if (parts.IsElastic && scheme.Relaxation is { } relaxation)
            new ElasticModuli(model, isLossy: true).RequirePositive(relaxation);
        if (scheme.LongestStep(model, engine.Threads) is double limit && limit < scheme.Step)
            throw new UnstableModelException(
                Invariant($"The model needs a step under {limit:G4} s, and it was fixed at {scheme.Step:G4} s ")
                    + Invariant($"for waves up to {scheme.MaxVelocity:G6} m/s. Raise the engine's fastest velocity.")
            );
        double speedup = scheme.Speedup(model);
        _fastest = Array.ConvertAll(Stability.FastestInRows(model), velocity => speedup * velocity);
        _map = parts.IsElastic
            ? new ElasticMap<T>(scheme, parts, parameters, model, engine.Threads)
            : new MediumMap<T>(scheme, parts, parameters, model, engine.Threads);
        Boundaries = _map is ElasticMap<T> elastic ? new(scheme.Lattice, elastic.Boundaries) : null;
        _map.Fill(Medium);
        return true;
    }

    public void Perturb(double[] direction)
    {
        Medium<T> change = Change.Medium ?? new(scheme.Lattice, parts);
        Change = (change, Map.Derivative(direction, change));
    }

    public ShotSignal<T> SignalOf(int shot) =>
        new(engine, scheme, engine.Survey.Shots[shot], _integrals[shot % _integrals.Length].Value);

    /// <summary>
    /// Returns how far a shot's waves may have come at each step, or null if every cell must be stepped.
    /// </summary>
    /// <remarks>What a wavefront skips is under the rounding of float32. Float64 is for checks, which would see
    /// it.</remarks>
    public Wavefront? WavefrontOf(int shot, ShotWindow window) =>
        engine.DoublePrecision || engine.StepsEveryCell
            ? null
            : new(scheme, window, engine.Survey.Shots[shot], _fastest);

    /// <inheritdoc cref="ITimeBackEnd.ChainRule"/>
    public void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian)
    {
        Map.Adjoint(total, gradient);
        if (!pseudoHessian.IsEmpty)
            Map.PseudoHessian(total.Energy, pseudoHessian);
    }

    public void Dispose()
    {
        _medium?.Dispose();
        Change.Medium?.Dispose();
    }
}
