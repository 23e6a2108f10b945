namespace Fwi.Frequency;

/// <summary>
/// Some of an engine's frequencies, and an engine for them on the coarsest grid that gives them enough nodes a
/// wavelength.
/// </summary>
/// <param name="Frequencies">Their indices.</param>
/// <param name="Engine">The engine on that grid.</param>
internal sealed record GridLevel(int[] Frequencies, FrequencyEngine Engine)
{
    private const int LeastNodes = 8;

    // Few grids, so that each has several frequencies to keep the threads busy.
    private static readonly double[] Ratios = [1.5, 2, 3, 4, 6, 8];

    /// <summary>
    /// The levels for a model, which share the memory budget by their needs. None if every frequency needs the model's
    /// own grid.
    /// </summary>
    public static GridLevel[] Of(FrequencyEngine engine, EarthModel model, params IReadOnlyList<Parameter> parameters)
    {
        var groups = Groups(engine, model);
        if (groups.All(group => group.Key.Equals(engine.Grid)))
            return [];

        // Each level gets the least that it needs, and then its share of the rest.
        FrequencyEngine[] roomy = [.. groups.Select(group => engine.On(group.Key, [.. group], long.MaxValue / 2))];
        long[] least =

            [
                .. roomy.Select(level =>
                    MemoryNeed.Within(level, level.SchemeFor(model, parameters), Workload.Gradient).Least
                ),
            ],
            best = [.. roomy.Select(level => level.PlannedBytes(model, parameters, Workload.Gradient))];
        long spare = engine.MemoryBudget - least.Sum();
        if (spare < 0)
        {
            throw new ArgumentException(
                $"The grids of {string.Join(" and ", groups.Select(group => group.Key))} "
                    + $"need {Text.Bytes(least.Sum())} together, "
                    + $"and the memory budget is {Text.Bytes(engine.MemoryBudget)}. "
                    + "Raise it, or take fewer or lower frequencies at a time."
            );
        }

        long Budget(int level) => least[level] + (long)((double)spare / best.Sum() * best[level]);
        return
        [
            .. groups.Select(
                (group, level) => new GridLevel([.. group], engine.On(group.Key, [.. group], Budget(level)))
            ),
        ];
    }

    /// <summary>The least memory in which a gradient can be had on all the levels, which may be infinite.</summary>
    public static double LeastBytes(FrequencyEngine engine, EarthModel model) =>
        Groups(engine, model)
            .Select(group => engine.On(group.Key, [.. group], engine.MemoryBudget))
            .Sum(level =>
                level.BackEnd.Need(level, level.SchemeFor(model), Workload.Gradient)?.Least ?? double.PositiveInfinity
            );

    /// <summary>
    /// The grids that a frequency may take in place of an engine's own, from the finest. Each must keep two rows under
    /// any topography.
    /// </summary>
    public static IEnumerable<Grid> CoarserGrids(FrequencyEngine engine) =>
        from ratio in Ratios
        let grid = Coarser(engine.Grid, ratio)
        where grid.Axes.All(axis => axis.Count >= LeastNodes)
        where engine.Surface is null || HoldsSurface(grid, engine.Surface)
        select grid;

    /// <summary>A grid of the same extent, whose spacing is larger by up to some ratio.</summary>
    public static Grid Coarser(Grid grid, double ratio) => new([.. grid.Axes.Select(axis => Coarser(axis, ratio))]);

    // The indices of the frequencies, by the coarsest grid that holds them.
    private static IGrouping<Grid, int>[] Groups(FrequencyEngine engine, EarthModel model)
    {
        Grid[] coarser = engine.Coarsens ? [.. CoarserGrids(engine)] : [];
        double slowest = coarser.Length > 0 ? engine.Physics.Slowest(engine.Surface?.Fill(model) ?? model) : 0;
        bool Holds(Grid grid, double frequency) =>
            engine.NodesPerWavelength * grid.Axes.Max(axis => axis.Spacing) <= slowest / frequency;
        Grid Coarsest(double frequency) => coarser.LastOrDefault(grid => Holds(grid, frequency), engine.Grid);
        return [.. engine.Frequencies.Index().GroupBy(f => Coarsest(f.Item), f => f.Index)];
    }

    private static bool HoldsSurface(Grid grid, Relief surface) =>
        Enumerable
            .Range(0, grid.X.Count * grid.Y.Count)
            .Select(column => grid.PositionOf(column * grid.Z.Count))
            .All(top => surface.ZAt(top.X, top.Y) < grid.Z[grid.Z.Count - 2]);

    private static Axis Coarser(Axis axis, double ratio) =>
        (int)Math.Ceiling((axis.Count - 1) / ratio) is int cells and > 0
            ? new Axis(cells + 1, (axis.End - axis.Origin) / cells, axis.Origin)
            : axis;
}
