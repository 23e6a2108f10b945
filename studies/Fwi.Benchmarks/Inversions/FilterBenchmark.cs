using System.Diagnostics;
using Fwi.Frequency;
using Fwi.Regularization;

namespace Fwi.Benchmarks;

/// <summary>
/// The AIL filter's time and memory in 3D, and its time beside a gradient's on the thesis's two grids.
/// </summary>
internal static class FilterBenchmark
{
    public static void Run()
    {
        // The 3D filter goes first, so that the process's peak memory is its own.
        var cube = new Grid(new Axis(189, 5), new Axis(189, 5), new Axis(189, 5));
        using var process = Process.GetCurrentProcess();
        long before = process.WorkingSet64;
        Field noise = Noise(cube);
        Cube("flat", () => default);
        Field dip = Field.FromFunction(cube, p => 30 * Math.Sin(p.X / 200));
        Cube("a dip field, at an azimuth", () => new Orientation(dip, 40));

        Section(
            "Marmousi, 130 x 390, 17 frequencies",
            new Grid(130, 390, 10),
            78,
            [.. Enumerable.Range(4, 17).Select(f => (double)f)],
            75,
            10
        );
        Section("Valhall, 394 x 1304, 3 frequencies", new Grid(394, 1304, 12.5), 48, [4, 5, 6], 300, 12.5);

        void Cube(string name, Func<Orientation> layers)
        {
            double seconds = Best(() => new AilSmoother(cube, 10, 10, layers()).Smooth(noise));
            process.Refresh();
            Console.WriteLine(
                $"189 cubed, L/h = 2, three passes, {name}: {seconds:0.00} s with setting up, "
                    + $"peaking at {(process.PeakWorkingSet64 - before) / (8.0 * cube.Size):0.0} "
                    + "times the field's memory with the inputs."
            );
        }
    }

    private static void Section(string name, Grid grid, int shots, double[] frequencies, double along, double across)
    {
        var model = new EarthModel(Field.FromFunction(grid, p => 1500 + (0.6 * p.Z)));
        var survey = Survey.FixedSpread(
            Position.Line(20, (grid.X.End - 40) / shots, shots, 10),
            Position.Line(0, grid.X.End / 326, 326, 10)
        );
        double gradientTime = GradientSeconds(new FrequencyEngine(grid, survey, frequencies), model, Best);

        Field noise = Noise(grid);
        (string, Smoother)[] filters =
        [
            ("flat", new AilSmoother(grid, along, across)),
            (
                "with a dip field",
                new AilSmoother(grid, along, across, Field.FromFunction(grid, p => 40 * Math.Sin(p.X / 900)))
            ),
            ("separable", new SeparableSmoother(grid, Field.FromFunction(grid, p => 75 + (0.2 * p.Z)), 500)),
        ];
        foreach (var (kind, filter) in filters)
        {
            double first = Seconds(() => filter.Smooth(noise)),
                seconds = Best(() => filter.Smooth(noise));
            Console.WriteLine(
                $"{name}, {kind}: {1000 * seconds:0.0} ms, which is {100 * seconds / gradientTime:0.0} "
                    + $"% of a gradient's {gradientTime:0.00} s; the first use took {first:0.00} s."
            );
        }
    }

    private static Field Noise(Grid grid)
    {
        var random = new Random(1);
        return Field.FromFunction(grid, _ => random.NextDouble());
    }

    private static double Best(Action work) => Measuring.Best(4, work, before: Compact);

    private static void Compact() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
}
