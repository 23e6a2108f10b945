namespace Fwi;

/// <summary>Parallel loops that use a stated number of threads and rethrow a worker's own exception.</summary>
internal static class Workers
{
    public static int Checked(int threads) =>
        Setting.Checked(threads, threads > 0, "The number of threads must be at least 1");

    /// <summary>Runs <paramref name="body"/> for 0 to <paramref name="count"/> - 1, in any order.</summary>
    /// <remarks>Loops inside it share its threads, so each may ask for all of them.</remarks>
    public static void For(int count, int threads, Action<int> body)
    {
        if (threads > 1 && count > 0)
        {
            Crew.For(count, threads, body);
            return;
        }

        for (int i = 0; i < count; i++)
            body(i);
    }

    /// <summary>Splits 0 to <paramref name="count"/> into one contiguous range (first, end) for each thread.</summary>
    public static void ForRanges(int count, int threads, Action<int, int> body)
    {
        int parts = Math.Max(1, Math.Min(threads, count));
        For(parts, threads, part => body((int)((long)count * part / parts), (int)((long)count * (part + 1) / parts)));
    }

    /// <summary>
    /// Runs jobs of equal cost in waves of <paramref name="width"/> jobs, which share the threads. Each job is run as
    /// work(job, slot, threads), where slot is its place in the wave. After each wave, collect(job, slot) is called for
    /// its jobs in order, so sums do not depend on the width.
    /// </summary>
    public static void InWaves(int count, int width, int threads, Action<int, int, int> work, Action<int, int> collect)
    {
        for (int first = 0; first < count; first += width)
        {
            int start = first,
                size = Math.Min(width, count - first);
            For(size, threads, slot => work(start + slot, slot, (threads + size - 1) / size));
            for (int slot = 0; slot < size; slot++)
                collect(start + slot, slot);
        }
    }
}
