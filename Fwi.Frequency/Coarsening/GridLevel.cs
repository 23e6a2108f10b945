namespace Fwi.Frequency;

/// <summary>Some of an engine's frequencies, and an engine for them on the coarsest grid that gives them enough nodes a wavelength.</summary>
/// <param name="Frequencies">Their indices.</param>
/// <param name="Engine">The engine on that grid.</param>
internal sealed record GridLevel(int[] Frequencies, FrequencyEngine Engine)
{
    private const int LeastNodes = 8;

    // Few grids, so that each has several frequencies to keep the threads busy.
    private static readonly double[] Ratios = [1.5, 2, 3, 4, 6, 8];

    /// <summary>The levels for a model, which share the memory budget by their sizes. None if every frequency needs the model's own grid.</summary>
    public static GridLevel[] Of(FrequencyEngine engine, EarthModel model)
    {
        if (engine.NodesPerWavelength is not double wanted)
            return [];
        Grid[] coarser = [.. Ratios.Select(ratio => new Grid(Coarser(engine.Grid.Z, ratio), Coarser(engine.Grid.X, ratio)))
            .Where(grid => grid.Axes.All(axis => axis.Count >= LeastNodes))];
        double slowest = model.Vp.Min;
        var groups = engine.Frequencies.Index()
            .GroupBy(f => coarser.LastOrDefault(grid => wanted * grid.Axes.Max(axis => axis.Spacing) <= slowest / f.Item, engine.Grid), f => f.Index)
            .ToArray();
        double total = groups.Sum(group => Nodes(group.Key));
        return groups.All(group => group.Key.Equals(engine.Grid))
            ? []
            :
            [
                .. groups.Select(group => new GridLevel(
                    [.. group],
                    engine.On(group.Key, [.. group], (long)(engine.MemoryBudget * (Nodes(group.Key) / total))))),
            ];

        double Nodes(Grid grid) => new PaddedGrid(grid, engine.PmlCells, engine.FreeSurface).Size;
    }

    private static Axis Coarser(Axis axis, double ratio) =>
        (int)Math.Ceiling((axis.Count - 1) / ratio) is int cells and > 0 ? new Axis(cells + 1, (axis.End - axis.Origin) / cells, axis.Origin) : axis;
}
