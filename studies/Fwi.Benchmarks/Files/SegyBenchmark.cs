using System.Diagnostics;
using Fwi.IO;

namespace Fwi.Benchmarks;

/// <summary>
/// Writes SEG-Y files of 0.2 and 2 GB, and turns each into spectra in a process of its own, for its time and peak
/// memory.
/// </summary>
internal static class SegyBenchmark
{
    private const int Channels = 480,
        Samples = 1001;

    private static readonly MapLine Line = new((431_000, 6_512_000), (432_000, 6_512_700));

    public static void Run()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fwi-benchmark");
        try
        {
            foreach (int shots in (int[])[100, 1000])
            {
                string path = Path.Combine(folder.FullName, "line.sgy");
                double[] noise = [.. Enumerable.Range(0, Samples + Channels).Select(i => Math.Sin(i * i))];
                new TraceWriter { SampleFormat = SampleFormat.Ibm, Line = Line }.Write(
                    path,
                    Position
                        .Line(6200, 25, shots, 6)
                        .Select(source =>
                        {
                            var record = new ShotRecord(
                                new Shot(source, Position.Line(source.X - 100, -12.5, Channels, 8)),
                                Samples,
                                0.004
                            );
                            for (int trace = 0; trace < Channels; trace++)
                                noise.AsSpan(trace, Samples).CopyTo(record.Trace(trace));
                            return record;
                        })
                );
                RunProcess(Environment.ProcessPath ?? "", "segy", path);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static void Transform(string path)
    {
        var clock = Stopwatch.StartNew();
        using var file = new TraceFile(path);
        var field = new RecordedSurvey(file, new Grid(200, 1300, 25), new RecordedSurveyOptions { Line = Line });
        var transform = new SpectralTransform
        {
            Window = new TimeWindow { Start = offset => offset / 4000 },
            EndTaper = 0.2,
            Damping = 0.5,
        };
        FrequencyData data = transform.Apply(
            field.Survey,
            field.ReadShots(reuseMemory: true),
            [3, 4, 5, 6, 7, 8, 9, 10]
        );
        using var process = Process.GetCurrentProcess();
        Console.WriteLine(
            $"{new FileInfo(path).Length / 1e9:0.00} GB, "
                + $"{file.Count:N0} traces, to {data.Frequencies.Length} frequencies: "
                + $"{clock.Elapsed.TotalSeconds:0.00} s, peaking at {process.PeakWorkingSet64 / 1e6:0} MB."
        );
    }
}
