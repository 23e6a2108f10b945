using System.Diagnostics;
using System.Numerics;
using System.Runtime.Intrinsics;

namespace Fwi.Time;

/// <summary>The processor as a back end. It runs one shot in each slot, and can also show a wavefield.</summary>
internal abstract class HostBackEnd : ITimeBackEnd
{
    /// <summary>Returns the back end for an engine's precision and width of vector.</summary>
    public static HostBackEnd For(
        TimeEngine engine,
        Discretization scheme,
        Components parts,
        IReadOnlyList<Parameter> parameters
    )
    {
        return engine.DoublePrecision ? In<double>() : In<float>();

        HostBackEnd In<T>()
            where T : unmanaged, IFloatingPointIeee754<T> =>
            engine.VectorBits switch
            {
                512 => new HostBackEnd<T, Simd512<T>, Vector512<T>>(engine, scheme, parts, parameters),
                256 => new HostBackEnd<T, Simd256<T>, Vector256<T>>(engine, scheme, parts, parameters),
                _ => new HostBackEnd<T, Simd128<T>, Vector128<T>>(engine, scheme, parts, parameters),
            };
    }

    public abstract (int Slots, int Shots) Prepare(EarthModel model, ShotWork work);

    public abstract void Perturb(double[] direction);

    public abstract IShotRun Start(ShotRange shots, int slot, int threads, CancellationToken cancellation);

    public abstract void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian);

    public abstract TimeSpan EstimateModelling(CancellationToken cancellation);

    /// <summary>Shows the first shot's waves at some rising times. Its window must cover the grid.</summary>
    public abstract void Watch(double[] times, Action<Snapshot> observer, CancellationToken cancellation);

    public abstract void Dispose();
}

/// <summary>That back end for one precision and one width of vector.</summary>
internal sealed class HostBackEnd<T, TSimd, TLanes>(
    TimeEngine engine,
    Discretization scheme,
    Components parts,
    IReadOnlyList<Parameter> parameters
) : HostBackEnd
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSimd : ISimd<TLanes, T>
    where TLanes : struct
{
    private readonly ModelOnLattice<T> _model = new(engine, scheme, parts, parameters);
    private ShotWork _work;
    private Workspace<T>[] _workspaces = [];
    private bool _disposed;

    public override (int Slots, int Shots) Prepare(EarthModel model, ShotWork work)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        work = work.After(_work);
        if (_workspaces.Length == 0 || work != _work)
        {
            var plan = StorageBudget.Plan(engine, scheme.Lattice, scheme.Clock, parts, work);
            Array.ForEach(_workspaces, workspace => workspace.Dispose());
            _workspaces = [];
            (_workspaces, _work) = ([.. Enumerable.Range(0, plan.Shots).Select(_ => new Workspace<T>(plan))], work);
        }

        _model.MoveTo(model);
        return (_workspaces.Length, 1);
    }

    public override void Perturb(double[] direction) => _model.Perturb(direction);

    public override IShotRun Start(ShotRange shots, int slot, int threads, CancellationToken cancellation) =>
        Start(shots.First, slot, threads, cancellation);

    public override void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian) =>
        _model.ChainRule(total, gradient, pseudoHessian);

    // The first wave of shots runs some steps, after one that compiles the kernels.
    public override TimeSpan EstimateModelling(CancellationToken cancellation)
    {
        double[] sizes = [.. engine.Survey.Shots.Select((_, shot) => (double)engine.Window(scheme.Lattice, shot).Size)];
        int width = _workspaces.Length,
            steps = (int)Math.Min(Math.Max(8, 1e8 / sizes.Max()), scheme.Clock.Steps);
        var times = new TimeSpan[width];
        Workers.InWaves(width, width, engine.Threads, Rehearse, (_, _) => { });
        ShotWindow middle = engine.Window(scheme.Lattice, sizes.Length / 2);
        double moving = _model.WavefrontOf(sizes.Length / 2, middle)?.Share(middle.Lines) ?? 1,
            waves = Math.Ceiling((double)sizes.Length / width / engine.Cluster.Size);
        return moving * times.Max() * (sizes.Average() / sizes[..width].Max() * waves * scheme.Clock.Steps / steps);

        void Rehearse(int shot, int slot, int threads)
        {
            using ShotRun<T, TSimd, TLanes> run = Start(shot, slot, threads, cancellation);
            run.Wavefront = null;
            run.Step(0, 1);
            var clock = Stopwatch.StartNew();
            run.Step(0, steps);
            times[slot] = clock.Elapsed;
        }
    }

    public override void Watch(double[] times, Action<Snapshot> observer, CancellationToken cancellation)
    {
        using ShotRun<T, TSimd, TLanes> run = Start(0, 0, engine.Threads, cancellation);
        PointKind kind = engine.ReceiverKind;
        double start = scheme.Clock.Start - (kind.IsVelocity() ? scheme.Step / 2 : 0);
        int done = 0;
        foreach (double time in times)
        {
            int steps = (int)Math.Clamp(Math.Round((time - start) / scheme.Step), 0, scheme.Clock.Steps);
            if (steps > done)
                run.Step(done, steps);
            done = steps;

            // Before the first step all is at rest, at any time.
            observer(new Snapshot(steps == 0 ? time : start + (steps * scheme.Step), run.Picture(kind)));
        }
    }

    public override void Dispose()
    {
        _disposed = true;
        foreach (IDisposable resource in (IDisposable[])[_model, .. _workspaces])
            resource.Dispose();
    }

    private ShotRun<T, TSimd, TLanes> Start(int shot, int slot, int threads, CancellationToken cancellation)
    {
        var (geometry, plan) = (engine.Survey.Shots[shot], _workspaces[slot].Plan);
        var (source, kind) = engine.SourcesOf(geometry).First();
        ShotWindow window = engine.Window(scheme.Lattice, shot);
        Wavelet wavelet = engine.Wavelets[shot % engine.Wavelets.Count];
        double ghost = 2 * (source.Z - engine.Grid.Z.Origin) / _model.Model.Vp.Nearest(source);
        IStep<T> step = _model.Boundaries is { } boundaries
            ? new ElasticStep<T, TSimd, TLanes>(scheme, _model.Medium, window, boundaries)
            : new AcousticStep<T, TSimd, TLanes>(scheme, _model.Medium, window);
        return new(
            [.. engine.ReceiversOf(geometry)],
            scheme,
            (parts, step),
            window,
            _model.SignalOf(shot),
            _workspaces[slot]
        )
        {
            Sampler = _model.Sampler,
            Change = _model.Change,
            Wavefront = _model.WavefrontOf(shot, window),
            Pulse =
                plan.Arrivals > 0 ? new(engine, engine.Time, kind, wavelet, ghost, plan.Stride * scheme.Step) : null,
            Threads = threads,
            Cancellation = cancellation,
        };
    }
}
