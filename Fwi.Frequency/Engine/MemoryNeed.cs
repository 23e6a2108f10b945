using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>The bytes that some work takes.</summary>
/// <param name="Shared">Those that it takes once.</param>
/// <param name="Factors">Those of one matrix with its factors.</param>
/// <param name="Sums">The other arrays of each frequency in flight.</param>
/// <param name="Batch">The wavefields of each batch of shots in flight.</param>
internal readonly record struct MemoryNeed(long Shared, long Factors, long Sums, long Batch)
{
    public const int MaxUnknowns = 100_000_000;

    /// <summary>The least that one frequency takes.</summary>
    public long Least => Shared + Factors + Sums + Batch;

    /// <summary>Returns the memory needed. If it is over the budget, throws and says what would fit.</summary>
    public static MemoryNeed Within(FrequencyEngine engine, IScheme scheme, Workload work) =>
        engine.BackEnd.Need(engine, scheme, work) is { } need && need.Least <= engine.MemoryBudget
            ? need
            : throw new ArgumentException(scheme.Refusal(work));

    /// <summary>The middle of a refusal, which its caller ends with a further remedy.</summary>
    public string Exceeds(FrequencyEngine engine) =>
        $"needs {Bytes(Least)}, and the memory budget is {Bytes(engine.MemoryBudget)}. Raise the budget"
        + (!engine.BackEnd.IsSingle ? ", use single precision, which takes about half, or" : ", or");
}
