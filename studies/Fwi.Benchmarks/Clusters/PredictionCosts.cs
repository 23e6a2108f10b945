using Fwi.Frequency;
using Fwi.Regularization;

namespace Fwi.Benchmarks;

/// <summary>The measured seconds of an iteration's parts on one core, and the speed-ups that they predict.</summary>
/// <param name="Frequency">For each frequency, whatever its shots: mostly the factorisation.</param>
/// <param name="Batch">For each 16 shots at a frequency.</param>
/// <param name="Shot">For each shot in time.</param>
/// <param name="Serial">What every rank repeats: an iteration of L-BFGS with the AIL filter.</param>
/// <param name="Cells">The cells of the larger model, whose gradient is summed.</param>
internal sealed record PredictionCosts(double Frequency, double Batch, double Shot, double Serial, int Cells)
{
    private const int Frequencies = 20,
        Shots = 1000;

    // An assumed network: seconds a message, and bytes a second for each rank.
    private const double Latency = 5e-6,
        Bandwidth = 2e8;

    public static PredictionCosts Measure(BenchmarkProblem spectra, PropagationProblem traces)
    {
        FrequencyEngine one = spectra.Engine.SelectFrequencies([6]);
        double few = Gradient(one.SelectShots([.. Enumerable.Range(0, 16)]), spectra.Model),
            batch = (Gradient(one, spectra.Model) - few) / 2;
        return new(
            few - batch,
            batch,
            Gradient(traces.Engine(shots: 1, threads: 1), traces.Model),
            Iteration(traces.Model.Grid),
            traces.Model.Grid.Size
        );
    }

    public void Print()
    {
        Console.WriteLine(
            $"On one core: {Frequency:0.00} s a frequency, {Batch:0.00} s a batch, "
                + $"{Shot:0.00} s a shot in time, and {Serial:0.00} s on every rank."
        );
        Console.WriteLine(
            $"Predicted for {Shots} shots and {Frequencies} frequencies:\n"
                + "| Ranks | Frequency (s) | Speed-up | Time (s) | Speed-up |\n|---|---|---|---|---|"
        );
        foreach (int ranks in (int[])[1, 10, 100, 1000])
        {
            Console.WriteLine(
                $"| {ranks} | {InFrequency(ranks):0.0} | {InFrequency(1) / InFrequency(ranks):0} "
                    + $"| {InTime(ranks):0.0} | {InTime(1) / InTime(ranks):0} |"
            );
        }
    }

    private static double Gradient(Engine engine, EarthModel model) =>
        GradientSeconds(engine, model, gradient => Best(3, gradient));

    // On a quadratic that costs next to nothing, with a history of ten steps.
    private static double Iteration(Grid grid)
    {
        var problem = new OptimizationProblem(new TikhonovPenalty(grid, 1, 1))
        {
            Preconditioner = new AilSmoother(grid, 100, 30) { Threads = 1 },
        };
        var method = new Lbfgs();
        OptimizerState state = Optimizer.Start(problem, [.. Enumerable.Range(0, grid.Size).Select(i => Fact.Probe(i))]);
        for (int step = 0; step < 10; step++)
            state = method.Step(problem, state);
        return Best(3, () => method.Step(problem, state));
    }

    private double InFrequency(int ranks)
    {
        int teams = Frequencies % ranks;
        return Overhead(ranks)
            + (Frequencies / ranks * Part(Shots))
            + (teams > 0 ? Part(Math.Ceiling((double)Shots / (ranks / teams))) : 0);

        double Part(double shots) => Frequency + (Batch * Math.Ceiling(shots / 16));
    }

    private double InTime(int ranks) => Overhead(ranks) + (Shot * Math.Ceiling((double)Shots / ranks));

    // A long sum moves the gradient twice, whatever the ranks. With it go about a dozen short ones.
    private double Overhead(int ranks) =>
        Serial + (2 * 8.0 * Cells * (ranks - 1) / ranks / Bandwidth) + (12 * 2 * Latency * Math.Log2(ranks));
}
