using System.Numerics.Tensors;

namespace Fwi.Time;

/// <summary>Runs this rank's shots, as many at once as the plan allows, and sums their results in order.</summary>
internal sealed class TimeSimulation : ISimulation, IApproximateInverse
{
    private readonly TimeEngine _engine;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly Discretization _scheme;
    private readonly ITimeBackEnd _backEnd;
    private readonly int[] _shots;
    private readonly Components _parts;
    private (int Slots, int Shots) _atOnce;
    private double[]?[] _traces = [];

    public TimeSimulation(TimeEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        (_engine, _parameters, _scheme) = (engine, parameters, engine.Discretize(model));
        _shots = [.. engine.Layout.ShareOf(engine.Cluster).HeldShots];
        _parts = engine.PartsOf(model, parameters);
        _backEnd = engine.OwnDevice?.BackEndFor(engine, _scheme, _parts, parameters)
            ?? HostBackEnd.For(engine, _scheme, _parts, parameters);
    }

    public IReadOnlyCollection<string> Warnings => [];

    public void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation)
    {
        Prepare(model, default);
        Fill(
            data,
            (run, shots, _) =>
            {
                run.ServesOnlyData = true;
                run.Forward(data.AsMemory(Traces(shots)));
            },
            progress,
            cancellation
        );
    }

    public void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        Prepare(model, new ShotWork(Scatters: true));
        _backEnd.Perturb(perturbation);
        Fill(data, (run, shots, _) => run.Scatter(default, data.AsMemory(Traces(shots))), null, cancellation);
    }

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation)
    {
        Prepare(model, new ShotWork(Returns: true, IsExact: true));
        Sum(
            image,
            [],
            (run, shots, _) =>
            {
                run.Forward(default);
                return data.AsMemory(Traces(shots));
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
        Sums[] totals = [.. images.Select((_, group) => NewSums(illuminates: group == 0))];
        var held = new IShotSums[_atOnce.Slots][];
        Run(
            (run, shots, slot) =>
            {
                run.Forward(default);
                double[] traces = NewTraces(shots);
                held[slot] =
                [
                    .. images.Select(
                        (_, group) =>
                        {
                            var chosen = new TraceGroup(data, groups, group);
                            ForEach(shots, (shot, own) => chosen.AdjointSource(shot, [], traces.AsSpan(own)));
                            return run.Backward(traces, illuminates: group == 0, group);
                        }
                    ),
                ];
            },
            progress,
            cancellation,
            slot =>
            {
                foreach (var (sums, total) in held[slot].Zip(totals))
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
            (run, shots, slot) =>
            {
                run.ServesOnlyData = !illuminates;
                return AdjointSource(run, shots, slot, response);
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
            (run, shots, _) =>
            {
                double[] modelled = NewTraces(shots),
                    scattered = NewTraces(shots),
                    adjointSource = NewTraces(shots);
                run.Scatter(modelled, scattered);
                ForEach(shots, (shot, own) =>
                    response.AdjointSourceChange(
                        shot,
                        modelled.AsSpan(own),
                        scattered.AsSpan(own),
                        kind,
                        adjointSource.AsSpan(own)
                    )
                );
                return adjointSource;
            },
            cancellation
        );
    }

    public void Invert(EarthModel model, IDataResponse response, Span<double> estimate, CancellationToken cancellation)
    {
        Prepare(model, new ShotWork(Returns: true));
        Sums total = NewSums(illuminates: false);
        var sums = new IShotSums[_atOnce.Slots];
        Run(
            (run, shots, slot) =>
            {
                Memory<double> residual = AdjointSource(run, shots, slot, response);
                ForEach(shots, (shot, own) =>
                {
                    InverseFilter filter = FilterOf(shot.First);
                    filter.Apply(residual.Span[own]);
                    if (filter.UsesDipoles)
                        run.SendBackFromDipoles(shot.First);
                });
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

        InverseFilter FilterOf(int shot)
        {
            Shot geometry = _engine.Survey.Shots[shot];
            Wavelet wavelet = _engine.Wavelets[shot % _engine.Wavelets.Count];
            return new(_engine, wavelet, geometry, model.Vp.Nearest(geometry.Source));
        }
    }

    public TimeSpan EstimateModelling(EarthModel model, CancellationToken cancellation)
    {
        Prepare(model, default);
        return _backEnd.EstimateModelling(cancellation);
    }

    public void Dispose() => _backEnd.Dispose();

    private void Prepare(EarthModel model, ShotWork work)
    {
        _atOnce = _backEnd.Prepare(model, work);
        Array.Resize(ref _traces, _atOnce.Slots);
    }

    private Sums NewSums(bool illuminates) => new(_scheme.Lattice, _parts, illuminates);

    // A batch's traces can be large, so each slot keeps their memory.
    private Memory<double> AdjointSource(IShotRun run, ShotRange shots, int slot, IDataResponse response)
    {
        int length = LengthOf(shots);
        if (_traces[slot]?.Length is not int held || held < 2 * length)
            _traces[slot] = GC.AllocateUninitializedArray<double>(2 * length);
        Memory<double> modelled = _traces[slot].AsMemory(0, length),
            adjointSource = _traces[slot].AsMemory(length, length);
        run.Forward(modelled);
        ForEach(shots, (shot, own) =>
        {
            adjointSource.Span[own].Clear();
            response.AdjointSource(shot, modelled.Span[own], adjointSource.Span[own]);
        });
        return adjointSource;
    }

    // Sends back the traces that each forward run returns.
    private void Sum(
        Span<double> result,
        Span<double> pseudoHessian,
        Func<IShotRun, ShotRange, int, Memory<double>> forward,
        CancellationToken cancellation
    )
    {
        bool illuminates = !pseudoHessian.IsEmpty;
        Sums total = NewSums(illuminates);
        var sums = new IShotSums[_atOnce.Slots];
        Run(
            (run, shots, slot) => sums[slot] = run.Backward(forward(run, shots, slot), illuminates),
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
        Action<IShotRun, ShotRange, int> work,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        Array.Clear(data);
        Run(work, progress, cancellation);
        if (!_engine.Layout.IsShare)
            _engine.Cluster.Sum(data);
    }

    // Calls work(run, shots, slot) for each batch of shots, and collect(slot) in their order.
    private void Run(
        Action<IShotRun, ShotRange, int> work,
        IProgress<double>? progress,
        CancellationToken cancellation,
        Action<int>? collect = null
    )
    {
        ShotRange[] batches = [.. _shots.Chunk(_atOnce.Shots).Select(own => new ShotRange(0, own[0], own[^1] + 1))];
        Workers.InWaves(
            batches.Length,
            _atOnce.Slots,
            _engine.Threads,
            (i, slot, threads) =>
            {
                using IShotRun run = _backEnd.Start(batches[i], slot, threads, cancellation);
                work(run, batches[i], slot);
            },
            (i, slot) =>
            {
                collect?.Invoke(slot);
                progress?.Report((i + 1.0) / batches.Length);
            }
        );
    }

    // Calls back for each of some shots, with its part of their traces.
    private void ForEach(ShotRange shots, Action<ShotRange, Range> work) =>
        Workers.For(shots.Count, _engine.Threads, i =>
        {
            ShotRange one = new(0, shots.First + i, shots.First + i + 1);
            work(one, LengthOf(shots with { End = one.First })..LengthOf(shots with { End = one.End }));
        });

    private Range Traces(ShotRange shots) =>
        (_engine.Layout.FirstTrace(shots.First) * _engine.Time.Samples)..(
            _engine.Layout.FirstTrace(shots.End) * _engine.Time.Samples
        );

    private int LengthOf(ShotRange shots) =>
        (_engine.Layout.FirstTrace(shots.End) - _engine.Layout.FirstTrace(shots.First)) * _engine.Time.Samples;

    private double[] NewTraces(ShotRange shots) => new double[LengthOf(shots)];
}
