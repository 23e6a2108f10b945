using System.Collections.Concurrent;
using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>
/// Runs a <see cref="FrequencyPass"/> at each of this rank's frequencies within the memory plan, and sums their results
/// in order.
/// </summary>
internal sealed class FrequencySimulation : ISimulation
{
    private readonly FrequencyEngine _engine;
    private readonly IScheme _scheme;
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly WorkShare _work;
    private readonly ConcurrentDictionary<(IMesh Mesh, int First, int End), ShotBatch[]> _batches = [];
    private readonly SortedSet<string> _warnings = new(StringComparer.Ordinal);
    private EarthModel _model;
    private Workload _workload;
    private MemoryPlan? _plan;

    // Each frequency's cross-line terms, and for each term its own factors and workspace.
    private readonly CrosslineTerm[][] _terms;
    private FactorSlot[]?[] _slots = [];
    private Workspace[]?[] _workspaces = [];
    private double[]? _total;
    private bool _disposed;

    public FrequencySimulation(FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        (_engine, _scheme, _work) = (engine, engine.SchemeFor(model, parameters), engine.Work);
        (_model, _parameters) = (model, parameters);
        _terms = CrosslineTerms.Of(engine, model, _warnings);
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
        double[]? energy = pseudoHessian.IsEmpty ? null : new double[_scheme.IlluminationSize];
        Sum(
            pass => pass.Gradient(_work.Pooled(response), energy is not null),
            energy is null ? null : workspace => workspace.Mesh.AddIllumination(workspace.Energy, energy),
            gradient,
            cancellation
        );
        if (energy is not null)
        {
            _engine.Cluster.Sum(energy);
            _scheme.FillPseudoHessian(model, energy, pseudoHessian);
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
        if (_scheme.Validate(model) is { } warning)
            _warnings.Add(warning);
        workload = workload.Including(_workload);
        if (_plan is null || workload != _workload)
        {
            (_plan, _workload) = (MemoryPlan.For(_engine, _scheme, workload), workload);
            Release(_plan.Factorizations);
            _workspaces = new Workspace[_plan.Frequencies][];
        }

        _model = model;
    }

    private void Release(int keptSlots)
    {
        IEnumerable<IDisposable[]?> held = _slots.Skip(keptSlots).Concat<IDisposable[]?>(_workspaces);
        foreach (IDisposable resource in held.SelectMany(terms => terms ?? []))
            resource.Dispose();
        Array.Resize(ref _slots, keptSlots);
        _workspaces = [];
    }

    private void Fill(
        double[] data,
        Action<IFrequencyPass> work,
        Action<Workspace>? collect,
        CancellationToken cancellation
    )
    {
        Array.Clear(data);
        Run(work, collect, cancellation);
        _engine.Cluster.Sum(data);
    }

    private void Sum(
        Action<IFrequencyPass> work,
        Action<Workspace>? collect,
        Span<double> result,
        CancellationToken cancellation
    )
    {
        double[] total = _total ??= new double[result.Length];
        Array.Clear(total);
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

    private void Run(Action<IFrequencyPass> work, Action<Workspace>? collect, CancellationToken cancellation)
    {
        int known = _warnings.Count;

        // Frequencies that have several threads take twice their share, so that threads which are done with one can
        // join another.
        int Offered(int share) => share == 1 ? 1 : Math.Min(_engine.Threads, 2 * share);
        Workers.InWaves(
            _work.Parts.Count,
            _workspaces.Length,
            _engine.Threads,
            (part, worker, threads) => work(Pass(part, worker, Offered(threads), cancellation)),
            (_, worker) => collect?.Invoke(_workspaces[worker]![0])
        );
        if (_engine.Cluster.Any(_warnings.Count > known))
            _warnings.UnionWith(
                _engine
                    .Cluster.Gather(string.Join('\n', _warnings))
                    .SelectMany(all => all.Split('\n', StringSplitOptions.RemoveEmptyEntries))
            );
    }

    private T[] ForEachTerm<T>(Func<T> create) => [.. Enumerable.Range(0, _engine.Terms).Select(_ => create())];

    private IFrequencyPass Pass(int part, int worker, int threads, CancellationToken cancellation)
    {
        var (frequency, first, end) = _work.Parts[part];
        IMesh mesh = _scheme.MeshAt(frequency);
        ShotBatch[] batches = _batches.GetOrAdd((mesh, first, end), _ =>
            ShotBatch.Of(mesh, _engine, _engine.IsSwapped, first, end)
        );

        // The first frequencies keep their own factors; the others share one slot for each worker.
        int kept = _slots.Length - _workspaces.Length,
            index = part < kept || _slots.Length == _work.Parts.Count ? part : kept + worker;
        int modelSize = _parameters.Count * _engine.Grid.Size;
        Workspace[] workspaces = _workspaces[worker] ??= ForEachTerm(() => new Workspace(mesh, _plan!, modelSize));
        FrequencyPass[] terms = [.. workspaces.Select(TermPass)];
        return terms is [var line] ? line : new PointSourcePass(terms);

        FrequencyPass TermPass(Workspace workspace, int term)
        {
            cancellation.ThrowIfCancellationRequested();
            CrosslineTerm crossline = _terms[frequency][term];
            workspace.MoveTo(mesh);
            IWaveEquation equation = workspace.Equation;
            equation.MoveTo(
                _model,
                _engine.Omega(frequency),
                _engine.Attenuation(frequency),
                threads,
                crossline.SquaredWavenumber
            );
            FactorSlot slot = (_slots[index] ??= ForEachTerm(() => new FactorSlot()))[term];
            IFactors? factors =
                first == end ? null : slot.Factorize(_model, frequency, equation, threads, cancellation);
            if (factors?.Warning is { } warning)
            {
                lock (_warnings)
                    _warnings.Add(warning);
            }

            return new FrequencyPass
            {
                Engine = _engine,
                Batches = batches,
                Frequency = frequency,
                Factors = factors,
                Term = crossline,
                Workspace = workspace,
                Threads = threads,
                Cancellation = cancellation,
            };
        }
    }
}
