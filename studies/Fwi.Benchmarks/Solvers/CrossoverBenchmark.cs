using Fwi.Frequency;
using Fwi.Time;

namespace Fwi.Benchmarks;

/// <summary>
/// From how many sources a 3D gradient is faster in frequency than in time, both in single precision on two cores; and
/// what the frequency engine predicts for a field survey.
/// </summary>
internal static class CrossoverBenchmark
{
    private const int Few = 32,
        Many = 160;

    public static void Run()
    {
        Console.WriteLine(
            "| Model's nodes | A frequency (s) | A source at it (s) | A source in time (s) | Even at 1, 3 frequencies |"
        );
        Console.WriteLine("|---|---|---|---|---|");
        foreach (int side in (int[])[40, 64])
            Compare(side);
        Predict();
    }

    private static void Compare(int side)
    {
        BenchmarkProblem few = new(side, Few, isDouble: false),
            many = new(side, Many, isDouble: false);
        EarthModel model = few.Model;
        double least = Gradient(few.Engine, model),
            perSource = (Gradient(many.Engine, model) - least) / (Many - Few),
            perFrequency = least - (Few * perSource);

        // The record lets the slowest wave cross the model's diagonal, and the wavelet reaches the same 6 Hz.
        double length = 1 + (Math.Sqrt(2) * model.Grid.X.End / model.Vp.Min);
        var traces = new TimeEngine(
            model.Grid,
            many.Engine.Survey.SelectShots([0, 77]),
            new TimeAxis((int)(length / 0.016), 0.016),
            new RickerWavelet(2.7, 0.45)
        )
        {
            PmlCells = few.Engine.PmlCells,
        };
        double inTime = Gradient(traces, model) / 2;
        string Even(int frequencies) =>
            inTime > frequencies * perSource
                ? $"{Math.Ceiling(frequencies * perFrequency / (inTime - (frequencies * perSource)))}"
                : "never";
        Console.WriteLine(
            $"| {model.Grid} | {perFrequency:0.00} | {perSource:0.000} | {inTime:0.00} | {Even(1)}, {Even(3)} |"
        );
    }

    private static double Gradient(Engine engine, EarthModel model) => GradientSeconds(engine, model, SecondTime);

    // The second gradient is timed, as the first touches its memory for the first time.
    private static double SecondTime(Action gradient)
    {
        gradient();
        return Seconds(gradient);
    }

    private static void Predict()
    {
        var grid = new Grid(new Axis(65, 70), new Axis(230, 70), new Axis(130, 70));
        Position[] nodes = [.. Position.Carpet(2000, 1000, 150, 50, 46, depth: 70)];
        var engine = new FrequencyEngine(grid, Survey.FixedSpread(nodes, nodes), [5])
        {
            FreeSurface = true,
            MemoryBudget = 1L << 40,
            Solver = new MultifrontalSolver { DoublePrecision = false },
        };
        var (time, bytes) = engine.CostOfGradient(new EarthModel(Field.Constant(grid, 1500)), default);
        Console.WriteLine(
            $"\nPredicted for {grid} nodes at 70 m and {nodes.Length} sources, at one frequency: "
                + $"{bytes / 1e9:0} GB, and {time.TotalMinutes:0} minutes a gradient."
        );
    }
}
