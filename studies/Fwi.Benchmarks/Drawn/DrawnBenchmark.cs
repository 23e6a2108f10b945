using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Fwi.IO;
using Fwi.Jobs;
using MathNet.Numerics.Statistics;

namespace Fwi.Benchmarks;

/// <summary>Runs the automatic plan on surveys that are drawn from seeds, and scores it by their true models.</summary>
internal static class DrawnBenchmark
{
    /// <param name="work">Gets a folder for each seed. Surveys and runs that are already there are kept.</param>
    /// <param name="first">The first seed.</param>
    /// <param name="last">The last seed.</param>
    /// <param name="invert">Whether to invert the surveys, or only to write them.</param>
    public static void Run(string work, int first, int last, bool invert)
    {
        if (invert)
        {
            Console.WriteLine(
                "| Seed | Survey | Error share, upper 3/5 | Error share, whole grid | Verdict | Time (s) |\n"
                    + "|---|---|---|---|---|---|"
            );
        }

        List<(double Upper, double Whole)> shares = [];
        for (int seed = first; seed <= last; seed++)
        {
            string folder = Path.Combine(work, seed.ToString(CultureInfo.InvariantCulture));
            if (!Directory.Exists(folder))
                new DrawnSurvey(seed).Write(folder);
            string about = File.ReadAllText(Path.Combine(folder, DrawnSurvey.AboutFile)).Trim();
            if (invert)
                shares.Add(Invert(seed, folder, about));
            else
                Console.WriteLine($"{seed}: {about}");
        }

        if (shares.Count > 0)
        {
            Console.WriteLine(
                $"\nThe median share in the upper three fifths is {shares.Select(share => share.Upper).Median():0.00}. "
                    + $"The largest over the whole grid is {shares.Max(share => share.Whole):0.00}."
            );
        }
    }

    private static (double Upper, double Whole) Invert(int seed, string folder, string about)
    {
        var clock = Stopwatch.StartNew();
        var job = Job.Open(Path.Combine(folder, DrawnSurvey.JobFile), new JobOptions { Monitor = new JobMonitor() });
        InversionResult result = new JobInversion { Resume = true }.Run(job);
        double seconds = clock.Elapsed.TotalSeconds;
        string? verdict = result.Trust?.Verdict.Word()
            ?? (string?)JsonNode.Parse(File.ReadAllText(Path.Combine(job.OutputDirectory, "summary.json")))?["verdict"];

        // The starting model is read from its file, since the job may have replaced it by a tomography.
        Grid grid = result.Model.Grid;
        Field truth = FieldFile.Read(Path.Combine(folder, DrawnSurvey.TruthFile), grid),
            start = FieldFile.Read(Path.Combine(folder, DrawnSurvey.StartFile), grid);
        double upper = Share(3 * grid.Z.Count / 5),
            whole = Share(grid.Z.Count);
        Console.WriteLine($"| {seed} | {about} | {upper:0.00} | {whole:0.00} | {verdict} | {seconds:0} |");
        return (upper, whole);

        double Share(int rows) => Math.Sqrt(SquaredError(result.Model.Vp, rows) / SquaredError(start, rows));

        double SquaredError(Field vp, int rows) =>
            Enumerable
                .Range(0, grid.Size)
                .Where(i => i % grid.Z.Count < rows)
                .Sum(i => Math.Pow(vp.Values[i] - truth.Values[i], 2));
    }
}
