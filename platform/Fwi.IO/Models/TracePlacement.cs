using static Fwi.Text;

namespace Fwi.IO;

/// <summary>Sorts a model's traces into the grid's order, by their coordinates or line numbers.</summary>
internal static class TracePlacement
{
    // A trace may lie this fraction of a cell away from its node.
    private const double Slack = 0.3;

    /// <summary>
    /// Returns the traces as [nz, nx] or [nz, nx, ny]. x follows the given line; without one, a volume's x runs east.
    /// </summary>
    /// <param name="traces">The traces, as [sample, trace] with their map.</param>
    /// <param name="shape">The grid's nodes, if they are known.</param>
    /// <param name="options">The line, and where notes go.</param>
    /// <param name="path">The file.</param>
    public static NumericArray Arrange(
        NumericArray traces,
        IReadOnlyList<int>? shape,
        FieldFileOptions options,
        string path
    )
    {
        TraceMap map = traces.Traces ?? throw new ArgumentException("These are not traces.");
        if (options.Transposed)
            return traces with { Traces = null };
        if (shape is null or { Count: 3 } && Lattice(map) is var (order, length))
            return Volume(Reordered(traces, order, length), shape, options, path);
        if (shape is [_, int nx, int ny] && (long)nx * ny == map.Columns.Length)
        {
            if (map.HasCoordinates && Math.Min(nx, ny) > 1 && !map.RunsAlongX)
                options.Note?.Invoke(
                    $"{path}: its coordinates form no regular grid, so its traces are taken in order, with x fastest."
                );
            return Reordered(traces, [.. Enumerable.Range(0, nx * ny)], nx);
        }

        if (map.AlongX is not var (line, step))
            return traces;
        double[] along = [.. map.Columns.Select(column => line.Project(column.Point).X / step)];
        if (
            Enumerable.Range(1, along.Length - 1).FirstOrDefault(i => along[i] - along[i - 1] is < 0.25 or > 1.75)
            is int odd
                and > 0
        )
            options.Note?.Invoke(
                $"{path}: by its coordinates, traces {odd} and {odd + 1} are not one "
                    + "step apart along the line. Its traces are taken in order, as even."
            );
        if (options.Line is null || Alignment(line.Direction, options.Line.Direction) > -0.5)
            return traces;
        options.Note?.Invoke($"{path}: by its coordinates its traces run against the line, so they are reversed.");
        return Reordered(traces, [.. Enumerable.Range(0, along.Length).Reverse()], along.Length);
    }

    private static double Alignment((double East, double North) a, (double East, double North) b) =>
        (a.East * b.East) + (a.North * b.North);

    // The stored trace at each node of several equal lines, with their length; null if the traces form no such grid.
    private static (int[] Order, int LineLength)? Lattice(TraceMap map)
    {
        if (map.Lines > 1)
            return ([.. Enumerable.Range(0, map.Columns.Length)], map.LineLength);
        Position[] points =
        [
            .. map.Columns.Select(column =>
                map.HasCoordinates ? column.Point : new Position(column.Crossline, 0, column.Inline)
            ),
        ];
        if (points.Length < 4 || points[0].OffsetTo(points[1]) is not (> 0 and < 1e9))
            return null;

        // The first line ends at the first trace that does not continue the direction and spacing of those before.
        int length = 2;
        while (
            length < points.Length
            && Toward(length - 1).Project(points[length]) is var next
            && next.OffsetTo(new Position(length * StepTo(length - 1), 0)) < 2 * Slack * StepTo(length - 1)
        )
        {
            length++;
        }

        MapLine first = Toward(length - 1);
        int lines = points.Length / length;
        double step = StepTo(length - 1),
            across = first.Project(points[^1]).Y / (lines - 1);
        if (lines < 2 || points.Length % length != 0 || across == 0)
            return null;
        int[] order = [.. Enumerable.Repeat(-1, points.Length)];
        foreach (var (trace, point) in points.Select(first.Project).Index())
        {
            double i = Math.Round(point.X / step),
                j = Math.Round(point.Y / across);
            bool isOnNode = Math.Abs((point.X / step) - i) < Slack && Math.Abs((point.Y / across) - j) < Slack;
            if (!isOnNode || i < 0 || i >= length || j < 0 || j >= lines || order[(int)((j * length) + i)] >= 0)
                return null;
            order[(int)((j * length) + i)] = trace;
        }

        return (order, length);

        MapLine Toward(int trace) => new((points[0].X, points[0].Y), (points[trace].X, points[trace].Y));

        double StepTo(int trace) => points[0].OffsetTo(points[trace]) / trace;
    }

    private static NumericArray Volume(
        NumericArray volume,
        IReadOnlyList<int>? shape,
        FieldFileOptions options,
        string path
    )
    {
        TraceMap map = volume.Traces ?? throw new ArgumentException("These are not traces.");
        bool fitsAsStored = shape is null || (shape[1], shape[2]) == (map.LineLength, map.Lines);
        bool fitsTurned = shape is null || (shape[2], shape[1]) == (map.LineLength, map.Lines);
        if (!fitsAsStored && !fitsTurned)
            throw new FormatException(
                $"{path}: by its headers it has {map.Lines} lines of {map.LineLength} traces, "
                    + $"and the grid is {shape?[1]} by {shape?[2]}."
            );
        if (
            map.AlongX is not var (along, _)
            || map.AlongY is not var (across, _)
            || (map.RunsAlongX && options.Line is null)
        )
            return fitsAsStored ? volume : Turned(volume, swap: true, false, false, path, options.Note);

        (double East, double North) wanted = options.Line?.Direction ?? (1, 0);
        double stored = Alignment(along.Direction, wanted),
            turned = Alignment(across.Direction, wanted);
        bool swap = Math.Abs(turned) > Math.Abs(stored) + 1e-9;
        if (swap ? !fitsTurned : !fitsAsStored)
        {
            string finding =
                $"{path}: by its coordinates it has {(swap ? map.Lines : map.LineLength)} nodes along x, "
                + $"and the grid has {shape?[1]}.";
            if (options.Line is not null)
                throw new FormatException($"{finding} Swap nx and ny, or correct the line.");
            options.Note?.Invoke(
                $"{finding} So its axis of {shape?[1]} nodes is taken for x, as stored, though it runs north or south."
            );
            return swap ? volume : Turned(volume, swap: true, false, false, path, null);
        }

        // y runs to the left of x.
        bool flipX = (swap ? turned : stored) < 0;
        bool flipY = Alignment((swap ? along : across).Direction, (-wanted.North, wanted.East)) < 0;
        return Turned(volume, swap, flipX, flipY, path, options.Note);
    }

    private static NumericArray Turned(
        NumericArray volume,
        bool swap,
        bool flipX,
        bool flipY,
        string path,
        Action<string>? note
    )
    {
        if (!(swap || flipX || flipY))
            return volume;
        int length = volume.Shape[1],
            nx = volume.Shape[swap ? 2 : 1],
            ny = volume.Shape[swap ? 1 : 2];
        string[] changes =
        [
            swap ? "y is its faster axis" : "",
            flipX ? "x is reversed" : "",
            flipY ? "y is reversed" : "",
        ];
        note?.Invoke(
            Invariant(
                $"{path} is placed by its headers: {string.Join(", and ", changes.Where(change => change.Length > 0))}."
            )
        );
        int[] order =
        [
            .. from j in Enumerable.Range(0, ny)
            from i in Enumerable.Range(0, nx)
            let x = flipX ? nx - 1 - i : i
            let y = flipY ? ny - 1 - j : j
            select swap ? (x * length) + y : (y * length) + x,
        ];
        return Reordered(volume with { Axes = volume.Axes?[..1] }, order, nx);
    }

    private static NumericArray Reordered(NumericArray traces, int[] order, int length)
    {
        int nz = traces.Shape[0];
        double[] values = order.SequenceEqual(order.Order()) ? traces.Values : new double[traces.Values.Length];
        for (int column = 0; values != traces.Values && column < order.Length; column++)
            traces.Values.AsSpan(nz * order[column], nz).CopyTo(values.AsSpan(nz * column));
        int[] shape = length == order.Length ? [nz, length] : [nz, length, order.Length / length];
        return traces with
        {
            Shape = shape,
            Values = values,
            Axes = [.. shape.Select((_, axis) => traces.Axes?.ElementAtOrDefault(axis) ?? new ArrayAxis())],
            Traces = traces.Traces is { } map
                ? map with
                {
                    Columns = [.. order.Select(trace => map.Columns[trace])],
                    LineLength = length,
                }
                : null,
        };
    }
}
