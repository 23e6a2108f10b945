namespace Fwi.Tests;

internal static class Folders
{
    public static string Repository { get; } = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    /// <summary>The public models and sample files, which are not part of the repository.</summary>
    public static string Data { get; } =
        Environment.GetEnvironmentVariable("FWI_DATA") ?? Path.Combine(Repository, "..", "shared", "data");

    public static string DataFile(string name) => Path.Combine(Data, name);

    public static string Fixture(string name) => Path.Combine(Repository, "Fwi.Tests", "Fixtures", name);

    private static string FindRepository(DirectoryInfo? directory) =>
        directory is null ? throw new DirectoryNotFoundException("The tests must run inside the repository.")
        : File.Exists(Path.Combine(directory.FullName, "Fwi.sln")) ? directory.FullName
        : FindRepository(directory.Parent);
}

/// <summary>A test that needs the public data. Without them it is skipped, except in CI, where it fails.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class PublicDataFactAttribute : FactAttribute
{
    public PublicDataFactAttribute()
    {
        if (!Directory.Exists(Folders.Data) && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
            Skip = "The public data were not found. Set FWI_DATA to their folder.";
    }
}

/// <summary>A test that needs Linux's devices.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "This needs Linux.";
}

/// <summary>A base for tests that write files, into a folder of their own.</summary>
public abstract class FileTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("fwi-test");

    public void Dispose()
    {
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(_folder.FullName, name);

    protected string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    protected string Write(string name, IEnumerable<byte> bytes)
    {
        File.WriteAllBytes(PathOf(name), [.. bytes]);
        return PathOf(name);
    }
}
