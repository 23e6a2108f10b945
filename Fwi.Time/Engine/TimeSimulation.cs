using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.Intrinsics;

namespace Fwi.Time;

/// <summary>Runs this rank's shots, as many at once as the plan allows, and sums their results in order.</summary>
internal sealed class TimeSimulation : ISimulation, IApproximateInverse
{
    private readonly TimeEngine _engine;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly Discretization _scheme;
    private readonly ITimeBackEnd _backEnd;
    private readonly int[] _shots;
    private int _slots;

    public TimeSimulation(TimeEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        (_engine, _parameters, _scheme) = (engine, parameters, engine.Discretize(model));
        _shots = [.. engine.Layout.ShareOf(engine.Cluster).HeldShots];
        Components parts = engine.PartsOf(model, parameters);
        _backEnd = engine.DoublePrecision ? Host<double>(parts) : Host<float>(parts);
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
        Prepare(model, new ShotWork(Scatters: true));
        _backEnd.Perturb(perturbation);
        Fill(data, (run, shot, _) => run.Scatter([], data.AsSpan(Traces(shot))), null, cancellation);
    }

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation)
    {
        Prepare(model, new ShotWork(Returns: true, IsExact: true));
        Sum(
            image,
            [],
            (run, shot) =>
            {
                run.Forward([]);
                return data[Traces(shot)];
            },
            cancellation
        );
    }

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
        Prepare(model, new ShotWork(Returns: true, Images: images.Length));
        Sums[] totals = [.. images.Select((_, group) => _backEnd.NewSums(illuminates: group == 0))];
        var shots = new IShotSums[_slots][];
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
                            new TraceGroup(data, groups, group).AdjointSource(Only(shot), [], traces);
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
            Finish(total, image, total == totals[0] ? pseudoHessian : []);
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
        Prepare(model, new ShotWork(Returns: true));
        Sum(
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
        Prepare(model, new ShotWork(Scatters: true, Returns: true));
        _backEnd.Perturb(direction);
        Sum(
            result,
            [],
            (run, shot) =>
            {
                double[] modelled = NewTraces(shot),
                    scattered = NewTraces(shot),
                    adjointSource = NewTraces(shot);
                run.Scatter(modelled, scattered);
                response.AdjointSourceChange(Only(shot), modelled, scattered, kind, adjointSource);
                return adjointSource;
            },
            cancellation
        );
    }

    public void Invert(EarthModel model, IDataResponse response, Span<double> estimate, CancellationToken cancellation)
    {
        Prepare(model, new ShotWork(Returns: true));
        Sums total = _backEnd.NewSums(illuminates: false);
        var sums = new IShotSums[_slots];
        Run(
            (run, shot, slot) =>
            {
                Shot geometry = _engine.Survey.Shots[shot];
                var filter = new InverseFilter(
                    _engine,
                    _engine.Wavelets[shot % _engine.Wavelets.Count],
                    geometry,
                    model.Vp.Nearest(geometry.Source)
                );
                double[] residual = AdjointSource(run, shot, response);
                filter.Apply(residual);
                if (filter.UsesDipoles)
                    run.SendBackFrom([.. geometry.Receivers.Select(at => new Channel(at, PointKind.VerticalDipole))]);
                (sums[slot] = run.Backward(residual, illuminates: true)).DivideByEnergy(_engine.FreeSurface);
            },
            null,
            cancellation,
            slot => sums[slot].AddTo(total)
        );

        // The gradient by the logarithm of the impedance, over the squared strain rate, is a change of impedance.
        double[] gradient = new double[estimate.Length];
        Finish(total, gradient, []);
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

    public void Watch(EarthModel model, double[] times, Action<Snapshot> observer, CancellationToken cancellation)
    {
        Prepare(model, default);
        using IShotRun run = _backEnd.Start(0, 0, _engine.Threads, cancellation);
        PointKind kind = _engine.ReceiverKind;
        double start = _scheme.Clock.Start - (kind.IsVelocity() ? _scheme.Step / 2 : 0);
        int done = 0;
        foreach (double time in times)
        {
            int steps = (int)Math.Clamp(Math.Round((time - start) / _scheme.Step), 0, _scheme.Clock.Steps);
            if (steps > done)
                run.Step(done, steps);
            done = steps;

            // Before the first step all is at rest, at any time.
            observer(new Snapshot(steps == 0 ? time : start + (steps * _scheme.Step), run.Picture(kind)));
        }
    }

    // The first wave of shots runs some steps, after one that compiles the kernels.
    public TimeSpan EstimateModelling(EarthModel model, CancellationToken cancellation)
    {
        Prepare(model, default);
        double[] sizes =
        [
            .. _engine.Survey.Shots.Select((_, shot) => (double)_engine.Window(_scheme.Lattice, shot).Size),
        ];
        int width = _slots,
            steps = (int)Math.Min(Math.Max(8, 1e8 / sizes.Max()), _scheme.Clock.Steps);
        var times = new TimeSpan[width];
        Workers.InWaves(width, width, _engine.Threads, Rehearse, (_, _) => { });
        int middle = sizes.Length / 2;
        using IShotRun typical = _backEnd.Start(middle, 0, 1, cancellation);
        double moving = typical.Wavefront?.Share(_engine.Window(_scheme.Lattice, middle).Lines) ?? 1;
        return moving
            * times.Max()
            * (
                sizes.Average()
                / sizes[..width].Max()
                * Math.Ceiling((double)sizes.Length / width / _engine.Cluster.Size)
                * _scheme.Clock.Steps
                / steps
            );

        void Rehearse(int shot, int slot, int threads)
        {
            using IShotRun run = _backEnd.Start(shot, slot, threads, cancellation);
            run.Wavefront = null;
            run.Step(0, 1);
            var clock = Stopwatch.StartNew();
            run.Step(0, steps);
            times[slot] = clock.Elapsed;
        }
    }

    public void Dispose() => _backEnd.Dispose();

    private ITimeBackEnd Host<T>(Components parts)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        _engine.VectorBits switch
        {
            512 => new HostBackEnd<T, Simd512<T>, Vector512<T>>(_engine, _scheme, parts, _parameters),
            256 => new HostBackEnd<T, Simd256<T>, Vector256<T>>(_engine, _scheme, parts, _parameters),
            _ => new HostBackEnd<T, Simd128<T>, Vector128<T>>(_engine, _scheme, parts, _parameters),
        };

    private void Prepare(EarthModel model, ShotWork work) => _slots = _backEnd.Prepare(model, work);

    private double[] AdjointSource(IShotRun run, int shot, IDataResponse response)
    {
        double[] modelled = NewTraces(shot),
            adjointSource = NewTraces(shot);
        run.Forward(modelled);
        response.AdjointSource(Only(shot), modelled, adjointSource);
        return adjointSource;
    }

    // Sends back, for each shot, the traces that its forward run returns.
    private void Sum(
        Span<double> result,
        Span<double> pseudoHessian,
        Func<IShotRun, int, double[]> forward,
        CancellationToken cancellation
    )
    {
        bool illuminates = !pseudoHessian.IsEmpty;
        Sums total = _backEnd.NewSums(illuminates);
        var sums = new IShotSums[_slots];
        Run(
            (run, shot, slot) => sums[slot] = run.Backward(forward(run, shot), illuminates),
            null,
            cancellation,
            slot => sums[slot].AddTo(total)
        );
        Finish(total, result, pseudoHessian);
    }

    // From this rank's sums to the derivatives by the parameters, over all the ranks.
    private void Finish(Sums total, Span<double> result, Span<double> pseudoHessian)
    {
        _backEnd.ChainRule(total, result, pseudoHessian);
        _engine.Cluster.Sum(result);
        if (!pseudoHessian.IsEmpty)
            _engine.Cluster.Sum(pseudoHessian);
    }

    private void Fill(
        double[] data,
        Action<IShotRun, int, int> work,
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
        Action<IShotRun, int, int> work,
        IProgress<double>? progress,
        CancellationToken cancellation,
        Action<int>? collect = null
    ) =>
        Workers.InWaves(
            _shots.Length,
            _slots,
            _engine.Threads,
            (i, slot, threads) =>
            {
                using IShotRun run = _backEnd.Start(_shots[i], slot, threads, cancellation);
                work(run, _shots[i], slot);
            },
            (i, slot) =>
            {
                collect?.Invoke(slot);
                progress?.Report((i + 1.0) / _shots.Length);
            }
        );

    private static ShotRange Only(int shot) => new(0, shot, shot + 1);

    private Range Traces(int shot) =>
        (_engine.Layout.FirstTrace(shot) * _engine.Time.Samples)..(
            _engine.Layout.FirstTrace(shot + 1) * _engine.Time.Samples
        );

    private double[] NewTraces(int shot) =>
        new double[_engine.Survey.Shots[shot].Receivers.Length * _engine.Time.Samples];
}
