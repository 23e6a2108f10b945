using Fwi.Frequency;
using Fwi.IO;
using Fwi.Planning;
using Fwi.Regularization;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// What knowing the anisotropy is worth. The time engine models noisy traces in Marmousi-II with VTI, on a grid twice
/// as fine, and the automatic plan inverts them for vp with smoothed epsilon and delta, and then with neither.
/// </summary>
internal static class AnisotropyBenchmark
{
    private const double WaterDepth = 450;

    public static void Run(string file)
    {
        Grid stored = new(351, 1301, 10),
            fine = new(175, 651, 20),
            grid = new(88, 326, 40);
        Field Read(string name, Grid on) =>
            FieldFile.Read(file, stored, new FieldFileOptions { Array = name }).Resample(on);
        Field Smoothed(string name)
        {
            Field sharp = Read(name, grid),
                smooth = new GaussianSmoother(grid, 400).Smooth(sharp);
            return Field.FromFunction(grid, point => (point.Z < WaterDepth ? sharp : smooth).Nearest(point));
        }

        var survey = Survey.FixedSpread(Position.Line(250, 400, 32, 15), Position.Line(40, 80, 162, 25));
        TimeData traces = new TimeEngine(fine, survey, new TimeAxis(875, 0.008), new RickerWavelet(4, 0.35))
        {
            FreeSurface = true,
        }.Simulate(
            new EarthModel(Read("vp", fine), Read("rho", fine), null, Read("epsilon", fine), Read("delta", fine))
        );
        traces.AddNoise(level: 0.05, seed: 1);

        Field truth = Read("vp", grid);
        var isotropic = new EarthModel(Smoothed("vp"));
        EarthModel anisotropic = isotropic
            .With(Parameter.Epsilon, Smoothed("epsilon"))
            .With(Parameter.Delta, Smoothed("delta"));
        Console.WriteLine("| Model | RMS error of vp (m/s) | Verdict | Time (s) |\n|---|---|---|---|");
        Console.WriteLine($"| The start | {isotropic.Vp.RmsDifference(truth):0} | | |");
        foreach (
            var (name, start) in ((string, EarthModel)[])[("Smooth anisotropy", anisotropic), ("Isotropic", isotropic)]
        )
        {
            var analysis = new SurveyAnalysis(traces, start);
            var engine = new FrequencyEngine(grid, survey, analysis.Frequencies)
            {
                FreeSurface = true,
                Solver = new MultifrontalSolver { DoublePrecision = false },
            };
            Inversion inversion = new AutomaticPlan(engine, analysis).Inversion;
            InversionResult result = inversion.Run(start);
            Console.WriteLine(
                $"| {name} | {result.Model.Vp.RmsDifference(truth):0} | "
                    + $"{Trust.Assess(inversion, start, result).Verdict.Word()} "
                    + $"| {result.Elapsed.TotalSeconds:0} | {string.Join(' ', result.Warnings)}"
            );
        }
    }
}
