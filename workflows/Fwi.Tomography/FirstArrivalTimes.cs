namespace Fwi.Tomography;

/// <summary>The times that an <see cref="EarlyArrivals"/> window follows.</summary>
public static class FirstArrivalTimes
{
    /// <summary>
    /// For each trace of an engine's survey: its pick if it has one, and else its first arrival in a model.
    /// </summary>
    public static double[] Of(Engine engine, EarthModel model, FirstBreaks? picks = null)
    {
        ArgumentNullException.ThrowIfNull(engine);
        var rays = new TraveltimeEngine(engine.Grid, engine.Survey)
        {
            Surface = engine.Surface,
            Cluster = engine.Cluster,
            Threads = engine.Threads,
            MemoryBudget = engine.MemoryBudget,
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
