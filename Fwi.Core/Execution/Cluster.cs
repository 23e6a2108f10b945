namespace Fwi;

/// <summary>
/// The processes, or ranks, that share a computation. Each runs the same program on the same models, and does its part
/// of the frequencies and shots. Fwi.Mpi's MpiCluster.World is that of an MPI job.
/// </summary>
/// <remarks>
/// Work that is spread ends in sums over the ranks, so all must make the same calls in the same order, one at a time.
/// Once a rank has stopped, the others' next such call throws <see cref="OperationCanceledException"/>.
/// </remarks>
public abstract class Cluster
{
    // MPI takes a buffer as long as what it sums.
    private const int LongestSum = 1 << 22;

    private bool _stopped,
        _leaving;

    /// <summary>Creates one rank of several.</summary>
    protected Cluster(int rank, int size) => (Rank, Size) = (rank, size);

    /// <summary>This process by itself.</summary>
    public static Cluster Alone { get; } = new OneRank();

    /// <summary>This process's number, from 0.</summary>
    public int Rank { get; }

    /// <summary>The number of ranks.</summary>
    public int Size { get; }

    /// <summary>Whether this is rank 0, which is the one to write results.</summary>
    public bool IsRoot => Rank == 0;

    /// <summary>This rank's share of its machine's processors.</summary>
    public int Threads { get; protected init; } = Environment.ProcessorCount;

    /// <summary>This rank's share, in bytes, of half the machine's memory or of 3/8 of a container's limit.</summary>
    public long MemoryBudget { get; protected init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2;

    /// <summary>The sums so far, and their bytes.</summary>
    internal (long Sums, long Bytes) Traffic { get; private set; }

    /// <summary>Replaces each value by its sum over the ranks.</summary>
    public void Sum(Span<double> values)
    {
        if (Size == 1)
            return;
        if (!_leaving)
            Agree(values.Length);
        Traffic = (Traffic.Sums + 1, Traffic.Bytes + (8L * values.Length));
        for (int first = 0; first < values.Length; first += Math.Min(LongestSum, values.Length - first))
            Add(values.Slice(first, Math.Min(LongestSum, values.Length - first)));
    }

    /// <summary>The sum of a value over the ranks.</summary>
    public double Sum(double value)
    {
        Sum(new Span<double>(ref value));
        return value;
    }

    /// <summary>Whether a condition holds on any rank.</summary>
    public bool Any(bool condition) => Sum(condition ? 1 : 0) > 0;

    /// <summary>The greatest of a value over the ranks.</summary>
    public double Max(double value) => Gather([value]).Max(values => values[0]);

    /// <summary>Every rank's values, by rank.</summary>
    public double[][] Gather(ReadOnlySpan<double> own)
    {
        double[] lengths = new double[Size];
        lengths[Rank] = own.Length;
        Sum(lengths);
        double[] all = new double[(int)lengths.Sum()];
        own.CopyTo(all.AsSpan((int)lengths[..Rank].Sum()));
        Sum(all);
        int end = 0;
        return [.. lengths.Select(length => all[end..(end += (int)length)])];
    }

    /// <summary>Returns every rank's text, in the order of the ranks.</summary>
    public string[] Gather(string own) =>
        [
            .. Gather([.. own.Select(letter => (double)letter)])
                .Select(codes => string.Concat(codes.Select(code => (char)code))),
        ];

    /// <summary>Returns this rank's consecutive range of some equal tasks. Rank 0 has the first range.</summary>
    public (int First, int End) ShareOf(int count) => Split(count, Rank, Size);

    /// <summary>Splits some tasks into nearly equal consecutive ranges, and returns one of them.</summary>
    public static (int First, int End) Split(int count, int part, int parts) =>
        ((int)((((long)count * part) + parts - 1) / parts), (int)(((count * (part + 1L)) + parts - 1) / parts));

    /// <summary>Acts on rank 0, while the others wait.</summary>
    public void OnRoot(Action action)
    {
        if (IsRoot)
            action();
        Sum(0);
    }

    /// <summary>Refuses to go on with values that differ between the ranks.</summary>
    internal void RequireSame(ReadOnlySpan<double> values, string what)
    {
        if (Size > 1 && Fact.OfValues(what, values).Projection is double own && Any(!own.Equals(Sum(IsRoot ? own : 0))))
        {
            throw new ArgumentException(
                $"The ranks do not hold the same {what}. "
                    + "They need the same inputs, the same checkpoint, and the same kind of processor."
            );
        }
    }

    /// <summary>Stops the ranks that are still working, waits for all, and returns each one's message.</summary>
    public string[] Leave(string words)
    {
        if (Size > 1 && !_stopped)
            Add([1, 0, 0]);
        (_stopped, _leaving) = (Size > 1, Size > 1);
        string[] all = Gather(words);
        _leaving = false;
        return all;
    }

    /// <summary>Sums the values over the ranks, in place. Every rank must get the same bits.</summary>
    protected abstract void Add(Span<double> values);

    // Each sum opens with a small one, which a rank that leaves answers too. Without it the others would wait for ever.
    private void Agree(int length)
    {
        double mark = length % 1021;
        Span<double> opening = [0, mark, mark * mark];
        if (!_stopped)
            Add(opening);
        if (_stopped |= opening[0] > 0)
            throw new RankStoppedException();
        if (opening[1] * opening[1] != Size * opening[2])
            throw new InvalidOperationException(
                "The ranks are out of step. Each must make the same calls, in the same order."
            );
    }

    private sealed class OneRank() : Cluster(0, 1)
    {
        protected override void Add(Span<double> values) { }
    }
}

/// <summary>Another rank has left, so this one cannot go on.</summary>
public sealed class RankStoppedException()
    : OperationCanceledException("Another rank has stopped, so this one cannot go on.");
