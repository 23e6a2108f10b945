using System.Diagnostics;

namespace Fwi.Tests;

/// <summary>The tool in processes of its own, on real ranks.</summary>
internal sealed class MpiJob : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _output;

    public MpiJob(int ranks, string[] arguments, params (string Name, string Value)[] environment)
    {
        string[] tool = ["dotnet", Path.Combine(AppContext.BaseDirectory, "Fwi.Cli.dll"), .. arguments];
        var start = ranks == 0 ? new ProcessStartInfo(tool[0], tool[1..]) : new(Launcher ?? "mpiexec.hydra", ["-n", $"{ranks}", .. tool]);
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _output = _process.StandardOutput.ReadToEndAsync();
    }

    /// <summary>MPICH's launcher, by the name that no other MPI has.</summary>
    public static string? Launcher { get; } =
        Environment
            .GetEnvironmentVariable("PATH")
            ?.Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "mpiexec.hydra"))
            .FirstOrDefault(File.Exists);

    public static string Succeeds(int ranks, params string[] arguments)
    {
        using var job = new MpiJob(ranks, [.. arguments, "--mpi"]);
        var (status, text) = job.End();
        Assert.True(status == 0 && !text.Contains("WARNING", StringComparison.Ordinal), text);
        return text;
    }

    /// <summary>The process of a rank, among the launcher's descendants.</summary>
    public int ProcessOf(int rank) =>
        Descendants(_process.Id).Single(id => File.ReadAllText($"/proc/{id}/environ").Split('\0').Contains($"PMI_RANK={rank}"));

    /// <summary>The limit only keeps a job that hangs from holding up the tests.</summary>
    public (int Status, string Text) End()
    {
        Task<string> errors = _process.StandardError.ReadToEndAsync();
        Assert.True(_process.WaitForExit(TimeSpan.FromMinutes(3)), "The job has not ended.");
        return (_process.ExitCode, errors.Result + _output.Result);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    private static IEnumerable<int> Descendants(int id) => File.ReadAllText($"/proc/{id}/task/{id}/children")
        .Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(int.Parse).SelectMany(child => Descendants(child).Prepend(child));
}

/// <summary>A test that needs MPICH on Linux. Without it it is skipped, except in CI, where it fails.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class MpiFactAttribute : FactAttribute
{
    public MpiFactAttribute()
    {
        if ((MpiJob.Launcher is null || !OperatingSystem.IsLinux()) && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
            Skip = "MPICH was not found. On Debian, apt-get install mpich.";
    }
}
