using Fwi.Frequency;

namespace Fwi.Jobs;

/// <summary>
/// The absorbing layers of an automatic job. The engine's own are thick enough for modelling to a part in 10,000. The
/// plan takes at least 0.5 % of the recordings' energy to be beyond any model, so it has no use for those unknowns.
/// </summary>
internal static class PlannedLayers
{
    // These change a wave that grazes them by under 1 % of its amplitude.
    private const int Cells = 10;

    /// <summary>Returns the built-in engine with thinner layers, unless the job or its checkpoint has others.</summary>
    public static Engine In(Engine engine, Job job)
    {
        bool isFree =
            engine is FrequencyEngine { Grid.Rank: 2, Settings.PmlCells: null }
            && JobEngine.PhysicsOf(job.Root)["engine"] is null
            && job.Resumed?.Contains(Fact.Of("the absorbing layer", $"{Cells} cells")) != false;
        return isFree && engine.Physics == Physics.Acoustic && !job.Start.IsAnisotropic && job.Data.HoldsTraces
            ? engine.With(engine.Settings with { PmlCells = Cells })
            : engine;
    }
}
