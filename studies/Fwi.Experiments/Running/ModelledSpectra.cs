using Fwi.Frequency;

namespace Fwi.Experiments;

/// <summary>The data of a synthetic experiment in frequency.</summary>
internal static class ModelledSpectra
{
    /// <summary>
    /// They come from the inversion's own engine, or from the adaptive stencil on a grid twice as fine.
    /// </summary>
    /// <param name="engine">The inversion's engine.</param>
    /// <param name="truthOn">The true model on any grid over the same ground.</param>
    /// <param name="options">Which grid, and the resources.</param>
    /// <param name="display">Shows the progress.</param>
    /// <param name="cancellation">Stops the modelling.</param>
    public static FrequencyData Of(
        FrequencyEngine engine,
        Func<Grid, EarthModel> truthOn,
        ExperimentOptions options,
        IExperimentDisplay display,
        CancellationToken cancellation
    )
    {
        FrequencyEngine modeller = !options.FineData
            ? engine
            : new FrequencyEngine(options.DataGrid(engine.Grid), engine.Survey, engine.Frequencies)
            {
                FreeSurface = engine.FreeSurface,
                PmlCells = 2 * engine.PmlCells,
                Solver = engine.Solver,
                Threads = options.Threads,
                MemoryBudget = options.MemoryBudget,
                Cluster = options.Cluster,
            };
        EarthModel truth = truthOn(modeller.Grid);
        return display.Track("modelling", progress => modeller.Simulate(truth, progress, cancellation));
    }
}
