using Fwi.Gpu;

namespace Fwi.Jobs;

/// <summary>
/// The ranks, the device, the threads and the memory budget: the caller's, or else those of [resources].
/// </summary>
internal static class JobResources
{
    public static EngineSettings ForWaves(JobTable root, JobOptions given) =>
        Read(root, given, given.Device ?? (NamesGpu(root) ? GpuDevice.Open(given.Cluster) : Device.Cpu));

    /// <summary>
    /// The same for work that is always on the CPU. A budget that is meant for a GPU does not apply to it.
    /// </summary>
    public static EngineSettings ForRays(JobTable root, JobOptions given)
    {
        EngineSettings settings = Read(root, given, Device.Cpu);
        bool isForGpu = given.Device is null ? NamesGpu(root) : given.Device != Device.Cpu;
        return isForGpu ? settings with { MemoryBudget = given.Cluster.MemoryBudget } : settings;
    }

    private static JobTable? TableOf(JobTable root) => root["resources"]?.Table("device", "threads", "memory");

    private static bool NamesGpu(JobTable root) =>
        TableOf(root)?["device"]?.Choice(("cpu", false), ("gpu", true)) ?? false;

    private static EngineSettings Read(JobTable root, JobOptions given, Device device)
    {
        JobTable? resources = TableOf(root);
        if (given.Threads is null && resources?["threads"] is { Integer: < 1 } none)
            throw none.Error("at least one is needed.");
        var settings = new EngineSettings
        {
            Cluster = given.Cluster,
            Device = device,
            Threads = given.Threads ?? resources?["threads"]?.Integer ?? given.Cluster.Threads,
        };
        return (given.Memory ?? ReadMemory(resources?["memory"])) is long bytes
            ? settings with
            {
                MemoryBudget = bytes,
            }
            : settings;
    }

    private static long? ReadMemory(JobValue? value)
    {
        try
        {
            return value is null ? null : JobOptions.ParseMemory(Invariant($"{value.Content}"));
        }
        catch (FormatException error) when (value is not null)
        {
            throw value.Error(error.Message);
        }
    }
}
