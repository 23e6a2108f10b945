using System.Diagnostics;

namespace Fwi.Benchmarks;

/// <summary>
/// Runs the tool on some jobs, and sets what fwi check foretells beside what fwi plan and fwi invert take.
/// </summary>
internal static class CostBenchmark
{
    public static void Run(IEnumerable<string> jobs)
    {
        foreach (string job in jobs)
        {
            Console.WriteLine(job);
            foreach (string line in Tool("check", job).Lines.Where(line => line.Split(':')[0] is "Memory" or "Time"))
                Console.WriteLine($"  check   {line}");
            foreach (
                string[] command in (string[][])
                    [
                        ["plan", job],
                        ["invert", job, "--overwrite"],
                    ]
            )
            {
                var (lines, seconds, bytes) = Tool(command);
                string outcome = string.Join(
                    ' ',
                    lines.Where(line =>
                        line.StartsWith("The RMS", StringComparison.Ordinal)
                        || line.StartsWith("Verdict", StringComparison.Ordinal)
                    )
                );
                Console.WriteLine($"  {command[0], -8}{seconds:0.0} s, peaking at {bytes / 1e6:0} MB. {outcome}");
            }
        }
    }

    private static (string[] Lines, double Seconds, long Bytes) Tool(params string[] arguments)
    {
        var start = new ProcessStartInfo(
            "dotnet",
            [Path.Combine(AppContext.BaseDirectory, "Fwi.Cli.dll"), .. arguments]
        )
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var clock = Stopwatch.StartNew();
        using Process tool = Process.Start(start) ?? throw new IOException("The tool could not be started.");
        Task<string> output = tool.StandardOutput.ReadToEndAsync(),
            errors = tool.StandardError.ReadToEndAsync();
        long peak = 0;
        while (!tool.WaitForExit(20))
            peak = Math.Max(peak, PeakOf(tool));
        return tool.ExitCode <= 1
            ? (output.Result.Split('\n'), clock.Elapsed.TotalSeconds, peak)
            : throw new IOException(errors.Result);
    }

    // The process may end at any moment.
    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
