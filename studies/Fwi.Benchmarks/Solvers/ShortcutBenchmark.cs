using Fwi.Experiments;
using Fwi.Frequency;
using Fwi.Regularization;

namespace Fwi.Benchmarks;

/// <summary>
/// What each of the frequency engine's shortcuts saves and costs, on the Marmousi-like model of 130 x 390 nodes.
/// </summary>
internal static class ShortcutBenchmark
{
    public static void Run()
    {
        var grid = new Grid(130, 390, 10);
        var truth = new EarthModel(FaultedModel.Create(grid));
        var start = new EarthModel(new GaussianSmoother(grid, 100).Smooth(truth.Vp));

        // The field is singular at a source, so no two grids agree near it.
        var surface = new Survey(
            Position
                .Line(20, 50, 78, 10)
                .Select(source => new Shot(
                    source,
                    Position.Line(0, 10, 390, 10).Where(to => source.OffsetTo(to) >= 200)
                ))
        );
        var nodes = Survey.FixedSpread(Position.Line(0, 20, 195, 10), Position.Line(50, 120, 32, 50));
        Compare(
            "78 shots into 390 receivers, from 200 m of offset on",
            truth,
            start,
            [
                ("as by default", Engine(surface)),
                ("fixed weights", Engine(surface, stencil: StencilWeights.Fixed)),
                ("single precision", Engine(surface, isDouble: false)),
                ("16 nodes a wavelength", Engine(surface, sampling: 16)),
                ("8 nodes a wavelength", Engine(surface, sampling: 8)),
            ]
        );
        Compare(
            "195 shots into 32 receivers",
            truth,
            start,
            [("without reciprocity", Engine(nodes, maySwap: false)), ("as by default", Engine(nodes))]
        );

        FrequencyEngine Engine(
            Survey survey,
            bool isDouble = true,
            double? sampling = null,
            bool maySwap = true,
            StencilWeights stencil = default
        ) =>
            new(grid, survey, [3, 4, 5, 6, 8, 10, 14, 18])
            {
                Solver = new MultifrontalSolver { DoublePrecision = isDouble },
                NodesPerWavelength = sampling,
                MaySwap = maySwap,
                Stencil = stencil,
            };
    }

    // The data are compared in the true model, and the gradients in a smooth one and away from the survey, against the
    // first engine's.
    private static void Compare(
        string title,
        EarthModel truth,
        EarthModel start,
        (string Name, FrequencyEngine Engine)[] cases
    )
    {
        FrequencyData observed = cases[0].Engine.Simulate(truth);
        WaveformObjective[] objectives = [.. cases.Select(each => new WaveformObjective(each.Engine, observed, start))];
        double[][] gradients = [.. cases.Select(_ => new double[start.Grid.Size])];
        double[] point = start.ToVector(Parameter.Vp);
        double[] seconds = Medians(5, [.. objectives.Zip(gradients, Timer)]);
        Console.WriteLine(title);
        foreach (var (i, (name, engine)) in cases.Index())
        {
            Console.WriteLine(
                $"  {name, -24}{seconds[i], 6:0.00} s a gradient, "
                    + $"{engine.EstimateBytes(start) / 1e6, 5:0} MB; the data differ by "
                    + $"{RelativeError(engine.Simulate(truth).Values, observed.Values):0.0e+0}, "
                    + $"and the gradient by {RelativeError(Deep(gradients[i]), Deep(gradients[0])):0.0e+0}. "
                    + string.Join(' ', objectives[i].Simulation.Warnings)
            );
            objectives[i].Dispose();
        }

        Func<double> Timer(WaveformObjective objective, double[] gradient) =>
            () =>
            {
                point[^1] += 1e-9;
                return Seconds(() => objective.Evaluate(point, gradient));
            };

        double[] Deep(double[] gradient) => [.. gradient.Where((_, i) => start.Grid.PositionOf(i).Z >= 100)];
    }
}
