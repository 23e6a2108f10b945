using ILGPU;

namespace Fwi.Gpu;

/// <summary>An <see cref="Gpu.Analysis"/> on the device, with the sizes from which launches are shaped.</summary>
internal sealed class DeviceTree(Allocations memory, Analysis analysis)
{
    public Analysis Analysis => analysis;

    public ArrayView<FrontPlace> Fronts { get; } = memory.Copy<FrontPlace>(analysis.Fronts);

    public ArrayView<int> Owners { get; } = memory.Copy<int>(analysis.Owners);

    public ArrayView<int> Rows { get; } = memory.Copy<int>(analysis.Rows);

    public ArrayView<int> ChildRows { get; } = memory.Copy<int>(analysis.ChildRows);

    /// <summary>The elements, without any values.</summary>
    public ElementSum Pattern { get; } =
        new()
        {
            Elements = memory.Copy<ElementPlace>(analysis.Elements),
            Slots = memory.Copy<int>(analysis.Slots),
            FirstIncidences = memory.Copy<int>(analysis.FirstIncidences),
            Incidences = memory.Copy<Incidence>(analysis.Incidences),
        };

    /// <summary>For each level, the distinct sizes of its fronts, and how many have each.</summary>
    public KeyValuePair<FrontPlace, int>[][] Shapes { get; } =
    [
        .. Enumerable
            .Range(0, analysis.Depth + 1)
            .Select(level =>
                analysis
                    .Level(level)
                    .ToArray()
                    .CountBy(front => new FrontPlace { Pivots = front.Pivots, Boundary = front.Boundary })
                    .ToArray()
            ),
    ];

    public int MostPivots(int level) => Shapes[level].Max(shape => shape.Key.Pivots);
}
