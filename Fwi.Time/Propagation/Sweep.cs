namespace Fwi.Time;

/// <summary>
/// Orders half steps so that many pass over each slab while it is in the cache. A block of them crosses the window as one slanted
/// front, each a stencil's reach behind the one before. Threads take successive blocks, and follow one another across.
/// </summary>
/// <remarks>Every slab sees the same operations in the same order whatever the schedule, so the results do not depend on it.</remarks>
internal static class Sweep
{
    // The half steps of a block, and the slabs that each takes at a turn.
    private const int Depth = 48, Tile = 16;

    /// <summary>Calls advance(half step, first slab, end slab) for every half step from 0 up to a count, over all the slabs.</summary>
    public static void Run(int halfSteps, ShotWindow window, int reach, int threads, Action<int, int, int> advance, CancellationToken cancellation)
    {
        int slabs = window.Slabs;

        // Each thread's front must leave room for the others'.
        int depth = Math.Clamp(threads == 1 ? Depth : slabs / (2 * threads * reach), 2, Depth), blocks = (halfSteps + depth - 1) / depth;

        // The slabs that the last half step of each block has passed, a cache line apart.
        const int Spacing = 16;
        int[] passed = new int[threads == 1 ? 0 : Spacing * blocks];
        Workers.For(blocks, threads, block =>
        {
            try
            {
                int first = block * depth, count = Math.Min(depth, halfSteps - first), lag = (count - 1) * reach;
                for (int front = 0; front < slabs + lag; front += Tile)
                {
                    if (threads > 1 && block > 0)
                        Await(ref passed[Spacing * (block - 1)], Math.Min(slabs, front + Tile + reach));
                    cancellation.ThrowIfCancellationRequested();
                    for (int k = 0; k < count; k++)
                    {
                        int from = Math.Max(0, front - (k * reach)), to = Math.Min(slabs, front + Tile - (k * reach));
                        if (from < to)
                            advance(first + k, from, to);
                    }

                    if (threads > 1)
                        Interlocked.Exchange(ref passed[Spacing * block], front + Tile - lag);
                }
            }
            finally
            {
                // A block that fails must not leave the next one waiting. The fence also publishes the stores that passed the cache.
                if (threads > 1)
                    Interlocked.Exchange(ref passed[Spacing * block], slabs);
            }
        });
    }

    private static void Await(ref int passed, int needed)
    {
        for (var wait = default(SpinWait); Volatile.Read(ref passed) < needed;)
            wait.SpinOnce(sleep1Threshold: -1);
    }
}
