namespace Fwi;

/// <summary>Works on every line of a field along one axis: 0 for depth, 1 for x, 2 for y.</summary>
internal static class GridLines
{
    /// <summary>Changes a line in place. Its node i has index first + i stride in the field.</summary>
    public delegate void LineFilter<T>(Span<T> line, int first, int stride);

    public static int Stride(Grid grid, int axis) =>
        axis switch
        {
            0 => 1,
            1 => grid.Z.Count,
            _ => grid.Z.Count * grid.X.Count,
        };

    /// <summary>Maps any index to a node, by mirroring the line about points half a cell beyond its ends.</summary>
    public static int Mirror(int index, int count)
    {
        index = ((index % (2 * count)) + (2 * count)) % (2 * count);
        return index < count ? index : (2 * count) - 1 - index;
    }

    /// <summary>Runs a filter over the lines. Each thread makes its own, so a filter may keep scratch arrays.</summary>
    public static void Filter<T>(
        Grid grid,
        int axis,
        T[] values,
        int threads,
        Func<LineFilter<T>> create,
        CancellationToken cancellation
    )
    {
        int count = grid.Axes[axis].Count,
            stride = Stride(grid, axis);
        Workers.ForRanges(grid.Size / count, threads, (firstLine, endLine) =>
        {
            LineFilter<T> filter = create();
            var line = new T[count];
            for (int l = firstLine; l < endLine; l++)
            {
                cancellation.ThrowIfCancellationRequested();
                int first = (l % stride) + (l / stride * stride * count);
                for (int i = 0; i < count; i++)
                    line[i] = values[first + (i * stride)];
                filter(line, first, stride);
                for (int i = 0; i < count; i++)
                    values[first + (i * stride)] = line[i];
            }
        });
    }
}
