using System.Diagnostics;

namespace Fwi.Time;

/// <summary>What the engine asks of a simulation, whatever its precision and vector width.</summary>
internal interface IStepped
{
    void Watch(EarthModel model, double[] times, Action<Snapshot> observer, CancellationToken cancellation);

    TimeSpan EstimateModelling(EarthModel model, CancellationToken cancellation);
}

// Runs of one shot that stop between steps: to take snapshots, and to time the steps.
internal sealed partial class TimeSimulation<T, TLanes>
{
    public void Watch(EarthModel model, double[] times, Action<Snapshot> observer, CancellationToken cancellation)
    {
        Prepare(model, default);
        using ShotRun<T, TLanes> run = NewRun(0, 0, _engine.Threads, cancellation);
        int done = 0;
        foreach (double time in times)
        {
            int steps = (int)
                Math.Clamp(Math.Round((time - _scheme.Clock.Start) / _scheme.Step), 0, _scheme.Clock.Steps);
            if (steps > done)
                run.Step(done, steps);
            done = steps;

            // Before the first step all is at rest, at any time.
            observer(new Snapshot(steps == 0 ? time : _scheme.Clock.Start + (steps * _scheme.Step), run.Pressure()));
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
        int width = _workspaces.Length,
            steps = (int)Math.Min(Math.Max(8, 1e8 / sizes.Max()), _scheme.Clock.Steps);
        var times = new TimeSpan[width];
        Workers.InWaves(width, width, _engine.Threads, Rehearse, (_, _) => { });
        int middle = sizes.Length / 2;
        double moving = WavefrontOf(middle)?.Share(_engine.Window(_scheme.Lattice, middle).Lines) ?? 1;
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
            using ShotRun<T, TLanes> run = NewRun(shot, slot, threads, cancellation, stepsAll: true);
            run.Step(0, 1);
            var clock = Stopwatch.StartNew();
            run.Step(0, steps);
            times[slot] = clock.Elapsed;
        }
    }
}
