using System.Buffers;
using System.Collections.Concurrent;
using System.Numerics.Tensors;
using ILGPU;
using ILGPU.Runtime;

namespace Fwi.Gpu;

/// <summary>An opened device with its compiled kernels. All its work runs in order, on one stream.</summary>
internal sealed class Card
{
    private const int ItemsPerGroup = 256;

    private readonly ConcurrentDictionary<Type, Lazy<Delegate>> _kernels = [];

    // OpenCL takes a launch's arguments one at a time, so two threads must not launch at once.
    private readonly Lock _launching = new();
    private long _bytes;

    public Card(Accelerator accelerator) => (Accelerator, Blas) = (accelerator, new(() => CuBlas.Load(accelerator)));

    public Accelerator Accelerator { get; }

    /// <summary>cuBLAS, if it is installed.</summary>
    public Lazy<CuBlas?> Blas { get; set; }

    /// <summary>The memory that is reserved now.</summary>
    public long Bytes => Interlocked.Read(ref _bytes);

    /// <summary>If set, every launch is waited for and timed.</summary>
    public KernelProfile? Profile { get; set; }

    /// <summary>
    /// Returns a compiler's settings. At level O2 ILGPU moves loads of shared memory past a barrier, so it uses O1.
    /// </summary>
    public static Context.Builder Compiler(Context.Builder builder) =>
        builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive);

    /// <summary>The method that is compiled for a kernel.</summary>
    public static void Entry<TKernel>(TKernel kernel)
        where TKernel : struct, IKernel => kernel.Run();

    public static KernelSpecialization LimitsOf<TKernel>()
        where TKernel : struct, IKernel =>
        TKernel.GroupsPerProcessor == 0 ? KernelSpecialization.Empty : new(ItemsPerGroup, TKernel.GroupsPerProcessor);

    public void Launch<TKernel>(in TKernel kernel, Index3D groups, Index3D threads, KernelWork work = default)
        where TKernel : struct, IKernel
    {
        if (groups.X == 0 || groups.Y == 0 || groups.Z == 0)
            return;
        Lazy<Delegate> compiled = _kernels.GetOrAdd(
            typeof(TKernel),
            static (_, device) => new(() => device.LoadKernel<TKernel>(Entry, LimitsOf<TKernel>())),
            Accelerator
        );
        var launch = (Action<AcceleratorStream, KernelConfig, TKernel>)compiled.Value;
        using IDisposable? timing = Profile?.Time(this, work);
        lock (_launching)
            launch(Accelerator.DefaultStream, new KernelConfig(groups, threads), kernel);
    }

    /// <summary>Runs a kernel once for each item of each problem.</summary>
    public void ForEach<TKernel>(in TKernel kernel, long items, int problems = 1, KernelWork work = default)
        where TKernel : struct, IItemKernel =>
        Launch(
            new EachItem<TKernel>(kernel, items),
            new(checked((int)((items + ItemsPerGroup - 1) / ItemsPerGroup)), problems, 1),
            new(ItemsPerGroup, 1, 1),
            work
        );

    // ILGPU's own way of clearing fails on a part of an array under OpenCL.
    public void Clear<T>(ArrayView<T> values)
        where T : unmanaged => ForEach(new Zeros<T>(values), values.Length, 1, new("Clear", values.LengthInBytes));

    public void Copy<T>(ArrayView<T> source, ArrayView<T> target)
        where T : unmanaged
    {
        using (Profile?.Time(this, new("Copy", 2 * source.LengthInBytes)))
            source.CopyTo(Accelerator.DefaultStream, target.SubView(0, source.Length));
    }

    /// <summary>Copies values to the start of a view.</summary>
    public void Upload<T>(ReadOnlySpan<T> values, ArrayView<T> target)
        where T : unmanaged
    {
        if (values.IsEmpty)
            return;
        using (Profile?.Time(this, new("Upload")))
            target.SubView(0, values.Length).CopyFromCPU(Accelerator.DefaultStream, values);
    }

    /// <summary>Waits for the work so far, and copies values from the start of a view.</summary>
    public void Download<T>(ArrayView<T> source, Span<T> values)
        where T : unmanaged
    {
        if (values.IsEmpty)
            return;
        using (Profile?.Time(this, new("Download")))
            source.SubView(0, values.Length).CopyToCPU(Accelerator.DefaultStream, values);
    }

    /// <summary>Waits in the same way, and adds the values to a sum.</summary>
    public void AddTo(Span<double> sum, ArrayView<double> source)
    {
        double[] own = ArrayPool<double>.Shared.Rent(sum.Length);
        Download(source, own.AsSpan(0, sum.Length));
        TensorPrimitives.Add(sum, own.AsSpan(0, sum.Length), sum);
        ArrayPool<double>.Shared.Return(own);
    }

    public void Wait() => Accelerator.DefaultStream.Synchronize();

    /// <summary>Counts memory that was reserved, or with a negative number freed.</summary>
    public void Count(long bytes) => Interlocked.Add(ref _bytes, bytes);
}

/// <summary>Gives each thread one item of a kernel's.</summary>
internal readonly struct EachItem<TKernel>(TKernel kernel, long items) : IKernel
    where TKernel : struct, IItemKernel
{
    public void Run()
    {
        long item = ((long)ILGPU.Grid.IdxX * Group.DimX) + Group.IdxX;
        if (item < items)
            kernel.Run(item, ILGPU.Grid.IdxY);
    }
}

internal readonly struct Zeros<T>(ArrayView<T> values) : IItemKernel
    where T : unmanaged
{
    public void Run(long item, int problem) => values[item] = default;
}
