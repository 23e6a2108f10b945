using System.Diagnostics;
using System.Numerics;
using Fwi.Time;

namespace Fwi.Gpu;

/// <summary>
/// A GPU as the time engine's back end. It has one slot, in which each launch steps a whole batch of shots.
/// </summary>
internal sealed class TimeBackEnd<T, TPrecision> : ITimeBackEnd
    where T : unmanaged, IFloatingPointIeee754<T>
    where TPrecision : struct, IPrecision<T>
{
    // The host holds a batch's traces a few times over, in float64.
    private const long MostSamples = 1 << 25;

    private readonly TimeSetting<T> _setting;

    // What lasts as long as the simulation does, and as long as one model.
    private readonly Allocations _lasting,
        _ofModel;
    private readonly DeviceSampler<T> _sampler;
    private readonly int _heldShots;
    private TimeMemory<T>? _memory;
    private ShotWork _work;
    private bool _isOnDevice,
        _disposed;

    public TimeBackEnd(
        Card card,
        TimeEngine engine,
        Discretization scheme,
        NodeParts parts,
        IReadOnlyList<Parameter> parameters
    )
    {
        _setting = new(
            card,
            engine,
            scheme,
            parts,
            new(engine, scheme, parts, parameters),
            DeviceStep<T>.For(card, scheme.Lattice, parts)
        );
        (_lasting, _ofModel) = (new(card), new(card));
        _sampler = new(_lasting, Model.Sampler, scheme.Clock, engine.Time.Samples);
        _heldShots = engine.Layout.ShareOf(engine.Cluster).HeldShots.Count();
    }

    private ModelOnLattice<T> Model => _setting.Model;

    private TimeMemory<T> Memory => _memory ?? throw new InvalidOperationException("No work is prepared.");

    public (int Slots, int Shots) Prepare(EarthModel model, ShotWork work)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        work = work.After(_work);
        if (_memory is null || work != _work)
            Reserve(work);
        _isOnDevice &= !Model.MoveTo(model);
        if (!_isOnDevice)
        {
            _setting.Card.Upload(Model.Medium.Values, Memory.Medium);
            _ofModel.Dispose();
            _setting.Step.MoveTo(Model, _ofModel);
            _isOnDevice = true;
        }

        return (1, Memory.Plan.Shots);
    }

    public void Perturb(double[] direction)
    {
        Model.Perturb(direction);
        _setting.Card.Upload(Model.Change.Medium!.Values, Memory.Change);
    }

    public IShotRun Start(ShotRange shots, int slot, int threads, CancellationToken cancellation) =>
        new BatchRun<T, TPrecision>(_setting, Memory, _sampler, shots, cancellation);

    public void ChainRule(Sums total, Span<double> gradient, Span<double> pseudoHessian) =>
        Model.ChainRule(total, gradient, pseudoHessian);

    // The first batch runs some steps from the middle of the record, after one that compiles the kernels.
    public TimeSpan EstimateModelling(CancellationToken cancellation)
    {
        var (steps, shots) = (Memory.Plan.Steps, Memory.Plan.Shots);
        using var run = new BatchRun<T, TPrecision>(_setting, Memory, _sampler, new(0, 0, shots), cancellation);
        run.Rehearse(0, 1);
        var clock = Stopwatch.StartNew();
        double share = run.Rehearse(steps / 2, Math.Min(steps, (steps / 2) + 100));
        return clock.Elapsed / share * _heldShots / shots;
    }

    public void Dispose()
    {
        _disposed = true;
        foreach (IDisposable? resource in (IDisposable?[])[_memory, _lasting, _ofModel, Model])
            resource?.Dispose();
    }

    private void Reserve(ShotWork work)
    {
        var (card, engine, scheme, parts, _, _) = _setting;
        StoragePlan plan = StorageBudget.Plan(engine, scheme.Lattice, scheme.Clock, parts, work);
        ShotWindow[] windows = [.. engine.Survey.Shots.Select((_, shot) => engine.Window(scheme.Lattice, shot))];
        _memory?.Dispose();
        (_memory, _isOnDevice) = (null, false);
        var memory = new Allocations(card);
        try
        {
            long samples = (long)engine.Time.Samples * engine.Survey.Shots.Max(shot => shot.Receivers.Length);
            int most = (int)Math.Clamp(MostSamples / Math.Max(1, samples), 1, plan.Shots);
            plan = plan with { Shots = Batches.EvenSize(Math.Max(1, _heldShots), most) };
            int length = checked((int)(plan.Shots * samples));
            _memory = new(memory, scheme, (new(scheme.Lattice, windows, parts), windows[0]), parts, plan, work)
            {
                Traces = (memory.New<T>(length), memory.OnHost<T>(length)),
            };
            _work = work;
        }
        catch
        {
            memory.Dispose();
            throw;
        }
    }
}
