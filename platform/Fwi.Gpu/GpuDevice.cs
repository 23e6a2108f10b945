using System.Runtime.CompilerServices;
using Fwi.Frequency;
using Fwi.Time;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Fwi.Gpu;

/// <summary>
/// An NVIDIA GPU. Set it as an engine's <see cref="Engine.Device"/>. It needs only NVIDIA's driver, and uses cuBLAS if
/// that is installed. Several engines may share it, if their memory budgets fit together.
/// </summary>
public sealed class GpuDevice : Device, IFrequencyDevice, ITimeDevice
{
    // The rest is left to the driver, which needs memory for the kernels and for cuBLAS.
    private const double UsableShare = 0.9;

    private static readonly ConditionalWeakTable<Cluster, Lazy<GpuDevice>> Opened = [];

    private GpuDevice(Accelerator accelerator, long freeBytes) =>
        (Card, MemoryBudget) = (new(accelerator), (long)(UsableShare * freeBytes));

    /// <summary>Nine tenths of the memory that was free when it was opened, or this rank's share of that.</summary>
    public override long? MemoryBudget { get; }

    internal Card Card { get; }

    int ITimeDevice.Lanes => WaveLayout.Lanes;

    /// <summary>
    /// Returns this machine's first GPU, which stays open with its compiled kernels. Given a cluster, the ranks on each
    /// machine take its GPUs in turn, and every rank must make this call. The variable CUDA_VISIBLE_DEVICES chooses
    /// which GPUs are seen.
    /// </summary>
    /// <exception cref="PlatformNotSupportedException">There is no GPU. The message says what is missing.</exception>
    public static GpuDevice Open(Cluster? cluster = null) =>
        Opened.GetValue(cluster ?? Cluster.Alone, own => new(() => OpenFor(own))).Value;

    /// <summary>Its name and its memory.</summary>
    public override string ToString() => $"{Card.Accelerator.Name} ({Text.Bytes(Card.Accelerator.MemorySize)})";

    IFrequencyBackEnd IFrequencyDevice.BackEndFor(IDirectSolver solver) =>
        solver is MultifrontalSolver { Compression: 0 } own
            ? new FrequencyBackEnd(this, Card, isSingle: !own.DoublePrecision)
            : throw new ArgumentException("The GPU has only the multifrontal solver, without compression.");

    ShotSizes ITimeDevice.SizesOf(Lattice lattice, ShotWindow[] windows, NodeParts parts) =>
        new WaveLayout(lattice, windows, parts).Sizes;

    ITimeBackEnd ITimeDevice.BackEndFor(
        TimeEngine engine,
        Discretization scheme,
        NodeParts parts,
        IReadOnlyList<Parameter> parameters
    ) =>
        engine.DoublePrecision
            ? new TimeBackEnd<double, Float64>(Card, engine, scheme, parts, parameters)
            : new TimeBackEnd<float, Float32>(Card, engine, scheme, parts, parameters);

    /// <summary>Opens the first OpenCL device, if any. With it the tests run the kernels on a processor.</summary>
    internal static GpuDevice? OpenOpenCl()
    {
        Context context = Context.Create(builder => Card.Compiler(builder).OpenCL(_ => true));
        if (context.GetCLDevices() is { Count: > 0 } devices)
            return new(devices[0].CreateCLAccelerator(context), devices[0].MemorySize);
        context.Dispose();
        return null;
    }

    private static GpuDevice OpenFor(Cluster cluster)
    {
        int place = GpuChoice.PlaceOnMachine(cluster, Environment.MachineName);
        Context context = Context.Create(builder => Card.Compiler(builder).Cuda());
        var devices = context.GetCudaDevices();
        CudaDevice? chosen = devices.Count == 0 ? null : devices[place % devices.Count];
        int sharers = GpuChoice.Sharers(cluster, $"{Environment.MachineName} {chosen?.PCIDomainId} {chosen?.PCIBusId}");
        if (chosen is null)
        {
            context.Dispose();
            throw new PlatformNotSupportedException(GpuChoice.WhatIsMissing());
        }

        CudaAccelerator accelerator = chosen.CreateCudaAccelerator(context);
        return new(accelerator, accelerator.GetFreeMemory() / sharers);
    }
}
