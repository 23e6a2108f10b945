using System.Diagnostics;

namespace Fwi.Tests;

/// <summary>Debian's Python with numpy and segyio, as independent readers.</summary>
internal static class Python
{
    private const string Interpreter = "/usr/bin/python3";

    public static bool IsAvailable { get; } = File.Exists(Interpreter) && Run("import numpy, segyio", ".").Status == 0;

    public static (int Status, string Errors) Run(string script, string folder)
    {
        using Process process = Process.Start(new ProcessStartInfo(Interpreter, ["-c", script]) { WorkingDirectory = folder, RedirectStandardError = true })!;
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, errors);
    }
}

/// <summary>A test that needs numpy and segyio. Without them it is skipped, except in CI, where it fails.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class PythonFactAttribute : FactAttribute
{
    public PythonFactAttribute()
    {
        if (!Python.IsAvailable && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
            Skip = "Debian's python3-numpy and python3-segyio are not installed.";
    }
}
