namespace Fwi.Gpu;

/// <summary>A kernel with its arguments. Every thread of a launch runs it on its own copy.</summary>
/// <remarks>
/// No kernel adds floating-point numbers atomically, and each sum has one thread and a fixed order. So results repeat
/// bit for bit on one device.
/// </remarks>
internal interface IKernel
{
    void Run();
}

/// <summary>A kernel whose threads work alone, each on one item of one of several problems.</summary>
internal interface IItemKernel
{
    void Run(long item, int problem);
}
