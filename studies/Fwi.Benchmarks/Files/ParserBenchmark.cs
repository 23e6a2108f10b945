using Fwi.IO;
using Fwi.Tests;

namespace Fwi.Benchmarks;

/// <summary>The time to read each format, and ten times as much of it.</summary>
internal static class ParserBenchmark
{
    public static void Run()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fwi-parsers");
        string path = Path.Combine(folder.FullName, "file");
        (string Name, Action<Field> Write)[] formats =
        [
            ("MATLAB 5", field => File.WriteAllBytes(path, TestArrays.Matlab(field))),
            ("MATLAB 5, compressed", field => File.WriteAllBytes(path, TestArrays.Matlab(field, compressed: true))),
            ("NetCDF 3", field => File.WriteAllBytes(path, TestArrays.NetCdf(field))),
            ("HDF5", field => TestArrays.WriteHdf5(path, field)),
            ("HDF5, compressed", field => TestArrays.WriteHdf5(path, field, chunk: 50)),
            ("SEG-2", field => File.WriteAllBytes(path, new TestSeg2().Bytes(Traces(field)))),
        ];
        Console.WriteLine("| Format | 500 x 1,000 values (ms) | 500 x 10,000 (ms) | Ratio |\n|---|---|---|---|");
        foreach (var (name, write) in formats)
        {
            double small = Milliseconds(write, 1000),
                large = Milliseconds(write, 10_000);
            Console.WriteLine($"| {name} | {small:0.0} | {large:0.0} | {large / small:0.0} |");
        }

        folder.Delete(recursive: true);

        double Milliseconds(Action<Field> write, int columns)
        {
            var grid = new Grid(500, columns, 10);
            write(Field.FromFunction(grid, point => 1500 + (point.Z / 7) + Math.Sqrt(point.X)));
            return 1000 * Best(12, () => FieldFile.Read(path, grid), before: GC.Collect);
        }
    }

    private static IEnumerable<(double[], string[])> Traces(Field field) =>
        field
            .Values.ToArray()
            .Chunk(field.Grid.Z.Count)
            .Select((samples, i) => (samples, (string[])["SAMPLE_INTERVAL 0.001", $"RECEIVER_LOCATION {i}"]));
}
