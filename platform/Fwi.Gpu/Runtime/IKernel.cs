namespace Fwi.Gpu;

/// <summary>A kernel with its arguments. Every thread of a launch runs it on its own copy.</summary>
/// <remarks>
/// No kernel adds floating-point numbers atomically, and each sum has one thread and a fixed order. So results repeat
/// bit for bit on one device.
/// </remarks>
internal interface IKernel
{
    /// <summary>How many groups of 256 threads must fit a multiprocessor, which limits their registers; or 0.</summary>
    static virtual int GroupsPerProcessor => 0;

    void Run();
}

/// <summary>A kernel whose threads work alone, each on one item of one of several problems.</summary>
internal interface IItemKernel
{
    void Run(long item, int problem);
}
