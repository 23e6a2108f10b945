using System.Numerics;
using System.Numerics.Tensors;
using static Fwi.Text;

namespace Fwi.Time;

/// <summary>Runs this rank's shots, as many at once as the plan allows, and sums their results in order.</summary>
internal sealed partial class TimeSimulation<T, TLanes> : ISimulation, IApproximateInverse, IStepped
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<TLanes, T>
{
    private readonly TimeEngine _engine;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly Discretization _scheme;
    private readonly Components _parts;
    private readonly Lazy<TraceSampler<T>> _sampler;
    private readonly Lazy<double[]>[] _integrals;
    private readonly int[] _shots;
    private Medium<T>? _medium,
        _change;
    private MediumMap<T>? _map;
    private double[] _fastest = [];
    private ShotWork _workload;
    private Workspace<T>[] _workspaces = [];
    private bool _disposed;

    public TimeSimulation(TimeEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        (_engine, _parameters, _scheme, _parts) = (
            engine,
            parameters,
            new Discretization(engine, model),
            Components.Of(engine, model, parameters)
        );
        _shots = [.. engine.Layout.ShareOf(engine.Cluster).HeldShots];
        _sampler = new(() => new TraceSampler<T>(_scheme.Clock, engine.Time.Samples, engine.Threads));
        _integrals = [.. engine.Wavelets.Select(wavelet => new Lazy<double[]>(() => _scheme.Clock.Integral(wavelet)))];
    }

    public IReadOnlyCollection<string> Warnings => [];

    public void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation)
    {
        Prepare(model, default);
        Fill(
            data,
            (run, shot, _) =>
            {
                run.ServesOnlyData = true;
                run.Forward(data.AsSpan(Traces(shot)));
            },
            progress,
            cancellation
        );
    }

    public void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        double factor = Perturb(Prepare(model, new ShotWork(Scatters: true)), perturbation);
        Fill(data, (run, shot, _) => run.Forward([], _change, factor, data.AsSpan(Traces(shot))), null, cancellation);
    }

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation) =>
        Sum(
            Prepare(model, new ShotWork(Returns: true, IsExact: true)),
            image,
            [],
            (run, shot) =>
            {
                run.Forward([]);
                return data[Traces(shot)];
            },
            cancellation
        );

    public void MigrateGroups(
        EarthModel model,
        SeismicData data,
        int[] groups,
        double[][] images,
        double[] pseudoHessian,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        // One forward wavefield serves every group. A shot holds all its sums until its turn to add them.
        MediumMap<T> map = Prepare(model, new ShotWork(Returns: true, Images: images.Length));
        Sums[] totals = [.. images.Select((_, group) => new Sums(_scheme.Lattice, _parts, illuminates: group == 0))];
        var shots = new WindowSums<T>[_workspaces.Length][];
        Run(
            (run, shot, slot) =>
            {
                run.Forward([]);
                double[] traces = NewTraces(shot);
                shots[slot] =
                [
                    .. images.Select(
                        (_, group) =>
                        {
                            new TraceGroup(data, groups, group).AdjointSource(
                                new ShotRange(0, shot, shot + 1),
                                [],
                                traces
                            );
                            return run.Backward(traces, illuminates: group == 0, group);
                        }
                    ),
                ];
            },
            progress,
            cancellation,
            slot =>
            {
                foreach (var (sums, total) in shots[slot].Zip(totals))
                    sums.AddTo(total);
            }
        );
        foreach (var (total, image) in totals.Zip(images))
            Finish(map, total, image, total == totals[0] ? pseudoHessian : []);
    }

    public void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        _engine.RequireGradient(_parameters);
        bool illuminates = !pseudoHessian.IsEmpty;
        Sum(
            Prepare(model, new ShotWork(Returns: true)),
            gradient,
            pseudoHessian,
            (run, shot) =>
            {
                run.ServesOnlyData = !illuminates;
                return AdjointSource(run, shot, response);
            },
            cancellation
        );
    }

    public void ApplyHessian(
        EarthModel model,
        IDataResponse response,
        HessianKind kind,
        double[] direction,
        Span<double> result,
        CancellationToken cancellation
    )
    {
        _engine.RequireHessian(kind);
        MediumMap<T> map = Prepare(model, new ShotWork(Scatters: true, Returns: true));
        double factor = Perturb(map, direction);
        Sum(
            map,
            result,
            [],
            (run, shot) =>
            {
                double[] modelled = NewTraces(shot),
                    scattered = NewTraces(shot),
                    adjointSource = NewTraces(shot);
                run.Forward(modelled, _change, factor, scattered);
                response.AdjointSourceChange(
                    new ShotRange(0, shot, shot + 1),
                    modelled,
                    scattered,
                    kind,
                    adjointSource
                );
                return adjointSource;
            },
            cancellation
        );
    }

    public void Invert(EarthModel model, IDataResponse response, Span<double> estimate, CancellationToken cancellation)
    {
        MediumMap<T> map = Prepare(model, new ShotWork(Returns: true));
        var total = new Sums(_scheme.Lattice, _parts, illuminates: false);
        var sums = new WindowSums<T>[_workspaces.Length];
        Run(
            (run, shot, slot) =>
            {
                Shot geometry = _engine.Survey.Shots[shot];
                var filter = new InverseFilter(_engine, WaveletOf(shot), geometry, model.Vp.Nearest(geometry.Source));
                double[] residual = AdjointSource(run, shot, response);
                filter.Apply(residual);
                if (filter.UsesDipoles)
                    run.SendBackFrom(geometry.Receivers, PointKind.VerticalDipole);
                (sums[slot] = run.Backward(residual, illuminates: true)).DivideByEnergy(_engine.FreeSurface);
            },
            null,
            cancellation,
            slot => sums[slot].AddTo(total)
        );

        // The gradient by the logarithm of the impedance, over the squared strain rate, is a change of impedance.
        double[] gradient = new double[estimate.Length];
        Finish(map, total, gradient, []);
        TensorPrimitives.Multiply(gradient, model[Parameter.Impedance].Values, gradient);

        // An edge cell's gradient holds the padding's too, so it takes its inner neighbour's instead.
        Axis[] axes = _scheme.Lattice.Axes;
        for (int cell = 0; cell < gradient.Length; cell++)
        {
            int inner = cell;
            for (int a = 0, stride = 1; a < axes.Length; stride *= axes[a].Count, a++)
            {
                int count = axes[a].Count,
                    node = cell / stride % count;
                if (count >= 3)
                    inner += stride * (Math.Clamp(node, 1, count - 2) - node);
            }
            estimate[cell] = gradient[inner];
        }
    }

    public void Dispose()
    {
        _disposed = true;
        foreach (IDisposable? resource in (IDisposable?[])[_medium, _change, .. _workspaces])
            resource?.Dispose();
    }

    private MediumMap<T> Prepare(EarthModel model, ShotWork workload)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);

        // Gradients and Hessian products often alternate. One plan of memory serves both, so it is not allocated again
        // each time.
        workload = workload.Returns ? workload with { Scatters = workload.Scatters || _workload.Scatters } : workload;
        if (_workspaces.Length == 0 || workload != _workload)
        {
            var plan = StoragePlan.For(_engine, _scheme.Lattice, _scheme.Clock, _parts, workload);
            Array.ForEach(_workspaces, workspace => workspace.Dispose());
            _workspaces = [];
            (_workspaces, _workload) = (
                [.. Enumerable.Range(0, plan.Shots).Select(_ => new Workspace<T>(plan))],
                workload
            );
        }

        if (_map is not null && ReferenceEquals(_map.Model, model))
            return _map;
        if (_scheme.LongestStep(model, _engine.Threads) is double limit && limit < _scheme.Step)
        {
            throw new UnstableModelException(
                Invariant($"The model needs a step under {limit:G4} s, and it was fixed at {_scheme.Step:G4} s ")
                    + Invariant($"for waves up to {_scheme.MaxVelocity:G6} m/s. Raise the engine's fastest velocity.")
            );
        }

        double speedup = _scheme.Relaxation?.Speedup(model[Parameter.Q].Min) ?? 1;
        _fastest = Array.ConvertAll(Stability.FastestInRows(model), velocity => speedup * velocity);
        _map = new MediumMap<T>(_scheme, _parts, _parameters, model, _engine.Threads);
        _map.Fill(_medium ??= new Medium<T>(_scheme.Lattice, _parts));
        return _map;
    }

    private double[] AdjointSource(ShotRun<T, TLanes> run, int shot, IDataResponse response)
    {
        double[] modelled = NewTraces(shot),
            adjointSource = NewTraces(shot);
        run.Forward(modelled);
        response.AdjointSource(new ShotRange(0, shot, shot + 1), modelled, adjointSource);
        return adjointSource;
    }

    private double Perturb(MediumMap<T> map, double[] direction) =>
        map.Derivative(direction, _change ??= new Medium<T>(_scheme.Lattice, _parts));

    // Sends back, for each shot, the traces that its forward run returns.
    private void Sum(
        MediumMap<T> map,
        Span<double> result,
        Span<double> pseudoHessian,
        Func<ShotRun<T, TLanes>, int, double[]> forward,
        CancellationToken cancellation
    )
    {
        bool illuminates = !pseudoHessian.IsEmpty;
        var total = new Sums(_scheme.Lattice, _parts, illuminates);
        var sums = new WindowSums<T>[_workspaces.Length];
        Run(
            (run, shot, slot) => sums[slot] = run.Backward(forward(run, shot), illuminates),
            null,
            cancellation,
            slot => sums[slot].AddTo(total)
        );
        Finish(map, total, result, pseudoHessian);
    }

    // From this rank's sums to the derivatives by the parameters, over all the ranks.
    private void Finish(MediumMap<T> map, Sums total, Span<double> result, Span<double> pseudoHessian)
    {
        map.Adjoint(total, result);
        _engine.Cluster.Sum(result);
        if (pseudoHessian.IsEmpty)
            return;
        map.PseudoHessian(total.Energy, pseudoHessian);
        _engine.Cluster.Sum(pseudoHessian);
    }

    private void Fill(
        double[] data,
        Action<ShotRun<T, TLanes>, int, int> work,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        Array.Clear(data);
        Run(work, progress, cancellation);
        if (!_engine.Layout.IsShare)
            _engine.Cluster.Sum(data);
    }

    // Calls work(run, shot, slot) for each shot, and collect(slot) in their order.
    private void Run(
        Action<ShotRun<T, TLanes>, int, int> work,
        IProgress<double>? progress,
        CancellationToken cancellation,
        Action<int>? collect = null
    ) =>
        Workers.InWaves(
            _shots.Length,
            _workspaces.Length,
            _engine.Threads,
            (i, slot, threads) =>
            {
                using ShotRun<T, TLanes> run = NewRun(_shots[i], slot, threads, cancellation);
                work(run, _shots[i], slot);
            },
            (i, slot) =>
            {
                collect?.Invoke(slot);
                progress?.Report((i + 1.0) / _shots.Length);
            }
        );

    private ShotRun<T, TLanes> NewRun(
        int shot,
        int slot,
        int threads,
        CancellationToken cancellation,
        bool stepsAll = false
    )
    {
        if (_medium is null || _map is null)
            throw new InvalidOperationException("No model is set.");
        var (source, plan) = (_engine.Survey.Shots[shot].Source, _workspaces[slot].Plan);
        double ghost = 2 * (source.Z - _engine.Grid.Z.Origin) / _map.Model.Vp.Nearest(source);
        return new(_engine, _scheme, _medium, shot, _integrals[shot % _integrals.Length].Value, _workspaces[slot])
        {
            Sampler = _sampler.Value,
            Wavefront = stepsAll ? null : WavefrontOf(shot),
            Pulse = plan.Arrivals > 0 ? new Pulse(_engine, WaveletOf(shot), ghost, plan.Stride * _scheme.Step) : null,
            Threads = threads,
            Cancellation = cancellation,
        };
    }

    // What is skipped is under the rounding of float32. Float64 is for checks, which would see it.
    private Wavefront? WavefrontOf(int shot) =>
        _engine.DoublePrecision || _engine.StepsEveryCell
            ? null
            : new(_scheme, _engine.Window(_scheme.Lattice, shot), _engine.Survey.Shots[shot], _fastest);

    private Wavelet WaveletOf(int shot) => _engine.Wavelets[shot % _engine.Wavelets.Count];

    private Range Traces(int shot) =>
        (_engine.Layout.FirstTrace(shot) * _engine.Time.Samples)..(
            _engine.Layout.FirstTrace(shot + 1) * _engine.Time.Samples
        );

    private double[] NewTraces(int shot) =>
        new double[_engine.Survey.Shots[shot].Receivers.Length * _engine.Time.Samples];
}
