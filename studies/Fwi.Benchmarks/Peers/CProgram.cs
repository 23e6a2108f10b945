using System.ComponentModel;
using System.Diagnostics;

namespace Fwi.Benchmarks;

/// <summary>
/// A peer written in C, built with gcc into a temporary folder and asked for one measurement at a time.
/// </summary>
internal sealed class CProgram(string name) : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("fwi-benchmark");
    private Process? _process;

    public string PathOf(string file) => Path.Combine(_folder.FullName, file);

    /// <summary>Returns the reason if the program cannot be built.</summary>
    public string? Build(params string[] options)
    {
        string source = Path.Combine(AppContext.BaseDirectory, "Peers", name + ".c");
        try
        {
            using Process gcc = Process.Start(
                new ProcessStartInfo("gcc", [source, "-o", PathOf(name), .. options]) { RedirectStandardError = true }
            )!;
            string errors = gcc.StandardError.ReadToEnd();
            gcc.WaitForExit();
            return gcc.ExitCode == 0 ? null : errors.Trim();
        }
        catch (Win32Exception)
        {
            return "gcc was not found";
        }
    }

    public void Start(int threads, params string[] arguments) =>
        _process = Process.Start(
            new ProcessStartInfo(PathOf(name), arguments)
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                Environment = { ["OPENBLAS_NUM_THREADS"] = $"{threads}", ["OMP_NUM_THREADS"] = $"{threads}" },
            }
        );

    /// <summary>Sends a line, and returns the numbers on the line that comes back.</summary>
    public double[] Measure()
    {
        Process process = _process ?? throw new InvalidOperationException("The program was not started.");
        process.StandardInput.WriteLine();
        string answer = process.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException($"{name} stopped without an answer.");
        return [.. answer.Split(' ').Select(double.Parse)];
    }

    public void Dispose()
    {
        _process?.StandardInput.Close();
        _process?.WaitForExit();
        _process?.Dispose();
        _folder.Delete(recursive: true);
    }
}
