using Fwi.Frequency;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>A gradient to compare between devices: its engine on the CPU in either precision, and its model.</summary>
internal sealed record DeviceProblem(string Name, EarthModel Model, Func<bool, Engine> Engine)
{
    public static readonly double[] EightFrequencies = [3, 4, 5, 6, 7, 8, 9, 10];

    /// <summary>The solver benchmark's problem, of 394 x 1304 unknowns and 48 shots.</summary>
    public static DeviceProblem Plane(params double[] frequencies) =>
        InFrequency($"2D, {frequencies.Length} frequencies", new BenchmarkProblem(1, frequencies));

    public static DeviceProblem Cube(int side) =>
        InFrequency($"{side} cubed in frequency", new BenchmarkProblem(side, sources: 128, isDouble: true));

    /// <summary>That plane's rock with shear waves, under its water, at two frequencies.</summary>
    public static DeviceProblem ElasticPlane()
    {
        DeviceProblem acoustic = Plane(3, 5);
        Field vs = acoustic.Model.Vp.Map(vp => vp == 1500 ? 0 : 0.55 * vp);
        return new("2D elastic, 2 frequencies", acoustic.Model.With(Parameter.Vs, vs), isDouble =>
            acoustic.Engine(isDouble) is var engine
                ? engine.With(engine.Settings with { Physics = Physics.Elastic })
                : engine
        );
    }

    /// <summary>
    /// The propagation benchmark's VTI models, with the engine's defaults: 391 x 1741 cells for 2.2 s, or 200 cubed for
    /// 0.5 s.
    /// </summary>
    public static DeviceProblem InTime(int rank, int shots, bool isElastic = false)
    {
        var layers = new PropagationProblem(rank, 8, IsVti: !isElastic) { IsElastic = isElastic };
        Survey survey =
            rank == 2
                ? Survey.FixedSpread(Position.Line(1000, 15000.0 / shots, shots, 20), Position.Line(0, 20, 850, 20))
                : Survey.FixedSpread(
                    Position.Carpet(500, 500, 200, 4, 4, 20).Take(shots),
                    Position.Carpet(0, 0, 50, 32, 32, 20)
                );
        var time = new TimeAxis(rank == 2 ? 550 : 125, 0.004);
        return new(
            $"{rank}D {(isElastic ? "elastic " : "")}in time, {shots} shots",
            layers.Model,
            isDouble => new TimeEngine(layers.Model.Grid, survey, time, layers.Wavelet)
            {
                Physics = isElastic ? Physics.Elastic : Physics.Acoustic,
                PmlCells = 20 - Lattice.Margin,
                DoublePrecision = isDouble,
            }
        );
    }

    private static DeviceProblem InFrequency(string name, BenchmarkProblem problem) =>
        new(name, problem.Model, isDouble => new FrequencyEngine(
            problem.Engine.Grid,
            problem.Engine.Survey,
            problem.Engine.Frequencies
        )
        {
            PmlCells = problem.Engine.PmlCells,
            Solver = new MultifrontalSolver { DoublePrecision = isDouble },
        });
}
