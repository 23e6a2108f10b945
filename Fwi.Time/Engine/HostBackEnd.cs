using System.Numerics;
using static Fwi.Text;

namespace Fwi.Time;

/// <summary>The processor as a back end, for one precision and one width of vector.</summary>
internal sealed class HostBackEnd<T, TSimd, TLanes>(
    TimeEngine engine,
    Discretization scheme,
    Components parts,
    IReadOnlyList<Parameter> parameters
) : ITimeBackEnd
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private readonly TraceSampler<T> _sampler = new(scheme.Clock, engine.Time.Samples, engine.Threads);
    private readonly Lazy<double[]>[] _integrals =
    [
        .. engine.Wavelets.Select(wavelet => new Lazy<double[]>(() => scheme.Clock.Integral(wavelet))),
    ];
    private Medium<T>? _medium,
        _change;
    private IMediumMap<T>? _map;
    private BoundaryRows<T>? _boundaries;
    private double _factor;
    private double[] _fastest = [];
    private ShotWork _work;
    private Workspace<T>[] _workspaces = [];
    private bool _disposed;

    private IMediumMap<T> Map => _map ?? throw new InvalidOperationException("No model is set.");

    private Medium<T> Medium => _medium ??= new(scheme.Lattice, parts);

    public int Prepare(EarthModel model, ShotWork work)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);

        // Gradients and Hessian products often alternate, so one plan of memory serves both.
        work = work.Returns ? work with { Scatters = work.Scatters || _work.Scatters } : work;
        if (_workspaces.Length == 0 || work != _work)
        {
            var plan = StorageBudget.Plan(engine, scheme.Lattice, scheme.Clock, parts, work);
            Array.ForEach(_workspaces, workspace => workspace.Dispose());
            _workspaces = [];
            (_workspaces, _work) = ([.. Enumerable.Range(0, plan.Shots).Select(_ => new Workspace<T>(plan))], work);
        }

        if (ReferenceEquals(_map?.Model, model))
            return _workspaces.Length;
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
        _boundaries = _map is ElasticMap<T> elastic ? new(scheme.Lattice, elastic.Boundaries) : null;
        _map.Fill(Medium);
        return _workspaces.Length;
    }

    public void Perturb(double[] direction) =>
        _factor = Map.Derivative(direction, _change ??= new(scheme.Lattice, parts));

    public IShotRun Start(int shot, int slot, int threads, CancellationToken cancellation)
    {
        var (geometry, plan, own) = (engine.Survey.Shots[shot], _workspaces[slot].Plan, shot % _integrals.Length);
        var (source, kind) = engine.SourcesOf(geometry).First();
        ShotWindow window = engine.Window(scheme.Lattice, shot);
        double ghost = 2 * (source.Z - engine.Grid.Z.Origin) / Map.Model.Vp.Nearest(source);

        // What the wavefront skips is under the rounding of float32. Float64 is for checks, which would see it.
        bool stepsAll = engine.DoublePrecision || engine.StepsEveryCell;
        IStep<T> step = _boundaries is null
            ? new AcousticStep<T, TSimd, TLanes>(scheme, Medium, window)
            : new ElasticStep<T, TSimd, TLanes>(scheme, Medium, window, _boundaries);
        return new ShotRun<T, TSimd, TLanes>(
            engine,
            scheme,
            (parts, step),
            (geometry, window),
            _integrals[own].Value,
            _workspaces[slot]
        )
        {
            Sampler = _sampler,
            Change = (_change, _factor),
            Wavefront = stepsAll ? null : new(scheme, window, geometry, _fastest),
            Pulse =
                plan.Arrivals > 0
                    ? new(engine, engine.Time, kind, engine.Wavelets[own], ghost, plan.Stride * scheme.Step)
                    : null,
            Threads = threads,
            Cancellation = cancellation,
        };
    }

    public Sums NewSums(bool illuminates) => new(scheme.Lattice, parts, illuminates);

    public void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian)
    {
        Map.Adjoint(total, gradient);
        if (!pseudoHessian.IsEmpty)
            Map.PseudoHessian(total.Energy, pseudoHessian);
    }

    public void Dispose()
    {
        _disposed = true;
        foreach (IDisposable? resource in (IDisposable?[])[_medium, _change, .. _workspaces])
            resource?.Dispose();
    }
}
