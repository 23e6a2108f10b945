namespace Fwi.Tomography;

/// <summary>First-arrival times that position an <see cref="EarlyArrivals"/> window on each trace.</summary>
public static class FirstArrivalTimes
{
    /// <summary>
    /// Returns a time for each trace of the engine's survey: its pick, or without one its modelled first arrival.
    /// </summary>
    public static double[] Of(Engine engine, EarthModel model, FirstBreaks? picks = null)
    {
        ArgumentNullException.ThrowIfNull(engine);

        // The rays follow vp, so other waves put the speed of their fastest in its place.
        Physics physics = engine.Physics;
        if (physics.Velocity != Parameter.Vp && physics.Fastest(model) / model[physics.Velocity].Max is double ratio)
            model = new EarthModel(model[physics.Velocity].Map(velocity => ratio * velocity));
        var rays = new TraveltimeEngine(engine.Grid, engine.Survey)
        {
            Surface = engine.Surface,
            Cluster = engine.Cluster,
            Threads = engine.Threads,
            MemoryBudget = engine.HostMemoryBudget,
        };
        var picked = (picks?.Picks ?? []).ToLookup(
            pick => (OnGrid(pick.Source), OnGrid(pick.Receiver)),
            pick => pick.Time
        );
        Position OnGrid(Position point) => engine.Grid.Rank == 3 ? point : point with { Y = 0 };
        return
        [
            .. engine
                .Survey.Shots.SelectMany(shot => shot.Receivers.Select(receiver => picked[(shot.Source, receiver)]))
                .Zip(rays.Model(model, null, default).Storage, (own, modelled) =>
                    own.DefaultIfEmpty(modelled).Average()
                ),
        ];
    }
}
