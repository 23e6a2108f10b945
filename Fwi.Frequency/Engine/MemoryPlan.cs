using static Fwi.Text;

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
/// <param name="Bytes">The memory of all that.</param>
internal sealed record MemoryPlan(int Frequencies, int Batches, int Factorizations, long Bytes)
{
    private const int MaxUnknowns = 100_000_000;

    // The arrays that an operator holds, or makes for a change of the model.
    private const int OperatorBytesPerNode = 160;

    public static MemoryPlan For(
        FrequencyEngine engine,
        PaddedGrid grid,
        IReadOnlyList<Parameter> parameters,
        Workload work
    )
    {
        long nodes = grid.Shape.Product,
            budget = engine.MemoryBudget;
        if (nodes * grid.UnknownsPerNode > MaxUnknowns)
        {
            throw new ArgumentException(
                Invariant($"The grid has {nodes:N0} nodes with its absorbing layers, ")
                    + Invariant($"and the frequency engine's limit is {MaxUnknowns / grid.UnknownsPerNode:N0}.")
            );
        }

        // Beside its sums, a derivative may need the change of the matrix. Those by epsilon and delta are unsymmetric.
        StencilPattern pattern = grid.Pattern;
        long matrices = (work.Sums + Math.Sign(work.Sums)) * (parameters.Any(p => p.IsThomsen()) ? 2 : 1),
            vectors = sizeof(double) * nodes * (Math.Max(1, parameters.Count) + grid.UnknownsPerNode);
        long shared = vectors,
            factors = pattern.MatrixBytes + engine.Solver.EstimateBytes(pattern, engine.Threads),
            sums = (matrices * pattern.MatrixBytes) + (OperatorBytesPerNode * nodes) + vectors,
            batch = work.Wavefields * WavefieldBlock.EstimateBytes(pattern, engine.Threads);
        if (shared + factors + sums + batch > budget)
        {
            throw new ArgumentException(
                $"One frequency on a grid of {engine.Grid} needs {Bytes(shared + factors + sums + batch)}, "
                    + $"and the memory budget is {Bytes(budget)}. "
                    + "Raise the budget, or use a coarser or smaller grid."
            );
        }

        int count = engine.Work.Parts.Count,
            batchCount = (engine.Survey.Shots.Length + WavefieldBlock.MaxCount - 1) / WavefieldBlock.MaxCount;
        int frequencies = (int)Math.Min(Math.Min(engine.Threads, count), (budget - shared) / (factors + sums + batch));
        long used = shared + (frequencies * (factors + sums + batch));

        // Memory goes first to keeping factors, which saves more time than solving a second batch at once.
        int kept = work.Repeats ? (int)Math.Min(count - frequencies, (budget - used) / factors) : 0;
        used += kept * factors;
        int moreBatches = (int)
            Math.Min(Math.Min(engine.Threads / frequencies, batchCount) - 1, (budget - used) / (frequencies * batch));
        return new MemoryPlan(
            frequencies,
            1 + moreBatches,
            frequencies + kept,
            used + (moreBatches * frequencies * batch)
        );

        static string Bytes(long bytes) => Text.Bytes(bytes);
    }
}
