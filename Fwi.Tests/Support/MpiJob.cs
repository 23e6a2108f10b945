using System.Diagnostics;

namespace Fwi.Tests;

/// <summary>The tool in processes of its own, on real ranks.</summary>
internal sealed class MpiJob : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _output;

    public MpiJob(int ranks, string[] arguments, params (string Name, string Value)[] environment)
        : this(ranks == 0 ? [] : [Launcher ?? "mpiexec.hydra", "-n", $"{ranks}"], arguments, environment) { }

    public MpiJob(string[] launcher, string[] arguments, params (string Name, string Value)[] environment)
    {
        string[] tool = [.. launcher, "dotnet", Path.Combine(AppContext.BaseDirectory, "Fwi.Cli.dll"), .. arguments];
        var start = new ProcessStartInfo(tool[0], tool[1..]);
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _output = _process.StandardOutput.ReadToEndAsync();
    }

    /// <summary>MPICH's launcher, by the name that no other MPI has.</summary>
    public static string? Launcher { get; } = Find("mpiexec.hydra");

    /// <summary>Open MPI's, by Debian's name for it.</summary>
    public static string? OpenMpiLauncher { get; } = Find("mpiexec.openmpi");

    public static string Succeeds(int ranks, params string[] arguments)
    {
        using var job = new MpiJob(ranks, [.. arguments, "--mpi"]);
        var (status, text) = job.End();
        Assert.True(status == 0 && !text.Contains("WARNING", StringComparison.Ordinal), text);
        return text;
    }

    /// <summary>The process of a rank, among the launcher's descendants.</summary>
    public int ProcessOf(int rank) =>
        Descendants(_process.Id)
            .Single(id => File.ReadAllText($"/proc/{id}/environ").Split('\0').Contains($"PMI_RANK={rank}"));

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

    private static string? Find(string program) =>
        Environment
            .GetEnvironmentVariable("PATH")
            ?.Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);

    private static IEnumerable<int> Descendants(int id) =>
        File.ReadAllText($"/proc/{id}/task/{id}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(int.Parse)
            .SelectMany(child => Descendants(child).Prepend(child));
}

/// <summary>
/// A test that needs MPICH and Open MPI on Linux. Without them it is skipped, except in CI, where it fails.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class MpiFactAttribute : FactAttribute
{
    public MpiFactAttribute()
    {
        if (
            (MpiJob.Launcher is null || MpiJob.OpenMpiLauncher is null || !OperatingSystem.IsLinux())
            && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI"))
        )
            Skip = "MPICH or Open MPI was not found. On Debian, apt-get install mpich openmpi-bin.";
    }
}
