using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>
/// Runs a <see cref="DevicePass"/> on each batch of this rank's frequencies, and asks for the adjoint sources.
/// </summary>
internal sealed class DeviceSimulation : ISimulation
{
    private readonly Card _card;
    private readonly FrequencyEngine _engine;
    private readonly IScheme _scheme;
    private readonly WorkShare _work;
    private readonly CrosslineTerm[][] _terms;
    private readonly SortedSet<string> _warnings = new(StringComparer.Ordinal);
    private MeshShare[] _shares = [];
    private DevicePlan? _plan;
    private Workload _workload;
    private bool _disposed;

    public DeviceSimulation(Card card, FrequencyEngine engine, EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        (_card, _engine, _scheme, _work) = (card, engine, engine.SchemeFor(model, parameters), engine.Work);
        _terms = CrosslineTerms.Of(engine, model, _warnings);
    }

    public IReadOnlyCollection<string> Warnings => _warnings;

    private int PanelLength => 2 * _engine.Survey.TraceCount;

    public void Simulate(EarthModel model, double[] data, IProgress<double>? progress, CancellationToken cancellation)
    {
        int done = 0;
        Array.Clear(data);
        foreach (Batch batch in Batches(model, Workload.Modelling, cancellation))
        {
            batch.Pass?.Simulate(PanelsOf(data));
            progress?.Report((done += batch.Frequencies.Length) / (double)_work.Parts.Count);
        }

        _engine.Cluster.Sum(data);
    }

    public void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        Array.Clear(data);
        foreach (Batch batch in Batches(model, Workload.Linearized, cancellation))
            batch.Pass?.Scatter(perturbation, PanelsOf(data));
        _engine.Cluster.Sum(data);
    }

    public void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation)
    {
        image.Clear();
        foreach (Batch batch in Batches(model, Workload.Linearized, cancellation))
            batch.Pass?.Migrate(PanelsOf(data), image);
        _engine.Cluster.Sum(image);
    }

    public void Gradient(
        EarthModel model,
        IDataResponse response,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        gradient.Clear();
        response = _work.Pooled(response);
        double[]? illumination = pseudoHessian.IsEmpty ? null : new double[_scheme.IlluminationSize];
        foreach (Batch batch in Batches(model, Workload.Gradient, cancellation))
        {
            var (modelled, sources) = (NewPanels(batch), NewPanels(batch));
            batch.Pass?.Simulate(modelled);
            Ask(response, batch, (shots, part) =>
                response.AdjointSource(shots, modelled(shots.Panel)[part], sources(shots.Panel)[part])
            );
            double[]? energy = illumination is null ? null : new double[batch.Share.Mesh.Size];
            batch.Pass?.Migrate(sources, gradient, energy);
            if (illumination is not null)
                batch.Share.Mesh.AddIllumination(energy!, illumination);
        }

        _engine.Cluster.Sum(gradient);
        if (illumination is null)
            return;
        _engine.Cluster.Sum(illumination);
        _scheme.FillPseudoHessian(model, illumination, pseudoHessian);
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
        result.Clear();
        response = _work.Pooled(response);
        bool isFull = kind == HessianKind.Full;
        foreach (Batch batch in Batches(model, isFull ? Workload.FullHessian : Workload.Linearized, cancellation))
        {
            var (modelled, scattered, sources, changes) = (
                NewPanels(batch),
                NewPanels(batch),
                NewPanels(batch),
                NewPanels(batch)
            );
            batch.Pass?.Scatter(direction, scattered, modelled);
            Ask(response, batch, (shots, part) =>
            {
                Span<double> own = modelled(shots.Panel)[part];
                if (isFull)
                    response.AdjointSource(shots, own, sources(shots.Panel)[part]);
                response.AdjointSourceChange(
                    shots,
                    own,
                    scattered(shots.Panel)[part],
                    kind,
                    changes(shots.Panel)[part]
                );
            });
            if (isFull)
                batch.Pass?.FullHessian(sources, changes, result);
            else
                batch.Pass?.Migrate(changes, result);
        }

        _engine.Cluster.Sum(result);
    }

    public void Dispose()
    {
        _disposed = true;
        Array.ForEach(_shares, Release);
    }

    private static void Release(MeshShare share)
    {
        share.System?.Dispose();
        share.System = null;
    }

    private Func<int, Span<double>> PanelsOf(double[] data) =>
        frequency => data.AsSpan(frequency * PanelLength, PanelLength);

    private Func<int, Span<double>> NewPanels(Batch batch)
    {
        Dictionary<int, double[]> panels = batch.Frequencies.ToDictionary(f => f, _ => new double[PanelLength]);
        return frequency => panels[frequency];
    }

    // Calls back for each frequency with the shots that this rank shows a response, if any, and their part of a panel.
    private void Ask(IDataResponse response, Batch batch, Action<ShotRange, Range> ask)
    {
        Survey survey = _engine.Survey;
        var (first, end) = response.CouplesShots
            ? (0, survey.Shots.Length)
            : (batch.Share.FirstShot, batch.Share.EndShot);
        Range part = (2 * survey.FirstTrace(first))..(2 * survey.FirstTrace(end));
        Workers.For(end > first ? batch.Frequencies.Length : 0, _engine.Threads, i =>
            ask(new(batch.Frequencies[i], first, end), part)
        );
    }

    private void Prepare(EarthModel model, Workload workload)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_scheme.Validate(model) is { } warning)
            _warnings.Add(warning);
        workload = workload.Including(_workload);
        if (_plan is not null && workload == _workload)
            return;
        (_plan, _workload) = (DevicePlan.For(_engine, _scheme, workload), workload);
        Array.ForEach(_shares, Release);
        if (_shares.Length > 0)
            return;
        int modelSize = _scheme.Parameters.Count * _engine.Grid.Size;
        Workers.For(_work.Parts.Count, _engine.Threads, part => _scheme.MeshAt(_work.Parts[part].Panel));
        _shares =
        [
            .. _work.Parts.GroupBy(
                part => (Mesh: _scheme.MeshAt(part.Panel), part.First, part.End),
                part => part.Panel,
                (key, own) => new MeshShare(key.Mesh, [.. own], key.First, key.End, _engine.Threads, modelSize)
            ),
        ];
        Workers.For(_shares.Length, _engine.Threads, share => _ = _shares[share].DeviceMesh);
    }

    // Each batch of frequencies, once it is factorised.
    private IEnumerable<Batch> Batches(EarthModel model, Workload workload, CancellationToken cancellation)
    {
        Prepare(model, workload);
        foreach (MeshShare share in _shares)
        {
            if (!_plan!.KeepsMeshes)
                Array.ForEach([.. _shares.Except([share])], Release);
            DeviceSystem? system = share.EndShot == share.FirstShot ? null : share.System ??= NewSystem(share, model);
            foreach (int[] frequencies in share.Frequencies.Chunk(_plan.Frequencies))
            {
                system?.MoveTo(model, [.. frequencies.SelectMany(ProblemsAt)], cancellation);
                yield return new(share, frequencies, system is null ? null : new(system, cancellation));
            }
        }
    }

    private DeviceSystem NewSystem(MeshShare share, EarthModel model)
    {
        var memory = new Allocations(_card);
        try
        {
            return new(memory, _engine, share, (_plan!, _workload), model);
        }
        catch
        {
            memory.Dispose();
            throw;
        }
    }

    private IEnumerable<Problem> ProblemsAt(int frequency) =>
        _terms[frequency]
            .Select(term => new Problem(frequency, _engine.Omega(frequency), _engine.Attenuation(frequency), term));

    /// <summary>Frequencies that are solved together. A rank that has none of their shots has no pass.</summary>
    private sealed record Batch(MeshShare Share, int[] Frequencies, DevicePass? Pass);
}
