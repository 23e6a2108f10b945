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
    /// <param name="record">The experiment, whose options choose the grid.</param>
    public static FrequencyData Of(FrequencyEngine engine, Func<Grid, EarthModel> truthOn, ExperimentRecord record)
    {
        ExperimentOptions options = record.Options;
        FrequencyEngine modeller = !options.FineData
            ? engine
            : new FrequencyEngine(options.DataGrid(engine.Grid), engine.Survey, engine.Frequencies)
            {
                Settings = options.Resources,
                FreeSurface = engine.FreeSurface,
                PmlCells = 2 * engine.PmlCells,
                Solver = engine.Solver,
            };
        EarthModel truth = truthOn(modeller.Grid);
        return record.Display.Track("modelling", progress => modeller.Simulate(truth, progress, record.Cancellation));
    }
}
