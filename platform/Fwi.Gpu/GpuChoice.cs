using System.Runtime.InteropServices;

namespace Fwi.Gpu;

/// <summary>Which GPU a rank takes, and why there may be none.</summary>
internal static class GpuChoice
{
    /// <summary>Returns how many ranks before this one are on its machine.</summary>
    public static int PlaceOnMachine(Cluster cluster, string machine) =>
        cluster.Gather(machine).Take(cluster.Rank).Count(other => other == machine);

    /// <summary>Returns how many ranks have taken this one's GPU.</summary>
    public static int Sharers(Cluster cluster, string gpu) => cluster.Gather(gpu).Count(other => other == gpu);

    public static string WhatIsMissing()
    {
        string driver = OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1";
        if (!NativeLibrary.TryLoad(driver, out _))
            return $"There is no GPU to run on, as NVIDIA's driver ({driver}) is not installed. "
                + "Install it, or use the CPU.";
        return "NVIDIA's driver is installed, but there is no GPU that Fwi can compile for. "
            + (
                Environment.GetEnvironmentVariable("CUDA_VISIBLE_DEVICES") is { } visible
                    ? $"CUDA_VISIBLE_DEVICES is \"{visible}\". Change that, or use the CPU."
                    : "See what nvidia-smi says, or use the CPU."
            );
    }
}
