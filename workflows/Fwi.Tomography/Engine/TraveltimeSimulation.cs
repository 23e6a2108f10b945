using System.Numerics.Tensors;

namespace Fwi.Tomography;

/// <summary>
/// Runs fast marching for this rank's shots, and caches as many marches as the memory allows. Derivatives in the same
/// model then reuse them, and cost a small fraction of a march.
/// </summary>
internal sealed class TraveltimeSimulation : Simulation
{
    private readonly TraveltimeEngine _engine;
    private readonly Ground _ground;
    private readonly Survey _survey;
    private readonly Worker?[] _workers;
    private readonly ShotTimes?[] _kept;
    private readonly (int First, int End) _shots;
    private EarthModel? _model;
    private double[] _slowness = [];
    private double[]? _stretch;

    public TraveltimeSimulation(TraveltimeEngine engine, bool keepsMarches)
        : base(engine)
    {
        Axis? aside = engine.Aside;
        (_engine, _ground) = (engine, new Ground(engine.Grid, engine.Surface, aside));

        // The earth is the same at every y, so only a receiver's distance from its source across the line counts.
        _survey = aside is null
            ? engine.Survey
            : new Survey(
                engine.Stations.Shots.Select(shot => new Shot(
                    shot.Source with
                    {
                        Y = 0,
                    },
                    shot.Receivers.Select(at => at with { Y = Math.Abs(at.Y - shot.Source.Y) })
                ))
            );
        _shots = engine.Cluster.ShareOf(engine.Survey.Shots.Length);
        var (workers, kept, _) = engine.PlanMemory();
        (_workers, _kept) = (new Worker?[workers], new ShotTimes?[keepsMarches ? kept : 0]);
    }

    public override void Simulate(
        EarthModel model,
        double[] data,
        IProgress<double>? progress,
        CancellationToken cancellation
    )
    {
        Array.Clear(data);
        Run(
            model,
            (times, traces, _) => times.Times.CopyTo(data.AsSpan(traces)),
            (done, _) => progress?.Report((double)done / (_shots.End - _shots.First)),
            cancellation
        );
        _engine.Cluster.Sum(data);
    }

    public override void Scatter(EarthModel model, double[] perturbation, double[] data, CancellationToken cancellation)
    {
        double[] change = new double[perturbation.Length];
        ThroughSlowness(model, perturbation, change);
        Array.Clear(data);
        Run(model, (times, traces, own) => times.Scatter(change, own.Scratch, data.AsSpan(traces)), null, cancellation);
        _engine.Cluster.Sum(data);
    }

    public override void Migrate(EarthModel model, double[] data, Span<double> image, CancellationToken cancellation)
    {
        double[] total = new double[image.Length];
        Run(
            model,
            (times, traces, own) =>
            {
                Array.Clear(own.Image);
                times.Migrate(data.AsSpan(traces), own.Scratch, own.Image);
            },
            (_, own) => TensorPrimitives.Add<double>(total, own.Image, total),
            cancellation
        );
        _engine.Cluster.Sum(total);
        ThroughSlowness(model, total, image);
    }

    // Multiplies by ds / dv = -1 / v^2. This is diagonal, so it is its own adjoint.
    private static void ThroughSlowness(EarthModel model, double[] values, Span<double> result)
    {
        ReadOnlySpan<double> vp = model.Vp.Values;
        for (int cell = 0; cell < values.Length; cell++)
            result[cell] = -values[cell] / (vp[cell] * vp[cell]);
    }

    // Calls work for each shot, then collect(shots done, worker) in shot order, so sums do not depend on the threads.
    private void Run(
        EarthModel model,
        Action<ShotTimes, Range, Worker> work,
        Action<int, Worker>? collect,
        CancellationToken cancellation
    )
    {
        if (!ReferenceEquals(model, _model))
        {
            Array.Clear(_kept);
            (_model, _slowness) = (model, model.Vp.Map(vp => 1 / vp).Values.ToArray());
            _stretch = model.Epsilon?.Map(epsilon => Math.Sqrt(1 + (2 * epsilon))).Values.ToArray();
        }

        Workers.InWaves(
            _shots.End - _shots.First,
            _workers.Length,
            _engine.Threads,
            (i, slot, _) =>
            {
                cancellation.ThrowIfCancellationRequested();
                int shot = _shots.First + i;
                Worker own = WorkerIn(slot);
                ShotTimes times = _kept.ElementAtOrDefault(i)
                    ?? own.March.Run(_survey.Shots[shot], _slowness, _stretch, cancellation);
                if (i < _kept.Length)
                    _kept[i] = times;
                work(times, _survey.FirstTrace(shot).._survey.FirstTrace(shot + 1), own);
            },
            (i, slot) => collect?.Invoke(i + 1, WorkerIn(slot))
        );
    }

    private Worker WorkerIn(int slot) =>
        _workers[slot] ??= new(new FastMarch(_ground), new double[_ground.Grid.Size], new double[_engine.Grid.Size]);

    private sealed record Worker(FastMarch March, double[] Scratch, double[] Image);
}
