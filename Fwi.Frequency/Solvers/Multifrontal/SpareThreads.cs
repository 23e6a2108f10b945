namespace Fwi.Frequency;

/// <summary>
/// Runs two subtrees side by side. When one is done, its threads help with the other's larger fronts.
/// </summary>
internal sealed class SpareThreads
{
    private int _idle;

    /// <summary>The share of some threads that the first (0) or the second (1) subtree gets.</summary>
    public static int Share(int threads, int child) => (threads + 1 - child) / 2;

    /// <summary>Calls work(child, its threads) for both, and returns the sum of the results.</summary>
    public double Together(int threads, Func<int, int, double> work)
    {
        int lent = 0;
        double[] results = new double[2];
        Workers.For(2, 2, child =>
        {
            int share = Share(threads, child);
            results[child] = work(child, share);
            if (Interlocked.CompareExchange(ref lent, share, 0) == 0)
                Interlocked.Add(ref _idle, share);
        });
        Interlocked.Add(ref _idle, -lent);
        return results[0] + results[1];
    }

    /// <summary>Takes all the idle threads, which the caller must <see cref="Return"/>.</summary>
    public int Borrow() =>
        _idle is int idle and > 0 && Interlocked.CompareExchange(ref _idle, 0, idle) == idle ? idle : 0;

    public void Return(int borrowed)
    {
        if (borrowed > 0)
            Interlocked.Add(ref _idle, borrowed);
    }
}
