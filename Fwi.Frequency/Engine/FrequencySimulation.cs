using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>
/// Runs a <see cref="FrequencyPass"/> at each of this rank's frequencies within the memory plan, and sums their results
/// in order.
/// </summary>
internal sealed class FrequencySimulation : ISimulation
{
    private readonly FrequencyEngine _engine;
    private readonly PaddedGrid _grid;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly Func<IWaveOperator> _newOperator;
    private readonly WorkShare _work;
    private readonly Dictionary<(int First, int End), ShotBatch[]> _batches;
    private readonly SortedSet<string> _warnings = new(StringComparer.Ordinal);
    private EarthModel _model;
    private Workload _workload;
    private MemoryPlan? _plan;
    private FactorSlot?[] _slots = [];
    private Workspace[] _workspaces = [];
    private bool _disposed;

    public FrequencySimulation(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        (_engine, _grid, _work) = (engine, engine.PaddedGrid(model, parameters), engine.Work);
        (_model, _parameters, _newOperator) = (model, parameters, IWaveOperator.For(_grid, parameters));
        _batches = _work
            .Parts.Select(part => (part.First, part.End))
            .Distinct()
            .ToDictionary(
                shots => shots,
                shots =>
                    ShotBatch.Of(_grid, engine.Survey, shots.First, shots.End, engine.SourceKind, engine.ReceiverKind)
            );
    }

    public IReadOnlyCollection<string> Warnings => _warnings;

    public void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation)
    {
        int done = 0;
        Prepare(model, Workload.Modelling);
        Fill(
            data,
            pass => pass.Simulate(pass.Panel(data)),
            _ => progress?.Report(++done / (double)_work.Parts.Count),
            cancellation
        );
    }

    public void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        Prepare(model, Workload.Linearized);
        Fill(data, pass => pass.Scatter(perturbation, pass.Panel(data)), null, cancellation);
    }

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation)
    {
        Prepare(model, Workload.Linearized);
        Sum(pass => pass.Migrate(pass.Panel(data)), null, image, cancellation);
    }

    public void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        Prepare(model, Workload.Gradient);
        double[]? energy = pseudoHessian.IsEmpty ? null : new double[_grid.Size];
        Sum(
            pass => pass.Gradient(_work.Pooled(response), energy is not null),
            energy is null ? null : workspace => TensorPrimitives.Add<double>(energy, workspace.Energy, energy),
            gradient,
            cancellation
        );
        if (energy is not null)
        {
            _engine.Cluster.Sum(energy);
            PseudoHessian.Fill(_grid, model, _parameters, energy, pseudoHessian);
        }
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
        Prepare(model, kind == HessianKind.Full ? Workload.FullHessian : Workload.Linearized);
        if (kind == HessianKind.GaussNewton)
            Sum(pass => pass.GaussNewton(_work.Pooled(response), direction), null, result, cancellation);
        else
            Sum(pass => pass.FullHessian(_work.Pooled(response), direction), null, result, cancellation);
    }

    public void Dispose()
    {
        _disposed = true;
        Release(keptSlots: 0);
    }

    private void Prepare(EarthModel model, Workload workload)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (model.IsAnisotropic && !_grid.IsAnisotropic)
            throw new ArgumentException("This simulation was started in isotropic rock, and the model is anisotropic.");
        workload = workload.Including(_workload);
        if (_plan is null || workload != _workload)
        {
            (_plan, _workload) = (MemoryPlan.For(_engine, _grid, _parameters, workload, model), workload);
            Release(_plan.Factorizations);
            _workspaces =
            [
                .. Enumerable
                    .Range(0, _plan.Frequencies)
                    .Select(_ => new Workspace(_grid, _plan, _newOperator(), _parameters.Count * _grid.Grid.Size)),
            ];
        }

        _model = model;
    }

    private void Release(int keptSlots)
    {
        foreach (IDisposable? resource in _slots.Skip(keptSlots).Concat<IDisposable?>(_workspaces))
            resource?.Dispose();
        Array.Resize(ref _slots, keptSlots);
        _workspaces = [];
    }

    private void Fill(
        double[] data,
        Action<FrequencyPass> work,
        Action<Workspace>? collect,
        CancellationToken cancellation
    )
    {
        Array.Clear(data);
        Run(work, collect, cancellation);
        _engine.Cluster.Sum(data);
    }

    private void Sum(
        Action<FrequencyPass> work,
        Action<Workspace>? collect,
        Span<double> result,
        CancellationToken cancellation
    )
    {
        double[] total = new double[result.Length];
        Run(
            work,
            workspace =>
            {
                TensorPrimitives.Add<double>(total, workspace.Result, total);
                collect?.Invoke(workspace);
            },
            cancellation
        );
        total.CopyTo(result);
        _engine.Cluster.Sum(result);
    }

    private void Run(Action<FrequencyPass> work, Action<Workspace>? collect, CancellationToken cancellation)
    {
        int known = _warnings.Count;
        Workers.InWaves(
            _work.Parts.Count,
            _workspaces.Length,
            _engine.Threads,
            (part, worker, threads) => work(Pass(part, worker, threads, cancellation)),
            (_, worker) => collect?.Invoke(_workspaces[worker])
        );
        if (_engine.Cluster.Any(_warnings.Count > known))
            _warnings.UnionWith(
                _engine
                    .Cluster.Gather(string.Join('\n', _warnings))
                    .SelectMany(all => all.Split('\n', StringSplitOptions.RemoveEmptyEntries))
            );
    }

    private FrequencyPass Pass(int part, int worker, int threads, CancellationToken cancellation)
    {
        // The first frequencies keep their own factors; the others share one slot for each worker.
        cancellation.ThrowIfCancellationRequested();
        var (frequency, first, end) = _work.Parts[part];
        int kept = _slots.Length - _workspaces.Length,
            index = part < kept || _slots.Length == _work.Parts.Count ? part : kept + worker;
        IWaveOperator helmholtz = _workspaces[worker].Helmholtz;
        helmholtz.MoveTo(_model, _engine.Omega(frequency), _engine.Attenuation(frequency), threads);
        IFactorization? factors =
            first == end
                ? null
                : (_slots[index] ??= new FactorSlot(_engine.Solver, _grid)).Factorize(
                    _model,
                    frequency,
                    helmholtz,
                    threads,
                    cancellation
                );
        if (factors?.Warning is { } warning)
        {
            lock (_warnings)
                _warnings.Add(warning);
        }

        return new FrequencyPass
        {
            Engine = _engine,
            Batches = _batches[(first, end)],
            Frequency = frequency,
            Factors = factors,
            Workspace = _workspaces[worker],
            Threads = threads,
            Cancellation = cancellation,
        };
    }
}
