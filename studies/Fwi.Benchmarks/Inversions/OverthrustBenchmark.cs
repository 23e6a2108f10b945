using Fwi.Frequency;
using Fwi.IO;

namespace Fwi.Benchmarks;

/// <summary>
/// The Overthrust inversion of the DENISE benchmark with default settings, beside GERMAINE's published result.
/// </summary>
internal static class OverthrustBenchmark
{
    public static void Run(string folder)
    {
        var grid = new Grid(186, 800, 25);
        Field truth = Read("overthrust_true.vp"),
            start = Read("overthrust_start_smooth2.vp");
        Survey survey = SurveyFile.Read(
            Path.Combine(folder, "sources.csv"),
            Path.Combine(folder, "receivers.csv"),
            grid
        );
        var engine = new FrequencyEngine(grid, survey, [3.5, 5.9, 8.4, 10.8, 13.3, 15.7, 18.2, 20.6]);
        var progress = new Progress<InversionProgress>(now =>
        {
            if (now.Iteration == now.IterationLimit)
                Console.WriteLine(
                    $"Stage {now.Stage + 1} of {now.StageCount}: {now.Model.Vp.RmsDifference(truth):0.0} m/s"
                );
        });
        InversionResult result = new Inversion(engine, engine.Simulate(new EarthModel(truth))).Run(
            new EarthModel(start),
            progress
        );
        Console.WriteLine(
            $"RMS error: start {start.RmsDifference(truth):0.0}, "
                + $"GERMAINE {Read("modelTest_vp_stage_8.bin").RmsDifference(truth):0.0}, "
                + $"Fwi {result.Model.Vp.RmsDifference(truth):0.0} m/s, "
                + $"after {result.Stages.Sum(stage => stage.Iterations)} iterations "
                + $"({result.Stages.Sum(stage => stage.Evaluations)} gradients) in "
                + $"{result.Elapsed.TotalSeconds:0} s on {engine.Threads} threads."
        );

        Field Read(string name) => FieldFile.Read(Path.Combine(folder, name), grid);
    }
}
