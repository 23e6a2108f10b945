using System.Diagnostics;

namespace Fwi.Tests;

/// <summary>Debian's Python with numpy, segyio, scipy, h5py and netCDF4, as independent readers and writers.</summary>
internal static class Python
{
    private const string Interpreter = "/usr/bin/python3";

    public static bool IsAvailable { get; } =
        File.Exists(Interpreter) && Run("import numpy, segyio, scipy, h5py, netCDF4", ".").Status == 0;

    public static (int Status, string Errors) Run(string script, string folder)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(Interpreter, ["-c", script])
            {
                WorkingDirectory = folder,
                RedirectStandardError = true,
            }
        )!;
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, errors);
    }
}

/// <summary>A test that needs them. Without them it is skipped, except in CI, where it fails.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class PythonFactAttribute : FactAttribute
{
    public PythonFactAttribute()
    {
        if (!Python.IsAvailable && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
            Skip = "Debian's python3-segyio, python3-scipy, python3-h5py and python3-netcdf4 are not all installed.";
    }
}
