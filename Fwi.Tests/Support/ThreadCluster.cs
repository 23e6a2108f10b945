namespace Fwi.Tests;

/// <summary>Ranks that are threads of this process, for tests that need many runs and no MPI.</summary>
internal sealed class ThreadCluster : Cluster
{
    private readonly Barrier _barrier;
    private readonly double[][] _parts;

    private ThreadCluster(int rank, Barrier barrier, double[][] parts)
        : base(rank, parts.Length) => (_barrier, _parts, Threads) = (barrier, parts, 1);

    /// <summary>Runs a program on each rank. Its own exceptions come before those of ranks that it stopped.</summary>
    public static T[] Run<T>(int size, Func<Cluster, T> program)
    {
        using var barrier = new Barrier(size);
        double[][] parts = new double[size][];
        Task<T>[] ranks =
        [
            .. Enumerable
                .Range(0, size)
                .Select(rank => new ThreadCluster(rank, barrier, parts))
                .Select(cluster =>
                    Task.Factory.StartNew(
                        () =>
                        {
                            try
                            {
                                return program(cluster);
                            }
                            finally
                            {
                                cluster.Leave("");
                            }
                        },
                        TaskCreationOptions.LongRunning
                    )
                ),
        ];
        Task.WaitAny(Task.WhenAll(ranks));
        ranks
            .FirstOrDefault(rank => rank.Exception?.InnerException is not (null or RankStoppedException))
            ?.GetAwaiter()
            .GetResult();
        return [.. ranks.Select(rank => rank.GetAwaiter().GetResult())];
    }

    protected override void Add(Span<double> values)
    {
        _parts[Rank] = values.ToArray();
        Meet();
        values.Clear();
        foreach (double[] part in _parts)
            System.Numerics.Tensors.TensorPrimitives.Add(values, part, values);
        Meet();
    }

    private void Meet() => Assert.True(_barrier.SignalAndWait(TimeSpan.FromMinutes(2)), "The ranks are deadlocked.");
}
