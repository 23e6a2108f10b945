namespace Fwi.Frequency;

/// <summary>What a kind of work needs.</summary>
/// <param name="Wavefields">The blocks for each batch of shots in flight.</param>
/// <param name="Sums">The correlation sums for each frequency in flight.</param>
/// <param name="Repeats">Whether it is repeated on one model, so that keeping factors pays.</param>
internal readonly record struct Workload(int Wavefields, int Sums, bool Repeats)
{
    public static Workload Modelling => new(1, 0, false);

    public static Workload Gradient => new(2, 1, false);

    public static Workload Linearized => new(2, 1, true);

    public static Workload FullHessian => new(3, 2, true);

    public Workload Including(Workload other) =>
        new(Math.Max(Wavefields, other.Wavefields), Math.Max(Sums, other.Sums), Repeats || other.Repeats);
}

/// <summary>
/// How much runs at once within the budget. Threads go to frequencies first, then to batches of shots, then to
/// subtrees.
/// </summary>
/// <param name="Frequencies">The frequencies in flight.</param>
/// <param name="Batches">The batches of shots in flight at each of them.</param>
/// <param name="Factorizations">
/// The factorisations held: one for each frequency in flight, and those kept for reuse.
/// </param>
/// <param name="KeptBatches">
/// The batches at each frequency whose incident fields wait for a source to be estimated.
/// </param>
/// <param name="Bytes">The memory of all that.</param>
internal sealed record MemoryPlan(int Frequencies, int Batches, int Factorizations, int KeptBatches, long Bytes)
{
    // So that the memory does not grow with the number of shots.
    private const int MostKeptBatches = 8;

    public static MemoryPlan For(FrequencyEngine engine, IScheme scheme, Workload work)
    {
        long budget = engine.MemoryBudget;
        var (shared, factors, sums, batch) = MemoryNeed.Within(engine, scheme, work);
        int count = engine.Work.Parts.Count,
            batchCount = (engine.Survey.Shots.Length + WavefieldBlock.MaxCount - 1) / WavefieldBlock.MaxCount;
        int frequencies = (int)Math.Min(Math.Min(engine.Threads, count), (budget - shared) / (factors + sums + batch));
        long used = shared + (frequencies * (factors + sums + batch));

        // Memory goes first to keeping factors, which saves more time than solving a second batch at once.
        int kept = work.Repeats ? (int)Math.Min(count - frequencies, (budget - used) / factors) : 0;
        used += kept * factors;
        int moreBatches = (int)
            Math.Min(Math.Min(engine.Threads / frequencies, batchCount) - 1, (budget - used) / (frequencies * batch));
        used += moreBatches * frequencies * batch;

        long block = batch / work.Wavefields;
        int keptBatches =
            work != Workload.Gradient
                ? 0
                : (int)Math.Min(Math.Min(batchCount, MostKeptBatches), (budget - used) / (frequencies * block));
        return new MemoryPlan(
            frequencies,
            1 + moreBatches,
            frequencies + kept,
            keptBatches,
            used + (keptBatches * frequencies * block)
        );
    }
}
