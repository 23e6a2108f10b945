using Fwi.IO;
using Fwi.Time;
using MathNet.Numerics.Distributions;

namespace Fwi.Benchmarks;

/// <summary>
/// Writes a streamer line of any size over flat layers, with a job. One shot is modelled by the time engine on a finer
/// grid, and is repeated along the line with fresh noise.
/// </summary>
internal static class LargeLine
{
    private const double Spacing = 40,
        Depth = 2000,
        Streamer = 4000,
        Length = 12_000,
        Seconds = 4;

    /// <summary>Writes line.sgy, the models and job.toml.</summary>
    public static void Write(string folder, int shots, int channels, int samples)
    {
        Directory.CreateDirectory(folder);
        var fine = new Grid(1 + (int)(Depth / 10), 21 + (int)(Streamer / 10), 10);
        var time = new TimeAxis(samples, Seconds / samples);
        var engine = new TimeEngine(fine, new Survey([ShotAt(100, channels)]), time, new RickerWavelet(5, delay: 0.05))
        {
            FreeSurface = true,
        };
        var modelled = (TimeData)engine.Simulate(new EarthModel(Field.FromFunction(fine, point => Truth(point.Z))));
        double level = 0.01 * modelled.Trace(channels / 2).ToArray().Max(Math.Abs);
        var random = new Random(1);
        double[] noise = new double[1 << 22];
        Normal.Samples(random, noise, 0, level);
        new TraceWriter().Write(Path.Combine(folder, "line.sgy"), Enumerable.Range(0, shots).Select(Record));

        var grid = new Grid(1 + (int)(Depth / Spacing), 1 + (int)(Length / Spacing), Spacing);
        FieldFile.Write(Path.Combine(folder, "true.npy"), Field.FromFunction(grid, point => Truth(point.Z)));
        FieldFile.Write(Path.Combine(folder, "start.npy"), Field.FromFunction(grid, point => Trend(point.Z)));
        string[] job =
        [
            $"[grid]\nnz = {grid.Z.Count}\nnx = {grid.X.Count}\nspacing = {Spacing}",
            "[model]\nvp = \"start.npy\"\n[true_model]\nvp = \"true.npy\"",
            "[data]\nfile = \"line.sgy\"\n[physics]\nfree_surface = true",
        ];
        File.WriteAllLines(Path.Combine(folder, "job.toml"), job);

        ShotRecord Record(int shot)
        {
            double x = 100 + (12.5 * Math.Round((Length - Streamer - 300) * shot / shots / 12.5));
            var record = new ShotRecord(ShotAt(x, channels), samples, time.Interval);
            for (int trace = 0; trace < channels; trace++)
                System.Numerics.Tensors.TensorPrimitives.Add(
                    modelled.Trace(trace),
                    noise.AsSpan(random.Next(noise.Length - samples), samples),
                    record.Trace(trace)
                );
            return record;
        }
    }

    private static Shot ShotAt(double x, int channels) =>
        new(new Position(x, 20), Position.Line(x + 100, Streamer / channels, channels, 25));

    private static double Trend(double z) => z < 300 ? 1500 : 1700 + (0.8 * (z - 300));

    private static double Truth(double z) => Trend(z) * (z < 300 ? 1 : 1 + (0.05 * Math.Sin((z - 300) / 55)));
}
