namespace Fwi.IO;

/// <summary>How the traces of a 3D model run, as their coordinates tell.</summary>
/// <param name="LineLength">The traces in each line.</param>
/// <param name="RunsNorth">Whether the lines run more north or south than east or west.</param>
internal sealed record TraceVolume(int LineLength, bool RunsNorth)
{
    /// <summary>Null unless the traces form several equal lines, each of which starts again beside the first one's start.</summary>
    public static TraceVolume? Of(string path)
    {
        if (ArrayFile.Detect(path) != ArrayFormat.Traces)
            return null;
        using var file = new TraceFile(path);
        if (file.Count < 4)
            return null;
        var (first, second) = (At(0), At(1));
        double east = second.X - first.X, north = second.Y - first.Y;
        int length = 2;
        while (length < file.Count && Along(length) > Along(length - 1))
            length++;
        return length < file.Count && file.Count % length == 0 && Along(length) < Along(length - 1) / 2 && At(length).OffsetTo(first) > 0
            ? new TraceVolume(length, Math.Abs(north) > Math.Abs(east))
            : null;

        Position At(int trace) => file.ReadHeader(trace) is var header && header.Cdp != default ? header.Cdp : header.Source;

        double Along(int trace) => At(trace) is var point ? ((point.X - first.X) * east) + ((point.Y - first.Y) * north) : 0;
    }

    /// <summary>A sequence of traces as the grid's volume, turned if its lines have the length of y.</summary>
    public static NumericArray Arrange(NumericArray traces, Grid grid, string path, Action<string>? note)
    {
        var (nz, nx, ny) = (traces.Shape[0], grid.X.Count, grid.Y.Count);
        TraceVolume? volume = Of(path);
        if (volume is { RunsNorth: true } && nx == ny)
            note?.Invoke($"{path}: its lines run north or south, and are taken for x. If they are y, transpose the file.");
        if (volume is null || volume.LineLength == nx)
            return traces with { Shape = [nz, nx, ny] };
        if (volume.LineLength != ny)
            throw new FormatException($"{path}: by its coordinates it has lines of {volume.LineLength} traces, and the grid is {nx} by {ny}.");
        note?.Invoke($"{path} has lines of {ny} traces, so y is taken for its faster axis.");
        double[] stored = traces.InOrder(firstAxisFastest: true), values = new double[stored.Length];
        for (int column = 0; column < nx * ny; column++)
            stored.AsSpan(nz * ((column / nx) + (ny * (column % nx))), nz).CopyTo(values.AsSpan(nz * column));
        return new NumericArray([nz, nx, ny], values, FirstAxisFastest: true);
    }
}
