using static Fwi.Text;

namespace Fwi.Frequency;

/// <summary>The bytes that some work takes.</summary>
/// <param name="Shared">Those that it takes once.</param>
/// <param name="Factors">Those of one matrix with its factors.</param>
/// <param name="Sums">The other arrays of each frequency in flight.</param>
/// <param name="Batch">The wavefields of each batch of shots in flight.</param>
internal readonly record struct MemoryNeed(long Shared, long Factors, long Sums, long Batch)
{
    private const int MaxUnknowns = 100_000_000;

    // The arrays that an operator holds, or makes for a change of the model.
    private const int OperatorBytesPerNode = 160;

    // The advice on the highest frequency goes by water, if the model is not known yet.
    private const double WaterVelocity = 1500,
        SafeSampling = 4;

    /// <summary>The least that one frequency takes.</summary>
    public long Least => Shared + Factors + Sums + Batch;

    /// <summary>Returns the memory needed. If it is over the budget, throws and names a grid that would fit.</summary>
    public static MemoryNeed Within(
        FrequencyEngine engine,
        PaddedGrid grid,
        IReadOnlyList<Parameter> parameters,
        Workload work,
        EarthModel? model
    )
    {
        MemoryNeed? need = Of(engine, grid, parameters, work);
        if (need?.Least <= engine.MemoryBudget)
            return need.Value;

        string fault = need is { Least: long bytes }
            ? $"One frequency on a grid of {engine.Grid} needs {Bytes(bytes)}, and "
                + $"the memory budget is {Bytes(engine.MemoryBudget)}. Raise the budget"
                + (!engine.BackEnd.IsSingle ? ", use single precision, which takes about half, or" : ", or")
            : Invariant($"The grid has {grid.Shape.Product:N0} nodes with its absorbing layers, ")
                + Invariant($"and the frequency engine's limit is {MaxUnknowns / grid.UnknownsPerNode:N0}. So");
        bool Fits(Grid coarser) =>
            Of(
                engine,
                engine.On(coarser, [0], engine.MemoryBudget).PaddedGrid(model, parameters),
                parameters,
                work
            )?.Least <= engine.MemoryBudget;
        throw new ArgumentException($"{fault} use a coarser or smaller grid.{Advice(engine, Fits, model)}");
    }

    /// <summary>The need of some work, or null past the limit on the unknowns.</summary>
    public static MemoryNeed? Of(
        FrequencyEngine engine,
        PaddedGrid grid,
        IReadOnlyList<Parameter> parameters,
        Workload work
    )
    {
        long nodes = grid.Shape.Product;
        if (nodes * grid.UnknownsPerNode > MaxUnknowns)
            return null;

        // Beside its sums, a derivative may need the change of the matrix. Those by epsilon and delta are unsymmetric.
        StencilPattern pattern = grid.Pattern;
        long matrices = (work.Sums + Math.Sign(work.Sums)) * (parameters.Any(p => p.IsThomsen()) ? 2 : 1),
            vectors = sizeof(double) * nodes * (Math.Max(1, parameters.Count) + grid.UnknownsPerNode);
        return new(
            Shared: vectors,
            Factors: engine.Terms * (pattern.MatrixBytes + engine.BackEnd.FactorBytes(pattern, engine.Threads)),
            Sums: engine.Terms * ((matrices * pattern.MatrixBytes) + (OperatorBytesPerNode * nodes) + vectors),
            Batch: engine.Terms * work.Wavefields * WavefieldBlock.EstimateBytes(pattern, engine.Threads)
        );
    }

    // The finest grid of the same extent that fits, to within a few percent of its spacing.
    private static string Advice(Engine engine, Func<Grid, bool> fits, EarthModel? model)
    {
        Grid grid = engine.Grid;
        var (tooFine, enough) = (1.0, (double)grid.Shape.Max());
        if (!fits(GridLevel.Coarser(grid, enough)))
            return "";
        while (enough > 1.02 * tooFine)
        {
            double ratio = Math.Sqrt(tooFine * enough);
            (tooFine, enough) = fits(GridLevel.Coarser(grid, ratio)) ? (tooFine, ratio) : (ratio, enough);
        }

        Grid finest = GridLevel.Coarser(grid, enough);
        double spacing = finest.Axes.Max(axis => axis.Spacing),
            highest = (model is null ? WaterVelocity : engine.Physics.Slowest(model)) / (SafeSampling * spacing);
        return Invariant($" The finest that fits is {finest} at {spacing:G3} m, which holds up to {highest:G3} Hz")
            + (model is null ? " in water." : ".");
    }
}
